"""The rows of a model's tables. Each may come from a CSV or XLSX file or stand inline."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from retrofit.study.schema.base import (
    Direction,
    Dof,
    Dofs,
    Fraction,
    Keyword,
    Name,
    Names,
    NonNegative,
    Number,
    Offset,
    Positive,
    Releases,
    Spec,
)
from retrofit.study.schema.devices import Bow, Divisions

MemberType = Literal["truss", "beam", "fibre", "hinged", "buckling-brace", "device"]
Role = Literal["primary", "secondary", "column", "beam", "brace", "leg", "redundant"]
_SPRING_KEYS = {"yield_force": "bilinear", "hardening": "bilinear", "gap": "gap", "acts_in": "gap"}


class Row(Spec):
    note: str | None = None


class NodeRow(Row):
    """A node. `mass` and `weight` act in the three translations; the other masses add to them."""

    id: Name
    x: Number
    y: Number
    z: Number
    mass: NonNegative = 0.0
    weight: NonNegative = 0.0
    mass_x: NonNegative = 0.0
    mass_y: NonNegative = 0.0
    mass_z: NonNegative = 0.0
    mass_rx: NonNegative = 0.0
    mass_ry: NonNegative = 0.0
    mass_rz: NonNegative = 0.0


class Placement(Row):
    """Where a member stands. `tags` are further groups that it belongs to."""

    id: Name
    i: Name
    j: Name
    group: Name | None = None
    tags: Names = ()
    role: Keyword[Role] | None = None
    staged: bool | None = None


class MemberRow(Placement):
    """A member. `section` names a section, a JIS designation, or for type `device` a device."""

    type: Keyword[MemberType]
    section: Name
    material: Name | None = None
    divisions: Divisions | None = None
    up: Direction | None = None
    release_i: Releases = ()
    release_j: Releases = ()
    offset_i: Offset | None = None
    offset_j: Offset | None = None
    bow: Bow | None = None
    bow_axis: Keyword[Literal["y", "z"]] | None = None
    buckling_factor: Positive | None = None
    buckling_length_y: Positive | None = None
    buckling_length_z: Positive | None = None
    unbraced_length: Positive | None = None


class SupportRow(Row):
    """Fixed directions, in the support's own axes where `axis_x` or `axis_z` is given."""

    node: Name
    fix: Dofs
    axis_x: Direction | None = None
    axis_z: Direction | None = None
    bearing: Name | None = None


class SpringRow(Row):
    """A spring on the motion of j relative to i, or to the ground, in a global `dof` or along or about an axis."""

    id: Name
    i: Name | None = None
    j: Name
    dof: Keyword[Dof] | None = None
    along: Direction | None = None
    about: Direction | None = None
    type: Keyword[Literal["linear", "bilinear", "gap"]] = "linear"
    stiffness: Positive
    yield_force: Positive | None = None
    hardening: Fraction | None = None
    gap: NonNegative | None = None
    acts_in: Keyword[Literal["compression", "tension", "both"]] | None = None
    group: Name | None = None
    staged: bool | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("dof", "along", "about")
        if self.type == "bilinear" and self.yield_force is None:
            raise ValueError("a bilinear spring needs yield_force")
        for key, kind in _SPRING_KEYS.items():
            if getattr(self, key) is not None and self.type != kind:
                raise ValueError(f'{key} needs type = "{kind}"')
        return self


class NodalLoadRow(Row):
    """Forces and moments on a node, in global axes."""

    node: Name
    fx: Number = 0.0
    fy: Number = 0.0
    fz: Number = 0.0
    mx: Number = 0.0
    my: Number = 0.0
    mz: Number = 0.0


class MemberLoadRow(Row):
    """A load on a member or a group: wx, wy, wz per unit length, or fx, fy, fz `at` a fraction of the length."""

    member: Name | None = None
    group: Name | None = None
    wx: Number = 0.0
    wy: Number = 0.0
    wz: Number = 0.0
    fx: Number = 0.0
    fy: Number = 0.0
    fz: Number = 0.0
    at: Annotated[float, Field(strict=True, ge=0, le=1)] | None = None
    local: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("member", "group")
        if (self.fx or self.fy or self.fz) and self.at is None:
            raise ValueError("a concentrated load needs at; a load per unit length is wx, wy or wz")
        if (self.wx or self.wy or self.wz) and self.at is not None:
            raise ValueError("wx, wy and wz cover the whole member and take no at")
        return self
