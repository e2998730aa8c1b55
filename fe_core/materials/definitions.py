"""The parameters of each law, in SI units. Tension and elongation are positive."""

import math
from dataclasses import dataclass
from typing import Literal

from fe_core.errors import ModelError


def _require(holds: bool, law: object, rule: str) -> None:
    if not holds:
        raise ModelError(f"{law}: {rule}.")


@dataclass(frozen=True)
class Steel:
    """Bilinear steel with kinematic hardening; `hardening` is the second slope over the first."""

    modulus: float
    yield_stress: float = math.inf
    hardening: float = 0.01
    poisson: float = 0.3
    density: float = 7850.0

    def __post_init__(self) -> None:
        _require(0 < self.modulus < math.inf and self.yield_stress > 0, self, "modulus and strength must be positive")
        _require(0 <= self.hardening < 1, self, "hardening must be at least 0 and below 1")
        _require(-1 < self.poisson <= 0.5 and self.density >= 0, self, "Poisson's ratio or density is impossible")


@dataclass(frozen=True)
class Concrete:
    """The highway-bridge curve, with no tension and with unloading at the initial modulus.

    Past `peak_strain` the stress falls with slope `softening` (Pa) to a fifth of the strength.
    """

    modulus: float
    strength: float
    peak_strain: float = 0.002
    softening: float = 0.0
    poisson: float = 0.2
    density: float = 2500.0

    def __post_init__(self) -> None:
        _require(self.strength > 0 and self.softening >= 0, self, "strength must be positive, softening not negative")
        _require(self.modulus * self.peak_strain > self.strength, self, "modulus x peak strain must exceed strength")


@dataclass(frozen=True)
class Elastic:
    """A linear force-deformation law."""

    stiffness: float

    def __post_init__(self) -> None:
        _require(0 < self.stiffness < math.inf, self, "stiffness must be positive")


@dataclass(frozen=True)
class Bilinear:
    """Kinematic hardening, in series with a free travel of `slip` to each side."""

    stiffness: float
    yield_force: float
    hardening: float = 1 / 60
    slip: float = 0.0

    def __post_init__(self) -> None:
        _require(0 < self.stiffness < math.inf and self.yield_force > 0, self, "stiffness and force must be positive")
        _require(0 <= self.hardening < 1 and self.slip >= 0, self, "needs 0 <= hardening < 1 and slip >= 0")


@dataclass(frozen=True)
class Gap:
    """An elastic contact that acts once `gap` has closed; with no gap it is a one-way spring."""

    stiffness: float
    gap: float = 0.0
    acts_in: Literal["compression", "tension", "both"] = "compression"

    def __post_init__(self) -> None:
        _require(0 < self.stiffness < math.inf and self.gap >= 0, self, "needs stiffness > 0 and gap >= 0")
        _require(self.acts_in in ("compression", "tension", "both"), self, "acts in compression, tension or both")


@dataclass(frozen=True)
class Damper:
    """A dashpot of force `coefficient * velocity ** exponent` beside a spring of `stiffness`.

    The pair is in series with a brace of `series_stiffness`. The dashpot carries no static force.
    """

    coefficient: float
    exponent: float = 1.0
    stiffness: float = 0.0
    series_stiffness: float = math.inf

    def __post_init__(self) -> None:
        _require(0 < self.coefficient < math.inf, self, "the coefficient must be positive")
        _require(0.1 <= self.exponent <= 2, self, "the exponent must lie between 0.1 and 2")
        _require(self.stiffness >= 0 and self.series_stiffness > 0, self, "a stiffness is negative")


Material = Steel | Concrete
Law = Elastic | Bilinear | Gap | Damper
