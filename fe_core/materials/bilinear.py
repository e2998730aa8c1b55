"""Bilinear kinematic hardening, for a fibre's stress or a link's force."""

from fe_core.compiling import inlined


def plastic_modulus(modulus: float, hardening: float) -> float:
    """Return the slope of stress against plastic strain."""
    return modulus * hardening / (1 - hardening)


@inlined
def plastic_flow(modulus: float, strength: float, plastic_slope: float, strain: float, plastic: float) -> float:
    """Return the plastic strain that is added on the way from the committed state to `strain`."""
    shifted = modulus * (strain - plastic) - plastic_slope * plastic
    above, below = shifted - strength, shifted + strength
    excess = (above if above > 0.0 else 0.0) + (below if below < 0.0 else 0.0)
    return excess / (modulus + plastic_slope)
