"""Read a study and all that it names, and report every problem at once."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from retrofit.errors import InputError, InputWarning, refuse
from retrofit.reading.paths import resolve_path
from retrofit.study.files import locate, read_toml
from retrofit.study.findings import Findings
from retrofit.study.models import LoadedModel, generate_model, read_model
from retrofit.study.review import review_study
from retrofit.study.schema.scenario import Scenario
from retrofit.study.schema.study import SETTINGS, StudyFile, settings_class
from retrofit.study.study import Study
from retrofit.study.validation import salvage, validate

if TYPE_CHECKING:
    from retrofit.motions import Motion


def load_study(source: str | Path | Mapping[str, Any], folder: str | Path = ".") -> Study:
    """Return the study of a file, of a case by its name, or of a dictionary with a study file's keys.

    In a dictionary, `model` may hold a model's own tables, and paths start from `folder`. A model alone gives a
    study of the existing structure with no motion. Raises `InputError`; doubts are issued as `InputWarning`.
    """
    if isinstance(source, Mapping):
        study = _study("study", dict(source), Path(folder), Findings("study"), {})
    else:
        path = locate(source)
        tables, sha256 = read_toml(path)
        name = path.resolve().parent.name if path.stem in ("study", "model") else path.stem
        study = _study(name or path.stem, tables, path.parent, Findings(path.name), {path.name: sha256})
    for text in study.warnings:
        warnings.warn(text, InputWarning, stacklevel=2)
    return study


def _study(name: str, tables: dict[str, Any], folder: Path, findings: Findings, hashes: dict[str, str]) -> Study:
    alone = not tables.keys() & {"model", "structure"} and bool(tables.keys() & {"nodes", "members"})
    spec = StudyFile(model=tables) if alone else salvage(StudyFile, tables, findings)
    if spec is None:
        findings.settle()
        raise InputError
    model = read_model(tables, folder, findings) if alone else _model(spec, folder, findings, hashes)
    given = {key: table for key in SETTINGS if (table := getattr(spec, key)) is not None}
    settings = {
        key: validate(settings_class(key), table, findings.of(findings.file, key)) for key, table in given.items()
    }
    motions = _motions(spec, folder, findings)
    if model is None:
        findings.settle()
        raise InputError
    model.design.library.define(spec, findings)
    for more in (model.hashes, *(motion.hashes for motion in motions)):
        hashes |= more
    scenarios = spec.scenarios or (Scenario(name="existing"),)
    study = Study(
        name, spec, model.file, model.design, spec.analysis, scenarios, motions, settings, folder.resolve(), hashes
    )
    review_study(study, findings)
    findings.settle()
    return replace(study, warnings=tuple(dict.fromkeys(findings.warnings)))


def _model(spec: StudyFile, folder: Path, findings: Findings, hashes: dict[str, str]) -> LoadedModel | None:
    if spec.structure is not None:
        return generate_model(spec.structure, findings.of(findings.file, "structure"))
    if isinstance(spec.model, dict):
        return read_model(spec.model, folder, findings.of(findings.file, "model"))
    with findings.at("model") if spec.model else findings.at():
        if spec.model:
            path = resolve_path(folder, spec.model)
            tables, hashes[spec.model] = read_toml(path)
            return read_model(tables, path.parent, findings.of(path.name))
        if spec.details is not None:
            raise refuse("", "holds details and no structure.", "Run retrofit detail on it.")
        if not findings.rejected & {("model", "*"), ("structure", "*")}:
            raise refuse("", "names no structure.", 'Give model = "model.toml", or a [structure] table.')
    return None


def _motions(spec: StudyFile, folder: Path, findings: Findings) -> "tuple[Motion, ...]":
    if not spec.motions:
        return ()
    from retrofit.motions import MotionSpec, resolve_motion

    motions: dict[str, Motion] = {}
    for index, table in enumerate(spec.motions):
        if (motion_spec := validate(MotionSpec, table, findings.of(findings.file, "motions", index))) is None:
            continue
        with findings.at("motions", index):
            motion = resolve_motion(motion_spec, folder)
            if motions.setdefault(motion.name, motion) is not motion:
                raise refuse("", f'the name "{motion.name}" is already used.', "Name each motion differently.")
            findings.warnings += motion.warnings
    return tuple(motions.values())
