"""Modes of a small system with viscous damping and complex stiffness, and their modified CQC.

Terazawa and Takeuchi (2018), eqs. 2 and 7, after Sinha and Igusa (1995).
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import zgeev, zgesv

from fe_core.analysis.complex_stiffness import Complexes
from fe_core.errors import ConvergenceError
from fe_core.samples import Floats

RIGID = 1e-9  # A root this many times slower than another makes that one as good as infinite.
ON_AXIS = 0.02  # The sine of the largest angle from the real axis at which a root counts as overdamped.


class ComplexModes(NamedTuple):
    """The response to a load p f(t) is the sum over modes of 2 Re(shape x participation x y), with y' = root y + f."""

    roots: Complexes
    shapes: Complexes
    """(coordinate, mode)."""
    participation: Complexes
    """(mode, load). An overdamped root has no conjugate, and so carries half of its residue here."""

    @property
    def frequency(self) -> Floats:
        return np.abs(self.roots)

    @property
    def damping(self) -> Floats:
        return np.maximum(-self.roots.real / abs(self.roots), 0.0)

    def effective_mass(self, loads: Floats) -> Floats:
        """Return (mode, load), for loads that are the inertia of a unit acceleration."""
        return 2 * (self.roots[:, None] * self.participation * (self.shapes.T @ loads)).real


def complex_modes(mass_root: Complexes, damping: Complexes, stiffness: Complexes, loads: Complexes) -> ComplexModes:
    """Return the modes, slowest first, of a system whose mass is `mass_root` times its conjugate transpose.

    The problem is solved for the roots' reciprocals, so the mass may be singular. Participation comes from the inverse
    of all the eigenvectors, which unlike their transpose is right for any basis of repeated modes.
    """
    size, rank = mass_root.shape
    *_, deflections, singular = zgesv(stiffness, np.hstack([-damping, -mass_root, loads]))
    matrix = np.zeros((size + rank, size + rank), complex)
    matrix[:size], matrix[size:, :size] = deflections[:, : size + rank], mass_root.conj().T
    if singular or not np.isfinite(matrix).all():
        raise ConvergenceError("the equivalent stiffness is singular")
    reciprocals, _, vectors, failed = zgeev(matrix, compute_vl=False)
    static = np.zeros((size + rank, loads.shape[1]), complex)
    static[:size] = deflections[:, size + rank :]
    *_, shares, defective = zgesv(vectors, static)
    if failed or defective:
        raise ConvergenceError("the complex modes could not be found")
    sizes = abs(reciprocals)
    real = (abs(reciprocals.imag) < ON_AXIS * sizes) & (reciprocals.real < 0)
    kept = np.flatnonzero(((reciprocals.imag < 0) | real) & (sizes > RIGID * sizes.max()))
    kept = kept[np.argsort(-sizes[kept], kind="stable")]
    roots = 1 / reciprocals[kept]
    return ComplexModes(roots, vectors[:size, kept], (np.where(real[kept], -0.5, -1) * roots)[:, None] * shares[kept])


def modal_peaks(modes: ComplexModes, responses: Complexes, displacements: Floats) -> Floats:
    """Return (load and part, response, mode): each mode's peak in phase with its displacement, and with its velocity.

    `responses` is (response, mode), each mode's shape as those responses see it. `displacements` is the spectrum at
    each (mode, load).
    """
    residues = responses * (2 * modes.participation * displacements).T[:, None, :]
    return np.concatenate([-(residues * modes.roots.conj()).real, residues.real * modes.frequency])


def combine(peaks: Floats, correlations: Floats) -> Floats:
    """Return each response's peak: CQC over the modes, and the root of the sum of squares over the loads."""
    return np.sqrt(np.maximum((peaks @ correlations * peaks).sum(axis=(0, 2)), 0.0))
