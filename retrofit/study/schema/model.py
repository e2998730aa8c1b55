"""The model file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from retrofit.study import limits
from retrofit.study.schema.base import Axis, Dofs, Name, Names, NonNegative, Number, Positive, Spec
from retrofit.study.schema.devices import DeviceSpec
from retrofit.study.schema.materials import MaterialSpec
from retrofit.study.schema.rows import MemberLoadRow, MemberRow, NodalLoadRow, NodeRow, SpringRow, SupportRow
from retrofit.study.schema.sections import SectionSpec
from retrofit.study.units import Units


class BearingSpec(Spec):
    """Capacities in the support's own axes. A reaction along +`axis` is compression.

    Shear is read along `shear_axis`, or without it as the resultant across `axis`.
    """

    axis: Axis = "z"
    shear_axis: Axis | None = None
    compression: Positive | None = None
    tension: Positive | None = None
    shear: Positive | None = None
    shear_at_compression: Positive | None = None
    shear_at_tension: Positive | None = None

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if self.axis == self.shear_axis:
            raise ValueError("shear_axis must differ from axis")
        return self


class TieSpec(Spec):
    """Nodes that move equally in the given global directions."""

    nodes: Names = Field(min_length=2)
    dofs: Dofs = Field(min_length=1)


class DiaphragmSpec(Spec):
    """A floor that is rigid in plan: the listed nodes, or all those at height z."""

    nodes: Names = ()
    z: Number | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("nodes", "z")
        return self


class LevelSpec(Spec):
    """A floor level. Its nodes default to all at height z; `weight` stands in for theirs in Ai loads."""

    z: Number
    name: Name | None = None
    nodes: Names = ()
    weight: NonNegative | None = None


class LoadCaseSpec(Spec):
    """A load case. `gravity` is a factor on the weight of every mass, `self_weight` on that of the members."""

    gravity: Number = 0.0
    self_weight: Number = 0.0
    nodal: tuple[NodalLoadRow, ...] = ()
    members: tuple[MemberLoadRow, ...] = ()


def _level(value: Any) -> Any:
    return {"z": value} if isinstance(value, int | float) else value


class Definitions(Spec):
    """What a model defines by name, and a study may add to."""

    format: Literal[1] = 1
    title: str | None = None
    description: str | None = None
    units: Units = Field(default_factory=Units)
    materials: dict[Name, MaterialSpec] = Field(default_factory=dict)
    sections: dict[Name, SectionSpec] = Field(default_factory=dict)
    devices: dict[Name, DeviceSpec] = Field(default_factory=dict)
    bearings: dict[Name, BearingSpec] = Field(default_factory=dict)


class ModelFile(Definitions):
    """A structure. Z is up."""

    plane: Literal["xz", "yz", "xy"] | None = None
    active: Dofs = ()
    nodes: tuple[NodeRow, ...] = Field(max_length=limits.NODES)
    members: tuple[MemberRow, ...] = Field(default=(), max_length=limits.MEMBERS)
    supports: tuple[SupportRow, ...] = ()
    springs: tuple[SpringRow, ...] = ()
    ties: tuple[TieSpec, ...] = ()
    diaphragms: tuple[DiaphragmSpec, ...] = ()
    levels: tuple[Annotated[LevelSpec, BeforeValidator(_level, json_schema_input_type=float | LevelSpec)], ...] = ()
    loads: dict[Name, LoadCaseSpec] = Field(default_factory=dict)
    combinations: dict[Name, dict[Name, Number]] = Field(default_factory=dict)
    mass_from_loads: dict[Name, NonNegative] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.allow_one("plane", "active")
        return self
