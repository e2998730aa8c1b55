"""Write models and studies as files that people can read and edit."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from retrofit.atomic import write_text
from retrofit.reading.paths import resolve_path
from retrofit.study.findings import Findings
from retrofit.study.models import LOAD_TABLES, MODEL_TABLES, read_model
from retrofit.study.schema.base import Spec
from retrofit.study.schema.scenario import Scenario
from retrofit.study.study import Study, as_tables

_FORMULA_STARTS = ("=", "+", "-", "@", "#")
_LONGEST_INLINE_LOADS = 20


def save_model(model: Mapping[str, Any] | Study, path: str | Path) -> None:
    """Write a model, given by a model file's keys or as a study's existing structure.

    Tables go to CSV files beside it: nodes.csv for model.toml, and tower-nodes.csv for tower.toml.
    """
    for file, text in model_texts(model, Path(path)).items():
        write_text(file, text)


def model_texts(model: Mapping[str, Any] | Study, path: Path, remarks: Iterable[str] = ()) -> dict[Path, str]:
    """Return the text of each of a model's files. Excel needs the byte-order mark to read a table as UTF-8."""
    if isinstance(model, Study):
        tables = as_tables(model.model_file)
    else:
        findings = Findings("model")
        loaded = read_model(dict(model), Path(), findings)
        findings.settle()
        tables = as_tables(loaded.file) if loaded else {}
    prefix = "" if path.stem == "model" else f"{path.stem}-"
    texts: dict[str, str] = {}
    for key, schema in MODEL_TABLES.items():
        _move_out(tables, key, schema, f"{prefix}{key}.csv", texts)
    for number, case in enumerate(tables.get("loads", {}).values(), 1):
        for key, schema in LOAD_TABLES.items():
            if len(case.get(key, ())) > _LONGEST_INLINE_LOADS:
                _move_out(case, key, schema, f"{prefix}load-{number}-{key}.csv", texts)
    files = {path.with_name(name): text if text.isascii() else f"\ufeff{text}" for name, text in texts.items()}
    return files | {path: _comments(remarks) + tomli_w.dumps({"format": 1} | tables)}


def _comments(remarks: Iterable[str]) -> str:
    return "".join(f"# {''.join(filter(str.isprintable, remark))}\n" for remark in remarks)


def _move_out(holder: dict[str, Any], key: str, schema: type[Spec], name: str, texts: dict[str, str]) -> None:
    """Put a table's rows into a CSV text, unless a spreadsheet would take one of its names for a formula."""
    rows = holder.get(key)
    if not rows or not all(_is_plain(value) for row in rows for value in row.values()):
        return
    used = {column for row in rows for column, value in row.items() if value != []}
    fields = sorted(schema.model_fields.items(), key=lambda item: (item[0] == "note", not item[1].is_required()))
    columns = [column for column, field in fields if column in used or field.is_required()]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(column, row.get(column, "")) for column in columns] for row in rows)
    holder[key], texts[name] = name, text.getvalue()


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return all(_is_plain(item) and ";" not in str(item) for item in value)
    return not (isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS))


def _cell(column: str, value: Any) -> str:
    if isinstance(value, list):
        return (";" if column == "tags" else " ").join(_cell(column, item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value + 0.0).removesuffix(".0") if isinstance(value, float) else str(value)


def study_tables(study: Study, folder: Path) -> dict[str, Any]:
    """Return a study in the form of its file, with its paths as they read from `folder`."""
    tables = _repointed(study.document, study.folder, folder.resolve())
    if isinstance(study.spec.model, str):
        tables["model"] = _path_from(resolve_path(study.folder, study.spec.model), folder.resolve())
    elif study.spec.model is not None:
        tables["model"] = as_tables(study.model_file)
    return dict(tables)


def save_study(
    study: Study, path: str | Path, scenarios: Iterable[Scenario] | None = None, without: Iterable[str] = ()
) -> None:
    """Write a study that runs from where it is written, with other scenarios or `without` some top-level tables.

    Its model and records stay where they are, and its motions are written as its file gave them.
    """
    path, dropped = Path(path), set(without)
    tables = study_tables(study if scenarios is None else replace(study, scenarios=tuple(scenarios)), path.parent)
    write_text(path, tomli_w.dumps({key: table for key, table in tables.items() if key not in dropped}))


def _repointed(value: Any, old: Path, new: Path) -> Any:
    if isinstance(value, list):
        return [_repointed(item, old, new) for item in value]
    if not isinstance(value, dict):
        return value
    moved = {key: _repointed(item, old, new) for key, item in value.items()}
    if isinstance(value.get("file"), str | Path):
        moved["file"] = _path_from(resolve_path(old, str(value["file"])), new)
    return moved


def _path_from(target: Path, folder: Path) -> str:
    """Return a relative path if the two share a folder below the root, so that they can move together."""
    target = target.resolve()
    related = target.parts[:2] == folder.parts[:2]
    return Path(os.path.relpath(target, folder) if related else target).as_posix()
