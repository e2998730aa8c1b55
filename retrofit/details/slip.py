"""The free travel of a delayed brace, to each side of the centre (Sakai, Uehara and Nishimura, eqs. 1 and 2)."""

import math

from retrofit.details.refusals import mm, require, require_not_negative, require_positive


def slip_from_slot(slot: float, hole: float, bolt: float) -> float:
    """Return the slip of a brace with slots of this length in the gussets at both of its ends."""
    require_positive(slot=slot, hole=hole, bolt=bolt)
    require(hole >= bolt, "hole", f"{mm(hole)} is smaller than the {mm(bolt)} bolt.", "Enlarge the hole.")
    require(slot >= bolt, "slot", f"{mm(slot)} is shorter than the {mm(bolt)} bolt.", "Give the slot's whole length.")
    return slot - bolt + hole - bolt


def slip_from_drift(drift: float, height: float, angle: float) -> float:
    """Return the slip with which a brace at `angle` (radians above the horizontal) engages at this storey drift."""
    require_not_negative(drift=drift)
    return drift * elongation_per_drift(height, angle)


def elongation_per_drift(height: float, angle: float) -> float:
    """Return a brace's change of length for a unit drift angle of its storey."""
    require_positive(height=height)
    require(0 < angle < math.pi / 2, "angle", "a brace must be neither level nor vertical to follow a storey's drift.")
    return height * math.cos(angle)
