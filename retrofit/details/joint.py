"""The bearing-bolted joint between a brace's core and a slotted gusset (Sakai, Uehara and Nishimura, eqs. 6 to 11)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from retrofit.details.refusals import mm, require, require_positive
from retrofit.details.slip import slip_from_slot

BEARING_FACTOR = 1.875


class TearOut(NamedTuple):
    """A block of the gusset that could tear out: its areas in tension and in shear."""

    tension_area: float
    shear_area: float


@dataclass(frozen=True)
class Joint:
    """`lines` of bolts side by side, `gauge` apart, each of `bolts_per_line` at `pitch` along the force.

    `end_distance` and `edge_distance` run from the centre of a slot to the gusset's end and side. Slots are as wide
    as the core's holes, and `net_area` is the core's section through those holes.
    """

    bolt: float
    hole: float
    slot: float
    lines: int
    bolts_per_line: int
    pitch: float
    gauge: float
    end_distance: float
    edge_distance: float
    shear_planes: int
    bolt_fy: float
    net_area: float
    core_fy: float
    gusset_thickness: float
    gusset_fy: float

    def __post_init__(self) -> None:
        unused = {"gauge": self.lines == 1, "pitch": self.bolts_per_line == 1}
        require_positive(**{name: size for name, size in vars(self).items() if not unused.get(name)})
        slip_from_slot(self.slot, self.hole, self.bolt)
        require(self.slot >= self.hole, "slot", f"{mm(self.slot)} is shorter than it is wide.", "Lengthen the slot.")
        for name, least, fault in (
            ("pitch", self.slot, "the slots run into each other"),
            ("gauge", self.hole, "the lines of slots run into each other"),
            ("end_distance", self.slot / 2, "the slot breaks through the gusset's end"),
            ("edge_distance", self.hole / 2, "the slot breaks through the gusset's side"),
        ):
            size = getattr(self, name)
            require(unused.get(name) or size > least, name, f"at {mm(size)} {fault}.", f"It must exceed {mm(least)}.")

    @property
    def bolts(self) -> int:
        return self.lines * self.bolts_per_line

    @property
    def bolt_strength(self) -> float:
        """Eq. 8: the bolts' shanks yield in shear."""
        return self.bolts * self.shear_planes * self.bolt_fy / math.sqrt(3) * math.pi * self.bolt**2 / 4

    @property
    def net_section_strength(self) -> float:
        """Eq. 9: the core yields through its holes."""
        return self.net_area * self.core_fy

    @property
    def bearing_strength(self) -> float:
        """Eq. 11, for all the slots."""
        return self.bolts * BEARING_FACTOR * self.gusset_fy * self.gusset_thickness * self.bolt

    @property
    def end_length(self) -> float:
        """From the gusset's end to a bolt that bears on its slot. This gives the paper's 216 kN for one bolt."""
        return self.end_distance - (self.slot - self.hole) / 2

    @property
    def inner_length(self) -> float:
        """The pitch, less what a slot removes beyond a round hole."""
        return self.pitch - (self.slot - self.hole)

    @property
    def tear_outs(self) -> dict[str, TearOut]:
        """The block between the outer lines, the two blocks outside them, and a plug ahead of every bolt."""
        t, behind = self.gusset_thickness, self.bolts_per_line - 1
        along = self.end_length + behind * self.inner_length
        plugs = self.end_length + behind * min(self.end_length, self.inner_length - self.hole / 2)
        between = (self.lines - 1) * (self.gauge - self.hole)
        modes = {
            "inner": TearOut(between * t, 2 * along * t),
            "outer": TearOut((2 * self.edge_distance - self.hole) * t, 2 * along * t),
            "end": TearOut(0.0, 2 * self.lines * plugs * t),
        }
        if self.lines == 1:  # Nothing lies between the lines, and the outer blocks leave the bolts behind.
            del modes["inner"], modes["outer"]
        return modes

    def tear_out_strength(self, mode: str) -> float:
        """Return eq. 10 for one of `tear_outs`."""
        block = self.tear_outs[mode]
        return (block.tension_area + 0.5 * block.shear_area) * self.gusset_fy

    @property
    def yield_strength(self) -> float:
        """Eq. 7."""
        return min(self.bolt_strength, self.net_section_strength, *map(self.tear_out_strength, self.tear_outs))

    @property
    def tension_strength(self) -> float:
        return min(self.yield_strength, self.bearing_strength)

    @property
    def compression_strength(self) -> float:
        return min(self.bolt_strength, self.bearing_strength)
