"""A `[[scenarios]]` table: what differs from the existing structure."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, model_validator

from retrofit.study.schema.base import Keyword, Name, Names, Positive, Releases, Spec, chosen_by
from retrofit.study.schema.devices import (
    DEVICE_TAGS,
    BrbSpec,
    BucklingBraceSpec,
    DelayedBrbSpec,
    Divisions,
    ViscoelasticSpec,
    ViscousSpec,
)
from retrofit.study.schema.rows import MemberRow, NodeRow, Placement, SpringRow, SupportRow


class Selection(Spec):
    """Members, chosen by group and by name."""

    groups: Names = ()
    members: Names = ()

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.groups or self.members):
            raise ValueError("this selects nothing: give groups or members")
        return self


class Retrofit(Selection):
    staged: bool | None = None


class Change(Retrofit):
    """New values for keys of the chosen members."""

    section: Name | None = None
    material: Name | None = None
    type: Keyword[Literal["truss", "beam", "fibre", "hinged", "buckling-brace"]] | None = None
    divisions: Divisions | None = None
    release_i: Releases | None = None
    release_j: Releases | None = None
    buckling_factor: Positive | None = None

    @property
    def values(self) -> dict[str, Any]:
        return self.model_dump(exclude={"groups", "members"}, exclude_none=True)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.values:
            raise ValueError("this changes nothing: give a section, a material or a type")
        return self


class ReplaceByBrb(BrbSpec, Retrofit):
    """Put a buckling-restrained brace or column in each chosen member's place."""


class ReplaceByDelayedBrb(DelayedBrbSpec, Retrofit):
    """Put a delayed BRB in each chosen member's place."""


class ReplaceByViscous(ViscousSpec, Retrofit):
    """Put a viscous damper in each chosen member's place."""


class ReplaceByViscoelastic(ViscoelasticSpec, Retrofit):
    """Put a viscoelastic damper in each chosen member's place."""


class ReplaceByBucklingBrace(BucklingBraceSpec, Retrofit):
    """Let each chosen member buckle and yield."""


class AddBrb(BrbSpec, Placement):
    """A new buckling-restrained brace."""


class AddDelayedBrb(DelayedBrbSpec, Placement):
    """A new delayed BRB."""


class AddViscous(ViscousSpec, Placement):
    """A new viscous damper."""


class AddViscoelastic(ViscoelasticSpec, Placement):
    """A new viscoelastic damper."""


Replace = Annotated[
    Annotated[ReplaceByBrb, Tag("<brb>")]
    | Annotated[ReplaceByDelayedBrb, Tag("<delayed-brb>")]
    | Annotated[ReplaceByViscous, Tag("<viscous>")]
    | Annotated[ReplaceByViscoelastic, Tag("<viscoelastic>")]
    | Annotated[ReplaceByBucklingBrace, Tag("<buckling-brace>")],
    chosen_by("device", DEVICE_TAGS | {"buckling-brace": "<buckling-brace>"}),
]
Add = Annotated[
    Annotated[MemberRow, Tag("<member>")]
    | Annotated[AddBrb, Tag("<brb>")]
    | Annotated[AddDelayedBrb, Tag("<delayed-brb>")]
    | Annotated[AddViscous, Tag("<viscous>")]
    | Annotated[AddViscoelastic, Tag("<viscoelastic>")],
    chosen_by("device", DEVICE_TAGS | {"": "<member>"}, default=""),
]


class Scenario(Spec):
    """One option to compare. With no change it is the existing structure.

    `staged` installs what is added or replaced unstressed, once the dead load is in place.
    """

    name: Name
    description: str | None = None
    staged: bool = False
    parameters: dict[str, Any] = Field(default_factory=dict)
    nodes: tuple[NodeRow, ...] = ()
    add: tuple[Add, ...] = ()
    springs: tuple[SpringRow, ...] = ()
    remove: tuple[Selection, ...] = ()
    change: tuple[Change, ...] = ()
    replace: tuple[Replace, ...] = ()
    supports: tuple[SupportRow, ...] = ()
