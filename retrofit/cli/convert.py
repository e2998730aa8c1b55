"""`retrofit convert`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from retrofit.atomic import write_text
from retrofit.errors import refuse

_KINDS = "Convert a .s2k file or a study to a model's .toml, a study to .py, or the word model or study to .json."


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
    force: Annotated[bool, typer.Option("--force", help="Overwrite a model or a script that differs.")] = False,
) -> None:
    """Bring a SAP2000 model in, or take a study out to OpenSeesPy."""
    from retrofit.cli.terminal import printable

    from_sap, kind = Path(source).suffix.lower() in (".s2k", ".$2k"), target.suffix.lower()
    if kind != ".py" and (scenario or motion or results):
        raise refuse(str(target), "--scenario, --motion and --results apply to an OpenSeesPy script only.", _KINDS)
    if kind == ".toml":
        texts, lines = _from_sap2000(source, target, skip_unsupported) if from_sap else _to_model(source, target)
    elif kind == ".py" and not from_sap:
        texts, lines = _to_opensees(source, target, (scenario, motion), results)
    elif kind == ".json" and source in ("model", "study"):
        from retrofit.study.json_schema import json_schema

        texts, lines, force = {target: json.dumps(json_schema(source), indent=1) + "\n"}, [], True  # type: ignore[arg-type]
    else:
        raise refuse(f"{source} to {target}", "is not a conversion that exists.", _KINDS)
    edited = [path for path, text in texts.items() if path.is_file() and path.read_bytes() != text.encode()]
    if edited and not force and kind == ".toml":
        raise refuse(", ".join(map(str, edited)), "would be overwritten.", "Choose another folder, or pass --force.")
    if edited and not force and b"A check model for OpenSeesPy" not in target.read_bytes()[:100]:
        raise refuse(
            str(target), "is not a check model, and would be overwritten.", "Choose another name, or pass --force."
        )
    for path, text in texts.items():
        write_text(path, text)
    print(printable("\n".join([*lines, f"Wrote {', '.join(map(str, texts))}"])))


def _from_sap2000(source: str, target: Path, skip_unsupported: bool) -> tuple[dict[Path, str], list[str]]:
    from retrofit.exchange import read_sap2000
    from retrofit.study.save import model_texts

    converted = read_sap2000(source, skip_unsupported=skip_unsupported)
    lines = [f"LEFT OUT: {text}" for text in converted.omissions] + [f"Note: {text}" for text in converted.remarks]
    counts = ", ".join(f"{len(converted.model.get(key, ()))} {key}" for key in ("nodes", "members", "supports"))
    return model_texts(converted.model, target, [f"Converted from {Path(source).name}.", *lines]), [*lines, counts]


def _to_model(source: str, target: Path) -> tuple[dict[Path, str], list[str]]:
    from retrofit.study import load_study
    from retrofit.study.save import model_texts

    if Path(source).suffix.lower() == ".py":
        raise refuse(
            source, "reading a script runs it, which this command never does.", "Call retrofit.exchange.read_opensees."
        )
    return model_texts(load_study(source), target), []


def _to_opensees(
    source: str, target: Path, choice: tuple[str | None, str | None], results: Path | None
) -> tuple[dict[Path, str], list[str]]:
    from retrofit.cli.progress import announce_compilation
    from retrofit.exchange.opensees.script import opensees_script
    from retrofit.results import read_results
    from retrofit.study import load_study

    study, stored = load_study(source), read_results(results) if results else None
    announce_compilation()
    script, notes = opensees_script(study, *choice, stored)
    return {target: script}, [f"Scenario {choice[0] or study.scenarios[-1].name}", *(f"Note: {note}" for note in notes)]
