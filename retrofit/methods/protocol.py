"""What a method is given, and what it gives back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fe_core.model import Loads
from fe_core.samples import Floats, Samples, Singles
from retrofit.findings import Finding
from retrofit.methods.peaks import Peaks
from retrofit.variables import Variables

if TYPE_CHECKING:
    from retrofit.methods.prepared import Prepared
    from retrofit.motions import Motion
    from retrofit.study import Design, Study

MEMBER_CHECKS = (
    "ultimate_strain",
    "service_strain",
    "brb_strain",
    "brb_cumulative",
    "member_yield",
    "member_buckling",
    "bearing",
)


class Case(NamedTuple):
    """One label along the `motion` dimension: a ground motion, a load case or a direction."""

    name: str
    motion: "Motion | None" = None


class Series(Protocol):
    """Any step of a history on demand, from a method whose samples hold only the instants of its peaks."""

    @property
    def time(self) -> Floats: ...

    def take(self, field: str, steps: NDArray[np.intp]) -> Singles:
        """Return a linear field of `Samples`, or the energies, at these steps."""

    def link_history(self, members: NDArray[np.intp], steps: NDArray[np.intp]) -> tuple[Singles, Singles]:
        """Return some devices' elongations and axial forces at these steps."""

    def cumulative_plastic(self, members: NDArray[np.intp], steps: NDArray[np.intp]) -> Singles:
        """Return some devices' cumulative plastic deformations at these steps."""


@dataclass
class Run:
    """One analysis of one scenario. The method fills in the later fields, and the checks then read them."""

    prepared: "Prepared"
    case: Case
    samples_wanted: int
    """How many evenly spaced instants the stored histories can hold; 0 in a search, which stores none."""
    response: Literal["history", "static", "envelope"]
    """An envelope is two instants with no time: the dead load plus each peak, then minus it."""
    integration: str
    """The path that ran."""
    fields: frozenset[str] | None = None
    """The fields of `Samples` that anything reads; None for all. A method may understate the others."""
    applied: Loads | None = None
    """In a static method, the loads that act on top of the dead load, times each instant's factor."""
    elastic_frame: bool = False
    """Whether fibre members and hinges were taken as elastic. Their stress is then checked, not their strain."""
    elastic_devices: bool = False
    series: Series | None = None
    """Where the stored histories come from. Not for a design with bearings, whose check keeps curves of its own."""
    peaks: Peaks = field(default_factory=Peaks)
    """Kept up to date as the method yields."""
    variables: Variables = field(default_factory=Variables)
    findings: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: dict[str, Any] = field(default_factory=dict)
    """Anything that a method passes to a check of its own. It is not stored."""

    @property
    def study(self) -> "Study":
        return self.prepared.study

    @property
    def design(self) -> "Design":
        return self.prepared.design

    @property
    def motion(self) -> "Motion":
        assert self.case.motion is not None
        return self.case.motion


def motion_cases(study: "Study") -> list[Case]:
    return [Case(motion.name, motion) for motion in study.motions]


@dataclass(frozen=True)
class Method:
    """`respond` yields blocks of samples in order, not necessarily evenly spaced; no block is kept or changed.

    It raises `ConvergenceError` if it cannot finish, and `InputError` if the study does not suit it. `checks` are
    made unless the study turns them off.
    """

    respond: Callable[[Run], Iterable[Samples]]
    response: Literal["history", "static", "envelope"] = "history"
    cases: Callable[["Study"], Sequence[Case]] = motion_cases
    checks: tuple[str, ...] = MEMBER_CHECKS
    assumptions: tuple[str, ...] = ()
