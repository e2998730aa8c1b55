"""The study file."""

from importlib import import_module
from typing import Any, Self

from pydantic import BaseModel, Field, field_validator, model_validator

from retrofit.study import limits
from retrofit.study.schema.analysis import Analysis
from retrofit.study.schema.model import Definitions
from retrofit.study.schema.scenario import Scenario

Table = dict[str, Any]
SETTINGS = {
    "checks": ("retrofit.checks", "Checks"),
    "grsa": ("retrofit.methods.grsa", "Settings"),
    "limit_strength": ("retrofit.methods.limit_strength_settings", "LimitStrengthSettings"),
    "optimize": ("retrofit.optimize.settings", "OptimizeSettings"),
    "details": ("retrofit.details.schema", "Details"),
}


def settings_class(table: str) -> type[BaseModel]:
    """Return the class that validates one of `SETTINGS`. Its module is imported only when a study has the table."""
    module, name = SETTINGS[table]
    settings: type[BaseModel] = getattr(import_module(module), name)
    return settings


class StudyFile(Definitions):
    """A structure, the motions, the scenarios to compare and the limits to check."""

    model: str | Table | None = None
    structure: Table | None = None
    analysis: Analysis = Field(default_factory=Analysis)
    motions: tuple[Table, ...] = Field(default=(), max_length=limits.MOTIONS)
    scenarios: tuple[Scenario, ...] = Field(default=(), max_length=limits.SCENARIOS)
    checks: Table | None = None
    grsa: Table | None = None
    limit_strength: Table | None = None
    optimize: Table | None = None
    details: Table | None = None

    @field_validator("motions")
    @classmethod
    def _files_in_full(cls, motions: tuple[Table, ...]) -> tuple[Table, ...]:
        """Write x = "record.csv" out as a table, so that every path stands under the key `file`."""
        return tuple(
            motion | {axis: {"file": motion[axis]} for axis in "xyz" if isinstance(motion.get(axis), str)}
            for motion in motions
        )

    @model_validator(mode="after")
    def _one_structure(self) -> Self:
        self.allow_one("model", "structure")
        return self
