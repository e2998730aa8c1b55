"""The `[optimize.sizing]` table."""

from typing import Annotated

from pydantic import Field

from retrofit.structures.building_parameters import Designation
from retrofit.study.schema.base import Count, Names, NonNegative, Spec

Catalogue = Annotated[tuple[Designation, ...], Field(min_length=1, max_length=5000)]


class SizingSettings(Spec):
    """What the search may change in a generated building."""

    scenarios: Names = Field(default=(), description="The designs to size, each with winners of its own. Default: all.")
    freeze_frame: bool = Field(default=False, description="Keep every section, and choose the BRBs only.")
    keep: Names = Field(default=(), description="Groups, such as GX2 or C1-3, that stay as the scenario has them.")
    catalogue: dict[str, Catalogue] = Field(
        default={}, description="Sections for `columns`, `beams` or one group, such as C3."
    )
    brb_forces: tuple[NonNegative, ...] = Field(
        default=tuple(500.0 * k for k in range(8)), min_length=1, max_length=200, description="In kN; 0 is no brace."
    )
    starts: Annotated[Count, Field(le=1000)] = Field(default=10, description="Random starts for each scenario.")
    rounds: Annotated[int, Field(strict=True, ge=0)] = Field(
        default=10, description="Of restarts near the best designs."
    )
    patience: Annotated[Count, Field(le=100_000)] = Field(
        default=120, description="Scales the number of trials in a descent."
    )
