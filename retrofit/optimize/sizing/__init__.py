"""Sizing a building's frame and BRBs together by multi-start local search (Takagi et al. 2021, section 3)."""

from typing import TYPE_CHECKING

from retrofit.optimize.sizing.settings import SizingSettings

if TYPE_CHECKING:
    from retrofit.optimize.problem import SearchProblem
    from retrofit.study import Study

__all__ = ["SizingSettings", "build_problem"]


def build_problem(study: "Study", settings: SizingSettings) -> "SearchProblem":
    """Return the search that the `[optimize.sizing]` table describes."""
    from retrofit.optimize.sizing.search import Sizing

    return Sizing(study, settings)
