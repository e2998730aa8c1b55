"""Local tensile strength of a square concrete-filled tube with T-shaped diaphragms (Kanno and others, 2005).

The lengths of the yield mechanisms were inferred from the paper's Table 4; see docs/cft-connections.md.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scipy.optimize import minimize_scalar

from retrofit.details.refusals import mm, require, require_not_negative, require_positive


class Parts(NamedTuple):
    """A value for each of the three things that resist the flange's pull."""

    diaphragm: float
    tube: float
    concrete: float

    def weighted(self, factors: "Parts") -> float:
        """Return the sum of the parts, each times its factor."""
        return sum(part * factor for part, factor in zip(self, factors, strict=True))


YIELD_FACTORS = {"weak": Parts(0.91, 0.82, 0.84), "strong": Parts(0.85, 0.85, 0.0)}  # Eqs. 20 and 32.
ULTIMATE_FACTORS = {"weak": Parts(1.35, 1.04, 0.42), "strong": Parts(0.95, 0.95, 0.0)}  # Eqs. 21 and 32.
UNSTIFFENED_FACTOR = 0.85  # Inferred from specimen WD500-hr0 in Table 6.
RANGE_MARGIN = 0.03  # Measured thicknesses lie this near the nominal ones.


class Extent(NamedTuple):
    """A quantity beside the span that the tests cover."""

    name: str
    value: float
    low: float
    high: float

    @property
    def inside(self) -> bool:
        return self.low * (1 - RANGE_MARGIN) <= self.value <= self.high * (1 + RANGE_MARGIN)

    @property
    def span(self) -> str:
        return f"{self.low:.3g}" if self.low == self.high else f"{self.low:.3g} to {self.high:.3g}"


@dataclass(frozen=True)
class Connection:
    """A beam flange welded to a filled tube that holds two diaphragms with an `opening` between them.

    On the weak axis the flange pulls across the opening, on the strong axis along it. `stiffener_depth = 0` is a
    plain diaphragm. `ld`, `l2` and `y4` replace the inferred lengths of the strong axis's mechanism.
    """

    axis: Literal["weak", "strong"]
    tube_width: float
    tube_thickness: float
    tube_fy: float
    tube_fu: float
    diaphragm_thickness: float
    diaphragm_fy: float
    diaphragm_fu: float
    opening: float
    flange_width: float
    fc: float
    stiffener_depth: float = 0.0
    stiffener_width: float = 0.0
    stiffener_thickness: float = 0.0
    air_hole: float = 0.032
    ld: float | None = None
    l2: float | None = None
    y4: float | None = None

    def __post_init__(self) -> None:
        require(self.axis in YIELD_FACTORS, "axis", 'must be "weak" or "strong".')
        optional = ("stiffener_depth", "stiffener_width", "stiffener_thickness", "air_hole")
        sizes = {name: size for name, size in vars(self).items() if name != "axis" and size is not None}
        require_not_negative(**{name: sizes.pop(name) for name in optional})
        require_positive(**sizes)
        require(self.tube_fu >= self.tube_fy, "tube_fu", "is below the yield strength.")
        require(self.diaphragm_fu >= self.diaphragm_fy, "diaphragm_fu", "is below the yield strength.")
        require(self.fc < 140e6, "fc", "the effective strength of eq. 3 vanishes at 140 MPa.")
        inside = self.tube_width - 2 * self.tube_thickness
        require(inside > 0, "tube_thickness", "the walls fill the tube.")
        for name in ("flange_width", "stiffener_width", "opening"):
            require(getattr(self, name) < inside, name, f"must be less than the tube's inside width, {mm(inside)}.")
        if self.stiffener_depth:
            require_positive(stiffener_width=self.stiffener_width, stiffener_thickness=self.stiffener_thickness)
            deep = self.stiffener_depth >= self.diaphragm_thickness
            require(deep, "stiffener_depth", "is less than the diaphragm's thickness.", "Give 0 for no stiffener.")
        require(self.reach > 0, "opening", "with the stiffeners it leaves no room for the diaphragms.")
        if self.axis == "strong":
            require(self.strong_y4 > 0, "opening", "is wider than the flange, which then misses the diaphragms.")
            return
        for name in ("ld", "l2", "y4"):
            require(getattr(self, name) is None, name, "applies to the strong axis only.", "Remove it.")
        require(
            self.air_hole < min(self.reach, self.y0), "air_hole", "does not fit in the diaphragm beside the flange."
        )

    @property
    def y(self) -> float:
        """From the flange's edge to the middle of the side wall."""
        return (self.tube_width - self.flange_width - self.tube_thickness) / 2

    @property
    def y0(self) -> float:
        """From the flange's edge to the inside of the side wall."""
        return (self.tube_width - self.flange_width) / 2 - self.tube_thickness

    @property
    def y1(self) -> float:
        """From the stiffener's end to the inside of the side wall."""
        return (self.tube_width - self.stiffener_width) / 2 - self.tube_thickness

    @property
    def reach(self) -> float:
        """Ld: how far a diaphragm reaches in from the wall; on the weak axis, as far as its stiffener."""
        stiffener = self.stiffener_thickness if self.anchored else 0.0
        return self.ld or (self.tube_width - self.opening) / 2 - self.tube_thickness - stiffener

    @property
    def strong_l2(self) -> float:
        return self.l2 or (self.y1 if self.stiffener_depth else self.y0)

    @property
    def strong_y4(self) -> float:
        return self.y4 or (self.flange_width - self.opening) / 2

    @property
    def anchored(self) -> bool:
        """Whether a stiffener bears on the concrete."""
        return self.axis == "weak" and self.stiffener_depth > 0

    @property
    def effective_fc(self) -> float:
        """Eq. 3."""
        return (0.7 - self.fc / 200e6) * self.fc

    @property
    def x(self) -> float:
        """The height of the wall's yield-line pattern that gives the least strength."""
        wall_alone = math.sqrt(self.y * (2 * self.y + self.flange_width) / 2)
        if not self.anchored:
            return wall_alone
        bounds = (1e-3 * wall_alone, 2 * wall_alone)
        return float(minimize_scalar(lambda x: self._tube(x) + self._concrete(x), bounds=bounds).x)

    def _tube(self, x: float) -> float:
        """Eqs. 13 and 28."""
        depth = self.stiffener_depth if self.anchored else self.diaphragm_thickness
        pattern = (2 * self.y + self.flange_width) / x + (2 * x + depth) / self.y
        return self.tube_thickness**2 * self.tube_fy * pattern

    def _concrete(self, x: float) -> float:
        if not self.anchored:
            return 0.0
        ld, y0, outstand = self.reach, self.y0, self.stiffener_depth - self.diaphragm_thickness
        if self.stiffener_width >= self.flange_width:  # Eq. 14.
            spread = (2 - self.y1 / y0) * (outstand / 2 + math.hypot(x, y0) / 3)
            return self.effective_fc * ld * (spread + self.flange_width / 2)
        e = self.y1 - y0  # Eq. 16.
        wedge = math.sqrt((1 + (e / ld) ** 2) * x**2 + y0**2) - e * x / ld + 2 * e
        return self.effective_fc * ((ld - e) * outstand / 2 + ld * self.stiffener_width / 2 + ld * wedge / 3)

    def _diaphragm(self) -> float:
        if self.axis == "weak":  # Eq. 12.
            width = self.reach - math.pi * self.air_hole**2 / 4 / self.y0
        else:  # Eq. 27.
            width = (self.reach + math.hypot(self.reach, self.strong_l2)) / 2 + self.strong_y4
        return width * self.diaphragm_thickness * self.diaphragm_fy

    @property
    def parts(self) -> Parts:
        """The rigid-plastic strengths, before the factors (Table 4)."""
        x = self.x
        return Parts(self._diaphragm(), self._tube(x), self._concrete(x))

    @property
    def yield_strength(self) -> float:
        """Eqs. 18 and 30."""
        return self.parts.weighted(YIELD_FACTORS[self.axis])

    @property
    def ultimate_strength(self) -> float:
        """Eqs. 19 and 31: the steel's parts at their tensile strengths."""
        diaphragm, tube, concrete = self.parts
        parts = Parts(diaphragm * self.diaphragm_fu / self.diaphragm_fy, tube * self.tube_fu / self.tube_fy, concrete)
        return parts.weighted(ULTIMATE_FACTORS[self.axis]) * (1.0 if self.stiffener_depth else UNSTIFFENED_FACTOR)

    @property
    def extents(self) -> list[Extent]:
        """Each proportion and strength beside the span of Tables 1 and 2; the strong axis has one specimen."""
        width = self.tube_width
        rows = [
            ("D (mm)", width * 1e3, (500, 850), (500, 500)),
            ("D/tc", width / self.tube_thickness, (20, 55.6), (31.2, 31.2)),
            ("D/td", width / self.diaphragm_thickness, (30.3, 38.6), (30.3, 31.2)),
            ("B/D", self.flange_width / width, (0.5, 0.5), (0.5, 0.5)),
            ("S/D", self.opening / width, (0.176, 0.2), (0.2, 0.2)),
            ("hr/D", self.stiffener_depth / width, (0.12 * bool(self.stiffener_depth), 0.28), (0.2, 0.2)),
            ("tube fy (MPa)", self.tube_fy / 1e6, (325, 372), (325, 372)),  # From the grade's design strength.
            ("diaphragm fy (MPa)", self.diaphragm_fy / 1e6, (325, 347), (325, 347)),
            ("fc (MPa)", self.fc / 1e6, (21.3, 60.6), (21.3, 60.6)),
        ]
        if self.stiffener_depth:
            rows.append(("br/D", self.stiffener_width / width, (0.3, 0.67), (0.556, 0.556)))
            rows.append(("tr/D", self.stiffener_thickness / width, (0.047, 0.051), (0.05, 0.051)))
        return [Extent(name, value, *(weak if self.axis == "weak" else strong)) for name, value, weak, strong in rows]

    @property
    def outside_tests(self) -> str:
        """What lies outside the tested range; empty if nothing does."""
        return "; ".join(f"{e.name} = {e.value:.3g}, tested {e.span}" for e in self.extents if not e.inside)
