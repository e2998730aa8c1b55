"""`retrofit convert`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from retrofit.atomic import write_text
from retrofit.errors import refuse

_KINDS = "Convert a .s2k file or a study to a model's .toml, a study to .py, or the word model or study to .json."
_GENERATED = re.compile(rb'\A"""A check model for OpenSeesPy|"title": "retrofit (?:model|study) file')
_Output = tuple[dict[Path, str], list[str]]  # The text of each file to write, and the lines to print.


def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="A SAP2000 .s2k file, a study, a model or a case.")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="A model (.toml), OpenSeesPy (.py) or a schema (.json).")
    ],
    scenario: Annotated[str | None, typer.Option(help="For OpenSeesPy: the scenario [the last].")] = None,
    motion: Annotated[str | None, typer.Option(help="For OpenSeesPy: the motion [the first].")] = None,
    results: Annotated[Path | None, typer.Option(help="For OpenSeesPy: a results.nc to print beside its own.")] = None,
    skip_unsupported: Annotated[
        bool, typer.Option("--skip-unsupported", help="From SAP2000: go on without what cannot be carried over.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file that differs.")] = False,
) -> None:
    """Bring a SAP2000 model in, or take a study out to OpenSeesPy."""
    from retrofit.cli.terminal import printable

    from_sap, kind = Path(source).suffix.lower() in (".s2k", ".$2k"), target.suffix.lower()
    if kind != ".py" and (scenario or motion or results):
        raise refuse(str(target), "--scenario, --motion and --results apply to an OpenSeesPy script only.", _KINDS)
    if kind == ".toml":
        texts, lines = _from_sap2000(source, target, skip_unsupported) if from_sap else _to_model(source, target)
    elif kind == ".py" and not from_sap:
        texts, lines = _to_opensees(source, target, scenario, motion, results)
    elif kind == ".json" and source in ("model", "study"):
        texts, lines = _to_schema(source, target)
    else:
        raise refuse(f"{source} to {target}", "is not a conversion that exists.", _KINDS)
    if not force and (edited := [str(path) for path, text in texts.items() if _would_be_lost(path, text)]):
        raise refuse(", ".join(edited), "would be overwritten.", "Choose another name or folder, or pass --force.")
    for path, text in texts.items():
        write_text(path, text)
    print(printable("\n".join([*lines, f"Wrote {', '.join(map(str, texts))}"])))


def _would_be_lost(path: Path, text: str) -> bool:
    """Tell a file that differs from its new text, unless it is an earlier script or schema, which nobody edits."""
    if not path.is_file():
        return False
    old = path.read_bytes().replace(b"\r\n", b"\n")
    return old != text.encode() and not _GENERATED.search(old)


def _to_schema(kind: str, target: Path) -> _Output:
    from retrofit.study.json_schema import json_schema

    return {target: json.dumps(json_schema(kind), indent=1) + "\n"}, []


def _from_sap2000(source: str, target: Path, skip_unsupported: bool) -> _Output:
    from retrofit.exchange import read_sap2000
    from retrofit.study.save import model_texts

    converted = read_sap2000(source, skip_unsupported=skip_unsupported)
    lines = [f"LEFT OUT: {text}" for text in converted.omissions] + [f"Note: {text}" for text in converted.remarks]
    counts = ", ".join(f"{len(converted.model.get(key, ()))} {key}" for key in ("nodes", "members", "supports"))
    return model_texts(converted.model, target, [f"Converted from {Path(source).name}.", *lines]), [*lines, counts]


def _to_model(source: str, target: Path) -> _Output:
    from retrofit.study import load_study
    from retrofit.study.save import model_texts

    if Path(source).suffix.lower() == ".py":
        cause = "reading a script runs it, which this command never does."
        raise refuse(source, cause, "Call retrofit.exchange.read_opensees.")
    return model_texts(load_study(source), target), []


def _to_opensees(source: str, target: Path, scenario: str | None, motion: str | None, results: Path | None) -> _Output:
    from retrofit.cli.progress import announce_compilation
    from retrofit.exchange.opensees.script import opensees_script
    from retrofit.results import read_results
    from retrofit.study import load_study

    study, stored = load_study(source), read_results(results) if results else None
    announce_compilation()
    script, notes = opensees_script(study, scenario, motion, stored)
    return {target: script}, [f"Scenario {scenario or study.scenarios[-1].name}", *(f"Note: {note}" for note in notes)]
