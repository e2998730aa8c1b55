"""Generalised response spectrum analysis: complex modes, iterated on each device's ductility.

Terazawa and Takeuchi (2018), section 2.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from fe_core.analysis.complex_modes import ComplexModes, combine, modal_peaks
from fe_core.analysis.complex_stiffness import Complexes, Linearisation, complex_stiffness
from fe_core.analysis.complex_system import ComplexSystem
from fe_core.analysis.reduction import Basis
from fe_core.analysis.spectrum import correlation
from fe_core.errors import ConvergenceError, ModelError
from fe_core.materials.link_laws import BILINEAR, DAMPER, GAP
from fe_core.samples import Floats, Samples

DisplacementSpectrum = Callable[[Floats, Floats], Floats]
"""The peak displacements of oscillators, from their periods and damping ratios."""
FIRST_DEPTH = 6
MEMORY = 3
RELAXATION = 0.8
PATIENCE = 6
REPEATED = 1e-3  # Roots this close are listed as one mode, since how they share their mass is arbitrary.


class GrsaSettings(NamedTuple):
    """`tolerance` bounds the last relative change of any ductility, and `basis_tolerance` the reduction's error."""

    rule: Linearisation = "gsm"
    tolerance: float = 0.005
    iterations: int = 200
    basis_tolerance: float = 0.02


class ModeTable(NamedTuple):
    """Modes that the ground excites, slowest first. `mass_ratio` is (mode, 3), and NaN along an axis at rest."""

    period: Floats
    damping: Floats
    mass_ratio: Floats


def untreatable(laws: np.ndarray) -> tuple[int, str] | None:
    """Return the first link that has no equivalent linear form here, and what it is."""
    kinds = {
        "a gap or one-way spring": laws["kind"] == GAP,
        "a brace that slips before it bears": (laws["kind"] == BILINEAR) & (laws["slack_out"] > 0),
        "a dashpot whose exponent is not 1": (laws["kind"] == DAMPER) & (laws["exponent"] != 1),
    }
    return next(((int(found.argmax()), kind) for kind, found in kinds.items() if found.any()), None)


class Grsa:
    """The converged state of a system under a spectrum along each of some axes, which are keyed 0, 1 and 2.

    Raises `ConvergenceError` if the ductilities do not settle.
    """

    def __init__(self, basis: Basis, spectra: Mapping[int, DisplacementSpectrum], settings: GrsaSettings) -> None:
        system = basis.system
        if fault := untreatable(system.laws):
            raise ModelError(f"A response spectrum cannot treat {fault[1]}.")
        self.system, self.spectra, self.settings = system, spectra, settings
        laws, self._axes = system.laws, np.array(list(spectra))
        self._hardening = laws["plastic_slope"] / np.where(laws["kind"] == DAMPER, 1, laws["stiffness"])
        self._hardening /= 1 + self._hardening
        self.ductility = np.ones(len(laws))
        self.iterations, self._depth = 0, FIRST_DEPTH
        self.basis, self._reduced = basis, ComplexSystem(basis.matrices, laws, self._axes)
        self._settle()
        while self._enlarge():
            self._settle()

    def _link_stiffness(self, ductility: Floats) -> Complexes:
        return self.system.laws["stiffness"] * complex_stiffness(ductility, self._hardening, self.settings.rule)

    def _solve(self) -> Floats:
        """Find the modes for the present ductilities, and return the ductilities that they give."""
        self._stiffness = self._link_stiffness(self.ductility)
        modes = self._modes = self._reduced.modes(self._stiffness, self._depth)
        frequency, damping = modes.frequency, modes.damping
        periods = 2 * np.pi / frequency
        self._displacements = np.array([spectrum(periods, damping) for spectrum in self.spectra.values()]).T
        self._correlation = correlation(frequency, damping)
        deformation = combine(self._modal(self._reduced.matrices.links @ modes.shapes), self._correlation)
        return deformation * self.system.laws["stiffness"] / self.system.laws["yield_force"]

    def _modal(self, responses: Complexes) -> Floats:
        return modal_peaks(self._modes, responses, self._displacements)

    def _settle(self) -> None:
        """Iterate on the logarithms of the ductilities, relaxed and with Anderson's acceleration.

        A record's jagged spectrum can defeat that, so each time progress stalls the relaxation is halved.
        """
        guesses: list[Floats] = []
        misses: list[Floats] = []
        relaxation, least, stalled = RELAXATION, np.inf, 0
        while self.iterations < self.settings.iterations:
            self.iterations += 1
            guess = np.log(self.ductility)
            miss = np.log(np.maximum(self._solve(), 1.0)) - guess
            largest = abs(miss).max(initial=0.0)
            if largest <= self.settings.tolerance:
                return
            if not np.isfinite(largest):
                break
            if misses and miss @ miss > misses[-1] @ misses[-1]:
                guesses, misses = [], []
            least, stalled = (largest, 0) if largest < least else (least, stalled + 1)
            if stalled == PATIENCE:
                relaxation, least, stalled = max(relaxation / 2, 0.05), np.inf, 0
            guesses, misses = [*guesses[-MEMORY:], guess], [*misses[-MEMORY:], miss]
            self.ductility = np.exp(np.maximum(guess + _accelerated(guesses, misses, relaxation), 0.0))
        raise ConvergenceError(f"the devices' ductilities did not settle in {self.iterations} iterations")

    def _enlarge(self) -> bool:
        """Add to the Krylov vectors or to the basis if either leaves too large an error, and return whether so."""
        modes, tolerance = self._modes, self.settings.basis_tolerance
        responses = (modes.shapes, self._reduced.imbalance(modes, self._stiffness))
        size, imbalance = (np.linalg.norm(combine(self._modal(part), self._correlation)) for part in responses)
        if imbalance > tolerance * size and self._depth < self.basis.size:
            self._depth += self._depth // 2
            return True
        _, basis = self.basis.refined(self._patterns(modes.shapes * modes.roots**2).T, float(size), tolerance)
        if basis is self.basis:
            return False
        self.basis = basis
        self._reduced = ComplexSystem(self.basis.matrices, self.system.laws, self._axes)
        return True

    def _patterns(self, responses: Complexes) -> Floats:
        """Return uncorrelated real patterns, a row each: the root of the sum of their squares is the CQC."""
        variances, axes = np.linalg.eigh(self._correlation)
        patterns = self._modal(responses) @ (axes * np.sqrt(np.maximum(variances, 0)))
        return patterns.transpose(0, 2, 1).reshape(len(patterns) * len(variances), len(responses))

    def peaks(self) -> Samples:
        """Return one instant that holds the size of each response's largest change from the base state."""
        modes, vectors, laws = self._modes, self.basis.vectors, self.system.laws
        size, axes = self.basis.size, len(self._axes)
        forces = self._reduced.link_forces(modes, self._stiffness)
        modal = self._patterns(np.vstack([modes.shapes, modes.shapes * modes.roots**2, forces]))
        # The mass that no mode carries, such as that on the supports, moves with the ground.
        shortest = np.array([1e-3])
        ground = np.array(
            [(2 * np.pi / shortest) ** 2 * sd(shortest, np.array([0.05])) for sd in self.spectra.values()]
        )
        rigid = np.zeros((axes, modal.shape[1] + 3))
        rigid[:, size : 2 * size] = -2 * ground * (modes.shapes * modes.roots @ modes.participation).real.T
        rigid[np.arange(axes), self._axes - 3] = ground[:, 0]
        patterns = np.vstack([np.hstack([modal, np.zeros((len(modal), 3))]), rigid])
        accelerations = np.hstack([patterns[:, size : 2 * size] @ vectors.T, patterns[:, -3:]])
        changes = self.system.changes(patterns[:, :size] @ vectors.T, patterns[:, 2 * size : -3], accelerations)
        peaks = Samples(*(np.sqrt(np.einsum("i...,i...->...", field, field))[None] for field in changes))
        peaks = peaks._replace(yielded=self.system.base.yielded.copy())
        peaks.acceleration[:] *= self.system.has_inertia
        # The complex stiffness has a yielded device's energy, not its force, which lies on the skeleton curve.
        yielded = self.ductility > 1
        members = self.system.link_members[yielded]
        elastic, strength = peaks.elongation[0, members] * laws["stiffness"][yielded], laws["yield_force"][yielded]
        peaks.axial_force[0, members] = np.minimum(elastic, strength + self._hardening[yielded] * (elastic - strength))
        peaks.yielded[0, members] = True
        return peaks

    def mode_table(self, yielded: bool) -> ModeTable:
        """Return the lowest modes that carry mass along the shaken axes, with the devices yielded or elastic."""
        stiffness = self._stiffness if yielded else self._link_stiffness(np.ones_like(self.ductility))
        modes: ComplexModes = self._reduced.modes(stiffness, max(self._depth, 3 * FIRST_DEPTH))
        distinct = np.flatnonzero(np.append(True, abs(np.diff(modes.roots)) > REPEATED * modes.frequency[1:]))
        mass = np.full((len(distinct), 3), np.nan)
        mass[:, self._axes] = (
            np.add.reduceat(modes.effective_mass(self._reduced.loads), distinct) / self._movable_mass()
        )
        notable = (abs(mass) > 1e-3).any(axis=1) & (modes.damping[distinct] < 0.99)
        kept = np.flatnonzero(notable)[: 3 * len(self._axes)]
        return ModeTable(2 * np.pi / modes.frequency[distinct[kept]], modes.damping[distinct[kept]], mass[kept])

    def _movable_mass(self) -> Floats:
        """Return G' M^-1 G along each shaken axis. Unknowns without mass take no load, so they may have any."""
        mass, loads = self.system.mass, self.system.ground_load[:, self._axes]
        diagonal = mass.diagonal()
        regular = csc_array(mass + diags_array(np.where(diagonal > 0, 1e-10 * diagonal, 1.0)))
        return np.maximum(np.sum(loads * splu(regular).solve(loads), axis=0), np.finfo(float).tiny)


def _accelerated(guesses: list[Floats], misses: list[Floats], relaxation: float) -> Floats:
    """Return the step from the last guess to where the misses so far suggest that they vanish."""
    step = relaxation * misses[-1]
    if len(misses) == 1:
        return step
    moves, changes = np.diff(guesses, axis=0), np.diff(misses, axis=0)
    normal = changes @ changes.T
    weights = np.linalg.solve(normal + (1e-6 * normal.trace() + 1e-30) * np.eye(len(normal)), changes @ misses[-1])
    accelerated = step - weights @ (moves + relaxation * changes)
    if accelerated @ step <= 0:  # It would lead to a state that the plain iteration runs away from.
        return step
    return accelerated * min(1.0, 5 * abs(step).max() / abs(accelerated).max())
