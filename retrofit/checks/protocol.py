"""What a check is given, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from fe_core.samples import Samples
from retrofit.findings import Finding

if TYPE_CHECKING:
    from retrofit.methods.protocol import Run


class Monitor(Protocol):
    """A check that needs values of one instant together. It sees each block once, and keeps only what it needs."""

    def watch(self, samples: Samples) -> None: ...

    def judge(self) -> Iterable[Finding]: ...


@dataclass(frozen=True)
class Check:
    """Give `judge` if the peaks in `run.peaks` suffice, else `monitor`. Both take the run and the check's settings.

    The pipeline applies the settings' safety factor and choice of members, and withholds every pass from an analysis
    that did not finish. A check may add to `run.variables` and `run.warnings`. `fields` names those of
    `Samples` that it reads, so that a search can leave the others out; by default, all.
    """

    judge: Callable[["Run", Any], Iterable[Finding]] | None = None
    monitor: Callable[["Run", Any], Monitor] | None = None
    fields: tuple[str, ...] | None = None
