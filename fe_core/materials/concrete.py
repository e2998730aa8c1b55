"""The highway-bridge concrete curve (Hoshikuma and others, 1997). Here compression is positive."""

from typing import Any

from fe_core.compiling import inlined

RESIDUAL_STRENGTH = 0.2


@inlined
def concrete_stress(concrete: Any, strain: float, plastic: float, largest: float) -> tuple[float, float]:
    """Return stress and slope, given the committed plastic and largest strains. A falling slope is given as zero."""
    if strain < plastic:
        return 0.0, 0.0
    if strain <= largest:
        return concrete.modulus * (strain - plastic), concrete.modulus
    if strain >= concrete.peak_strain:
        falling = concrete.strength - concrete.softening * (strain - concrete.peak_strain)
        return max(falling, RESIDUAL_STRENGTH * concrete.strength), 0.0
    linear_peak = concrete.modulus * concrete.peak_strain
    order = linear_peak / (linear_peak - concrete.strength)
    loss = (strain / concrete.peak_strain) ** (order - 1.0)
    return concrete.modulus * strain * (1.0 - loss / order), concrete.modulus * (1.0 - loss)
