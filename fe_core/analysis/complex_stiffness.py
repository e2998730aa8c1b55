"""The complex stiffness k (a + ib) that stands for a bilinear device at a given ductility.

Terazawa and Takeuchi (2018), Table 1.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fe_core.samples import Floats

Complexes = NDArray[np.complex128]
Linearisation = Literal["gsm", "adm", "dsm"]
LEAST_HARDENING = 1e-9  # ADM's damping is 0 / 0 without hardening; this much gives its limit.


def complex_stiffness(ductility: Floats, hardening: Floats, rule: Linearisation) -> Complexes:
    """Return a + ib, which is 1 up to a ductility of 1.

    GSM is the secant with the loop's area, ADM averages that damping over all smaller amplitudes, and DSM is the
    first harmonic of the loop.
    """
    mu, p = np.maximum(ductility, 1.0), hardening
    secant = (1 + p * (mu - 1)) / mu
    if rule == "adm":
        p = np.maximum(p, LEAST_HARDENING)
        mean_damping = 2 / (np.pi * mu * p) * (np.log1p(p * (mu - 1)) - p * np.log(mu))
        return secant * (1 + 2j * mean_damping)
    loop_area = 4 * (1 - p) * (mu - 1) / (np.pi * mu**2)
    if rule == "gsm":
        return secant + 1j * loop_area
    angle = np.arccos(1 - 2 / mu)
    return p + (1 - p) * (angle - np.sin(2 * angle) / 2) / np.pi + 1j * loop_area
