"""What a time history is given."""

import math
from dataclasses import dataclass

import numpy as np

from fe_core.errors import ModelError


@dataclass(frozen=True)
class GroundMotion:
    """Accelerations along x, y and z, as (point, 3), from time zero at intervals of `dt`."""

    dt: float
    acceleration: np.ndarray

    def __post_init__(self) -> None:
        shape = np.shape(self.acceleration)
        if not (0 < self.dt < math.inf and shape[1:] == (3,) and shape[0] > 1 and np.isfinite(self.acceleration).all()):
            raise ModelError("A ground motion needs a positive step and at least two rows of three finite numbers.")

    @property
    def duration(self) -> float:
        return self.dt * (len(self.acceleration) - 1)

    def steps(self, dt: float, free_vibration: float = 0.0) -> int:
        """Return how many steps of `dt` cover the record and the free vibration after it."""
        return max(round((self.duration + free_vibration) / dt), 1)

    def at(self, times: np.ndarray) -> np.ndarray:
        """Return the accelerations, linear between the points and zero after the last."""
        place = times / self.dt
        before = np.minimum(place.astype(int), len(self.acceleration) - 2)
        share, record = (place - before)[:, None], np.asarray(self.acceleration, float)
        return np.where(share > 1 + 1e-6, 0.0, (1 - share) * record[before] + share * record[before + 1])


@dataclass(frozen=True)
class Damping:
    """C = `mass` M + `stiffness` K, plus `modal_ratio` in each of the lowest `modal_count` modes.

    K leaves the devices out. It is the initial stiffness, or with `tangent` that of the last converged step.
    """

    mass: float = 0.0
    stiffness: float = 0.0
    tangent: bool = False
    modal_ratio: float = 0.0
    modal_count: int = 0

    def __post_init__(self) -> None:
        if not all(0 <= term < math.inf for term in (self.mass, self.stiffness, self.modal_ratio)):
            raise ModelError(f"{self}: damping cannot be negative.")
        if self.modal_ratio and self.modal_count < 1:
            raise ModelError("Modal damping needs the number of modes that it acts on.")

    @classmethod
    def rayleigh(cls, ratio: float, first_period: float, second_period: float) -> "Damping":
        """Return the damping that has this ratio at both periods."""
        first, second = 2 * math.pi / first_period, 2 * math.pi / second_period
        return cls(2 * ratio * first * second / (first + second), 2 * ratio / (first + second))


@dataclass(frozen=True)
class HistorySettings:
    """Average acceleration by default. `hht_alpha`, from -1/3 to 0, damps the periods that `dt` cannot resolve.

    `free_vibration` is the time to go on after the record. A step converges when its unbalanced force is below
    `tolerance` times the largest inertia force. A step that fails is halved, at most `most_halvings` times over.
    """

    dt: float
    damping: Damping = Damping()
    hht_alpha: float = 0.0
    free_vibration: float = 0.0
    newmark_beta: float | None = None
    tolerance: float = 1e-3
    most_halvings: int = 6

    def __post_init__(self) -> None:
        if not (0 < self.dt < math.inf and 0 <= self.free_vibration < math.inf and self.tolerance > 0):
            raise ModelError("A history needs a positive step and tolerance, and no negative free vibration.")
        if not (-1 / 3 <= self.hht_alpha <= 0 and 0 < self.beta <= 0.5):
            raise ModelError("HHT's alpha lies from -1/3 to 0, and Newmark's beta above 0 and up to 1/2.")

    @property
    def beta(self) -> float:
        return (1 - self.hht_alpha) ** 2 / 4 if self.newmark_beta is None else self.newmark_beta

    @property
    def gamma(self) -> float:
        return 0.5 - self.hht_alpha
