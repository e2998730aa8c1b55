"""A study, read and checked, and the design of each of its scenarios."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from fe_core.model import Loads
from retrofit.errors import InputError, refuse, suggest
from retrofit.study.changes import apply_scenario
from retrofit.study.design import Design
from retrofit.study.findings import Findings
from retrofit.study.loads import combined
from retrofit.study.models import generate_model
from retrofit.study.schema.analysis import Analysis
from retrofit.study.schema.model import ModelFile
from retrofit.study.schema.scenario import Scenario
from retrofit.study.schema.study import StudyFile
from retrofit.study.units import Units

if TYPE_CHECKING:
    from retrofit.motions import Motion


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Everything that an assessment needs, with no further use for the disk. `load_study` makes one.

    `dataclasses.replace` gives it other scenarios, motions or analysis settings.
    """

    name: str
    spec: StudyFile
    """The study as it was written."""
    model_file: ModelFile
    """The model as it was written or generated, with its tables inline."""
    existing: Design
    analysis: Analysis
    scenarios: tuple[Scenario, ...]
    motions: "tuple[Motion, ...]" = ()
    tables: dict[str, Any] = field(default_factory=dict)
    """The validated settings of those of checks, grsa, limit_strength, optimize and details that are given."""
    folder: Path = Path()
    hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        scenarios, motions = ([item.name for item in items] for items in (self.scenarios, self.motions))
        return f"<Study {self.name!r}: {len(self.existing.members)} members, {scenarios=}, {motions=}>"

    @property
    def units(self) -> Units:
        return self.spec.units

    @property
    def document(self) -> dict[str, Any]:
        """The study in the form of its file, with its present analysis and scenarios."""
        spec = self.spec.model_copy(update={"analysis": self.analysis, "scenarios": self.scenarios})
        return {"format": 1} | as_tables(spec)

    @cached_property
    def fingerprint(self) -> str:
        """A hash that changes when the settings, the model or a motion does, and not with comments or paths."""
        settings = _without_paths(self.document | {"model": None})
        digest = hashlib.sha256(json.dumps(settings, sort_keys=True, default=str).encode())
        digest.update(self.model_file.model_dump_json(exclude_defaults=True, warnings=False).encode())
        for motion in self.motions:
            digest.update(repr((motion.name, motion.dt)).encode() + motion.acceleration.astype("float32").tobytes())
        return digest.hexdigest()

    def scenario(self, name: str) -> Scenario:
        """Return the scenario of this name."""
        known = {scenario.name: scenario for scenario in self.scenarios}
        if name not in known:
            raise refuse(self.name, f'scenario "{name}" is not defined.', suggest(name, known))
        return known[name]


def _without_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_paths(item) for key, item in value.items() if key != "file"}
    return [_without_paths(item) for item in value] if isinstance(value, list) else value


def as_tables(value: Any) -> Any:
    """Return a validated table as plain data, with the keys that were given and those that name its kind."""
    if isinstance(value, BaseModel):
        value = _written_keys(value)
    if isinstance(value, dict):
        return {key: as_tables(item) for key, item in value.items() if item is not None}
    return [as_tables(item) for item in value] if isinstance(value, list | tuple) else value


def _written_keys(table: BaseModel) -> dict[str, Any]:
    fields = dict(table)
    if "id" in fields:  # A row keeps the order of its columns.
        return {key: item for key, item in fields.items() if key in table.model_fields_set or key == "device"}
    kind = {key: fields[key] for key in ("device", "shape", "type") if key in fields}
    return kind | {key: item for key, item in fields.items() if key in table.model_fields_set}


def build_design(study: Study, scenario: Scenario | str) -> Design:
    """Return the structure of a scenario, which may be one of the study's by name or one made in code."""
    scenario = study.scenario(scenario) if isinstance(scenario, str) else scenario
    findings = Findings(f'scenario "{scenario.name}"')
    design = scenario_design(study, scenario, findings)
    findings.settle()
    if design is None:
        raise InputError
    return design


def scenario_design(study: Study, scenario: Scenario, findings: Findings) -> Design | None:
    """Return the structure of a scenario as far as it can be built. Its problems are left in `findings`."""
    design = _regenerated(study, scenario, findings) if scenario.parameters else study.existing.copy()
    if design is None:
        return None
    apply_scenario(design, scenario, study.units, findings)
    analysis = study.analysis
    parts = [(Loads(gravity=1.0), 1.0)] if analysis.gravity else []
    if analysis.dead_load:
        with findings.of(study.name, "analysis").at("dead_load"):
            parts.append((design.library.find("loads", analysis.dead_load, design.model.load_cases), 1.0))
    design.dead_load = combined(parts) if parts else None
    return design


def _regenerated(study: Study, scenario: Scenario, findings: Findings) -> Design | None:
    if study.spec.structure is None:
        findings.error(("parameters",), "only a generated structure has parameters.", "Use change, add or replace.")
        return None
    structure = _merged(study.spec.structure, scenario.parameters)
    model = generate_model(structure, findings.of(findings.file, *findings.prefix, "parameters"))
    if model:
        model.design.library.define(study.spec, findings)
    return model.design if model else None


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the tables merged key by key. A table that names another shape replaces the old one whole."""
    merged = dict(base)
    for key, new in changes.items():
        old = base.get(key)
        alike = isinstance(old, dict) and isinstance(new, dict) and new.get("shape") in (None, old.get("shape"))
        merged[key] = _merged(base[key], new) if alike else new
    return merged
