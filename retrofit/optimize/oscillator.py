"""The performance curve of a frame with yielding braces, reduced to one oscillator.

The method is Kasai's, as Terazawa and Takeuchi (2018, section 4) use it. The formulas have not been checked
against the JSSI manual in which it is published.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar

LARGEST_DUCTILITY = 100.0
LARGEST_STIFFNESS_RATIO = 100.0


@dataclass(frozen=True)
class PerformancePoint:
    """The response with braces. `displacement` (Rd) and `acceleration` (Ra) are ratios to the bare frame's."""

    stiffness_ratio: float
    ductility: float
    period: float
    damping: float
    displacement: float
    acceleration: float


@dataclass(frozen=True)
class Oscillator:
    """A bare frame of one period (s) and damping ratio.

    `spectrum` gives the spectral displacement at the frame's damping for a period; without it the pseudo-velocity
    is constant. `alpha` sets how much added damping helps: 25 for recorded waves, 75 for artificial ones.
    """

    period: float
    damping: float
    spectrum: Callable[[float], float] | None = None
    alpha: float = 75.0

    def respond(self, stiffness_ratio: float, ductility: float) -> PerformancePoint:
        """Return the response with braces of that stiffness over the frame's, which reach that ductility."""
        yielded = max(ductility, 1.0)
        period = self.period / math.sqrt(1 + stiffness_ratio / yielded)
        second_slope = 1 / (1 + stiffness_ratio)
        loop = math.log((1 + second_slope * (yielded - 1)) / yielded**second_slope)
        damping = self.damping + 2 * loop / (math.pi * yielded * second_slope)
        shortening = self.spectrum(period) / self.spectrum(self.period) if self.spectrum else period / self.period
        displacement = shortening * math.sqrt((1 + self.alpha * self.damping) / (1 + self.alpha * damping))
        acceleration = displacement * (self.period / period) ** 2
        return PerformancePoint(stiffness_ratio, ductility, period, damping, displacement, acceleration)

    def curve(self, stiffness_ratio: float, points: int = 60) -> list[PerformancePoint]:
        """Return the performance curve, from elastic braces to very weak ones."""
        return [self.respond(stiffness_ratio, float(one)) for one in np.geomspace(1, LARGEST_DUCTILITY, points)]

    def best(self, stiffness_ratio: float) -> PerformancePoint:
        """Return the point of the curve that is nearest the origin of the Rd-Ra plane."""

        def distance(ductility: float) -> float:
            point = self.respond(stiffness_ratio, ductility)
            return math.hypot(point.displacement, point.acceleration)

        # A recorded spectrum is jagged, so a scan comes before the local search.
        grid = [point.ductility for point in self.curve(stiffness_ratio)]
        index = int(np.argmin([distance(ductility) for ductility in grid]))
        bounds = (grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)])
        return self.respond(stiffness_ratio, float(minimize_scalar(distance, bounds=bounds, method="bounded").x))

    def reach(self, displacement: float, ductility: float) -> PerformancePoint | None:
        """Return the point with the least brace stiffness that has Rd = `displacement`, or None if none has."""

        def excess(stiffness_ratio: float) -> float:
            return self.respond(stiffness_ratio, ductility).displacement - displacement

        if excess(0.0) <= 0:
            return self.respond(0.0, ductility)
        low = 0.0
        for high in np.geomspace(0.01, LARGEST_STIFFNESS_RATIO, 60).tolist():
            if excess(high) <= 0:
                return self.respond(brentq(excess, low, high), ductility)
            low = high
        return None


def storey_brace_stiffness(
    point: PerformancePoint, shears: NDArray[np.float64], heights: NDArray[np.float64], frame: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return the braces' lateral stiffness in each storey that evens out drift, given the frame's in each."""
    ductility = max(point.ductility, 1.0)
    even = shears / heights * (frame @ heights**2) / (shears @ heights)
    return np.maximum(even * (ductility + point.stiffness_ratio) - ductility * frame, 0.0)
