"""A buckling-restrained brace: its stiffness, its restrainer and the force that it puts on its neighbours."""

import math
from dataclasses import dataclass

from retrofit.details.refusals import mm, require, require_not_negative, require_positive


def series_stiffness(*stiffnesses: float) -> float:
    """Return the stiffness of springs in series (Sakai, eq. 4). A rigid part is infinitely stiff."""
    flexibility = sum(1 / stiffness for stiffness in stiffnesses)
    return 1 / flexibility if flexibility else math.inf


@dataclass(frozen=True)
class Outline:
    """The steel that carries a brace's force: a yielding length between two tapers and two ends.

    `length` is the whole brace, `taper_length` one taper. Without an `end_area` all but the yielding length is rigid.
    """

    area: float
    modulus: float
    length: float
    core_length: float
    taper_length: float = 0.0
    end_area: float | None = None

    def __post_init__(self) -> None:
        require_positive(area=self.area, E=self.modulus, length=self.length, core_length=self.core_length)
        require_not_negative(taper_length=self.taper_length)
        inner = self.core_length + 2 * self.taper_length
        cause = f"the core and its tapers, {mm(inner)}, are longer than the brace, {mm(self.length)}."
        require(inner <= self.length * (1 + 1e-9), "core_length", cause, "Shorten the core.")
        if self.end_area is None:
            require(
                not self.taper_length, "taper_length", "a taper needs the area that it widens to.", "Give end_area."
            )
        else:
            cause = "the ends are no larger than the core, so they would yield outside the restrainer."
            require(self.area < self.end_area < math.inf, "end_area", cause, "Enlarge the ends.")

    @property
    def core_stiffness(self) -> float:
        return self.modulus * self.area / self.core_length

    @property
    def taper_stiffness(self) -> float:
        """Both tapers together, with an area that grows linearly."""
        if self.end_area is None or not self.taper_length:
            return math.inf
        mean_area = (self.end_area - self.area) / math.log(self.end_area / self.area)
        return self.modulus * mean_area / (2 * self.taper_length)

    @property
    def end_stiffness(self) -> float:
        """Both ends together."""
        ends = self.length - self.core_length - 2 * self.taper_length
        return math.inf if self.end_area is None or ends < 1e-9 * self.length else self.modulus * self.end_area / ends

    @property
    def stiffness(self) -> float:
        return series_stiffness(self.core_stiffness, self.taper_stiffness, self.end_stiffness)

    @property
    def end_flexibility(self) -> float:
        """That of everything but the yielding length."""
        return 1 / self.taper_stiffness + 1 / self.end_stiffness


@dataclass(frozen=True)
class Overstrength:
    """Factors on the nominal yield force: the steel's real strength, hardening, and friction in compression."""

    material: float = 1.1
    hardening: float = 1.4
    compression: float = 1.1

    def __post_init__(self) -> None:
        for name, factor in vars(self).items():
            require(1 <= factor < math.inf, name, "an overstrength factor cannot be below 1.")

    def tension_force(self, yield_force: float) -> float:
        """Return the tension that the connections and the adjoining members must carry."""
        return self.material * self.hardening * yield_force

    def compression_force(self, yield_force: float) -> float:
        """Return the compression that the restrainer, the connections and the adjoining members must carry."""
        return self.compression * self.tension_force(yield_force)


@dataclass(frozen=True)
class Restrainer:
    """The casing of a core, pinned at both ends of `length`. `clearance` is the gap on each side of the core."""

    flexural_rigidity: float
    yield_moment: float
    length: float
    bow: float
    clearance: float
    eccentricity: float = 0.0

    def __post_init__(self) -> None:
        require_positive(flexural_rigidity=self.flexural_rigidity, yield_moment=self.yield_moment, length=self.length)
        require_not_negative(bow=self.bow, clearance=self.clearance, eccentricity=self.eccentricity)

    @property
    def euler_load(self) -> float:
        return math.pi**2 * self.flexural_rigidity / self.length**2

    @property
    def offset(self) -> float:
        """How far the core's force can lie from the restrainer's axis before the restrainer bends."""
        return self.bow + 2 * self.clearance + self.eccentricity

    @property
    def buckling_strength(self) -> float:
        """The core force N at which the moment N x offset / (1 - N / Euler load) yields the restrainer.

        Over the yield force this is Usami's safety factor; against the greatest force it is Takeuchi's condition.
        """
        return 1 / (1 / self.euler_load + self.offset / self.yield_moment)
