"""Response spectrum analysis by the complete quadratic combination."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from fe_core.analysis.modal import Modes
from fe_core.errors import ModelError
from fe_core.linear_system import LINEAR_FIELDS
from fe_core.linearisation import linearise
from fe_core.samples import Samples
from fe_core.structure import Structure


def correlation(omega: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """Return Der Kiureghian's coefficients between modes of these circular frequencies and damping ratios."""
    r, first, second = omega[None, :] / omega[:, None], damping[:, None], damping[None, :]
    top = 8 * np.sqrt(first * second) * (first + r * second) * r**1.5
    bottom = (1 - r**2) ** 2 + 4 * first * second * r * (1 + r**2) + 4 * (first**2 + second**2) * r**2
    return np.divide(top, bottom, out=np.ones_like(r), where=bottom > 1e-12)


def response_spectrum(
    structure: Structure,
    modes: Modes,
    spectra: Mapping[str, Callable[[np.ndarray], np.ndarray]],
    damping_ratio: float | np.ndarray = 0.05,
    combination: Literal["srss", "100-30"] = "srss",
) -> Samples:
    """Return the peak sizes of the elastic response as one instant, without the loads that the structure holds.

    `spectra` gives, for any of x, y and z, the pseudo-acceleration at an array of periods.
    """
    if not spectra or set(spectra) - set("xyz") or combination not in ("srss", "100-30"):
        raise ModelError('Give spectra for any of "x", "y" and "z", combined by "srss" or "100-30".')
    omega = 2 * np.pi / modes.periods
    weights = correlation(omega, np.broadcast_to(np.asarray(damping_ratio, float), omega.shape))
    unit = linearise(structure, links_apart=False).changes(modes.vectors.T, np.zeros((len(omega), 0)))
    unit.acceleration[:] = unit.displacement[:, :, :3] * omega[:, None, None] ** 2
    amplitudes = [modes.participation[:, "xyz".index(a)] * psa(modes.periods) / omega**2 for a, psa in spectra.items()]
    peaks = structure.blank_samples(1)
    for name in (*LINEAR_FIELDS, "acceleration"):
        out = getattr(peaks, name)
        modal = np.array(amplitudes)[:, :, None] * getattr(unit, name).reshape(len(omega), out.size)
        each = np.sqrt(np.maximum((modal * (weights @ modal)).sum(axis=1), 0.0))
        total = (
            np.linalg.norm(each, axis=0) if combination == "srss" else 0.7 * each.max(axis=0) + 0.3 * each.sum(axis=0)
        )
        out[:] = total.reshape(out.shape)
    return peaks
