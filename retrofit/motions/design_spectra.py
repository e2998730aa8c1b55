"""Design spectra: pseudo-acceleration in m/s2 against period in seconds, as each code defines it."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, field_validator, model_validator

from fe_core.model import GRAVITY
from retrofit.codes.limit_strength import damping_reduction, surface_amplification, very_rare_bedrock_spectrum
from retrofit.motions.settings import AccelerationUnit, Positive, Settings
from retrofit.motions.units import CHOICES, FACTORS

_TINY_PERIOD = 1e-9
# Per ground type, in gal: rising coefficient, its floor, plateau, the plateau's two ends, falling coefficient.
_HIGHWAY = {
    "1": {
        "I": (431, 160, 200, 0.1, 1.1, 220),
        "II": (427, 200, 250, 0.2, 1.3, 325),
        "III": (430, 240, 300, 0.34, 1.5, 450),
    },
    "2-I-2002": {
        "I": (0, 700, 700, 0, 1.4, 980),
        "II": (1505, 700, 850, 0.18, 1.6, 1360),
        "III": (1511, 700, 1000, 0.29, 2.0, 2000),
    },
    "2-I": {
        "I": (2579, 0, 1400, 0.16, 0.6, 840),
        "II": (2153, 0, 1300, 0.22, 0.9, 1170),
        "III": (1719, 0, 1200, 0.34, 1.4, 1680),
    },
    "2-II": {
        "I": (4463, 0, 2000, 0.3, 0.7, 1104),
        "II": (3224, 0, 1750, 0.4, 1.2, 2371),
        "III": (2381, 0, 1500, 0.5, 1.5, 2948),
    },
}
# Per spectrum type and ground: S, TB, TC, TD.
_EUROCODE = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


def _eta(damping: np.ndarray) -> np.ndarray:
    return np.maximum(np.sqrt(10 / (5 + 100 * damping)), 0.55)


class DesignSpectrum(Settings, ABC):
    """What all design spectra share."""

    factor: Positive = 1.0

    def psa(self, periods: ArrayLike, damping: ArrayLike = 0.05) -> np.ndarray:
        """Return the pseudo-acceleration in m/s2. Periods and damping ratios broadcast."""
        return self.factor * self._psa(np.maximum(periods, _TINY_PERIOD), np.asarray(damping, dtype=float))

    @property
    def label(self) -> str:
        """A name for legends."""
        return self._label() + (f" x {self.factor:.3g}" if self.factor != 1 else "")

    @property
    def period_range(self) -> tuple[float, float]:
        """The periods over which a wave is fitted unless others are given."""
        return 0.05, 10.0

    @property
    def envelope(self) -> str:
        """The envelope of a fitted wave unless another is given."""
        return "crustal"

    @abstractmethod
    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _label(self) -> str: ...


class HighwayBridge(DesignSpectrum):
    """Japan Road Association: Level 1, Level 2 Type I (from 2012, or up to 2002) and Level 2 Type II."""

    type: Literal["highway-bridge"] = "highway-bridge"
    level: Literal["1", "2-I", "2-I-2002", "2-II"]
    ground: Literal["I", "II", "III"]
    zone: Positive = 1.0

    @field_validator("level", mode="before")
    @classmethod
    def _level_as_text(cls, level: Any) -> Any:
        return "1" if level == 1 else level

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.1, 10.0

    @property
    def envelope(self) -> str:
        return {"1": "moderate", "2-II": "near-fault"}.get(self.level, "long")

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        rising, floor, plateau, start, end, falling = _HIGHWAY[self.level][self.ground]
        up, down = (2 / 3, 5 / 3) if self.level == "2-II" else (1 / 3, 1)
        short = np.maximum(rising * period**up, floor)
        gal = np.where(period < start, short, np.where(period <= end, plateau, falling / period**down))
        return self.zone * (1.5 / (40 * damping + 1) + 0.5) * gal / 100

    def _label(self) -> str:
        return f"Highway bridges, Level {self.level.replace('2-I', '2 Type I', 1)}, ground {self.ground}"


class Notification(DesignSpectrum):
    """The Japanese building notification: on bedrock, or at the surface with the simplified Gs."""

    type: Literal["notification"] = "notification"
    level: Literal["rare", "very-rare"] = "very-rare"
    soil: Literal[1, 2, 3] | None = None
    zone: Positive = 1.0

    @property
    def envelope(self) -> str:
        return "moderate" if self.level == "rare" else "long"

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        bedrock = very_rare_bedrock_spectrum(period) / (5 if self.level == "rare" else 1)
        amplification = surface_amplification(period, self.soil) if self.soil else 1.0
        return self.zone * amplification * np.maximum(damping_reduction(damping), 0.4) * bedrock

    def _label(self) -> str:
        return f"Notification, {self.level.replace('-', ' ')}, {f'soil {self.soil}' if self.soil else 'bedrock'}"


class BriL2(DesignSpectrum):
    """The Building Research Institute's Level 2 spectrum, whose pseudo-velocity is 1 m/s at long periods."""

    type: Literal["bri-l2"] = "bri-l2"

    @property
    def envelope(self) -> str:
        return "long"

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        rising = 3.5 * np.clip(period / 0.05, 1, 4) ** (1 + np.log(5 / 7) / np.log(4))
        return np.minimum(rising, 2 * np.pi / period) * np.sqrt((1 + 75 * 0.05) / (1 + 75 * damping))

    def _label(self) -> str:
        return "BRI-L2"


class Eurocode8(DesignSpectrum):
    """EN 1998-1:2004, horizontal elastic spectrum with the recommended parameters."""

    type: Literal["eurocode-8"] = "eurocode-8"
    ag: float = Field(gt=0, le=1.5, description="Design ground acceleration on ground type A, in g.")
    ground: Literal["A", "B", "C", "D", "E"]
    shape: Literal[1, 2] = 1

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.05, 4.0

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        soil, tb, tc, td = _EUROCODE[self.shape][self.ground]
        plateau = 2.5 * _eta(damping)
        falling = plateau * np.minimum(tc / period, 1) * np.minimum(td / period, 1)
        return self.ag * GRAVITY * soil * np.where(period < tb, 1 + period / tb * (plateau - 1), falling)

    def _label(self) -> str:
        return f"Eurocode 8, type {self.shape}, ground {self.ground}, {self.ag:g} g"


class Asce7(DesignSpectrum):
    """ASCE 7, two-period design spectrum."""

    type: Literal["asce-7"] = "asce-7"
    sds: float = Field(gt=0, le=5, description="In g.")
    sd1: float = Field(gt=0, le=5, description="In g.")
    tl: Positive = Field(description="Long-period transition, in s.")
    level: Literal["design", "mce"] = "design"

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        rising = self.sds * np.minimum(0.4 + 0.6 * period / (0.2 * self.sd1 / self.sds), 1)
        falling = self.sd1 / period * np.minimum(self.tl / period, 1)
        return (1.5 if self.level == "mce" else 1.0) * GRAVITY * _eta(damping) * np.minimum(rising, falling)

    def _label(self) -> str:
        return f"ASCE 7 {'MCE' if self.level == 'mce' else 'design'}, SDS {self.sds:g}, SD1 {self.sd1:g}"


class Tabulated(DesignSpectrum):
    """A user's 5 % spectrum, from a file of two columns or from two lists."""

    type: Literal["table"] = "table"
    file: str | None = None
    sheet: str | None = None
    periods: tuple[float, ...] = ()
    values: tuple[Positive, ...] = ()
    units: AccelerationUnit | None = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if self.file is not None:
            if self.periods or self.values:
                raise ValueError("Give either a file, or periods and values.")
        elif len(self.periods) < 2 or len(self.periods) != len(self.values):
            raise ValueError("Give a file, or at least two periods with a value for each.")
        elif self.periods[0] < 0 or (np.diff(self.periods) <= 0).any():
            raise ValueError("The periods must rise, from zero or more.")
        elif self.units is None:
            raise ValueError(f"Give the units of the values: {CHOICES}.")
        return self

    @property
    def period_range(self) -> tuple[float, float]:
        return max(self.periods[0], 0.05), min(self.periods[-1], 10.0)

    def _psa(self, period: np.ndarray, damping: np.ndarray) -> np.ndarray:
        periods, values = np.maximum(self.periods, _TINY_PERIOD), np.array(self.values)
        curved = np.exp(np.interp(np.log(period), np.log(periods), np.log(values)))
        if self.periods[0] == 0:
            curved = np.where(period < periods[1], np.interp(period, periods, values), curved)
        beyond = np.minimum(periods[-1] / period, 1)  # constant pseudo-velocity, which errs high
        return FACTORS[self.units or ""] * _eta(damping) * curved * beyond

    def _label(self) -> str:
        return "User's spectrum"


def _by_name(value: Any) -> Any:
    return {"type": value} if isinstance(value, str) else value


SpectrumSpec = Annotated[
    HighwayBridge | Notification | BriL2 | Eurocode8 | Asce7 | Tabulated,
    Field(discriminator="type"),
    BeforeValidator(_by_name),
]
