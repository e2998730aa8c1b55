"""A brace's law under a cyclic test."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fe_core.compiling import kernel
from fe_core.materials import Law
from fe_core.materials.link_laws import STATIC, commit_law, law_records, respond
from fe_core.samples import Floats


def cyclic_targets(amplitudes: Sequence[float], cycles: int) -> list[float]:
    """Return the turning points of a test that begins in compression and ends at zero elongation."""
    return [sign * amplitude for amplitude in amplitudes for _ in range(cycles) for sign in (-1, 1)] + [0.0]


def path_through(targets: Sequence[float], step: float) -> Floats:
    """Return elongations from zero through each target, at most `step` apart."""
    legs = [np.linspace(a, b, int(abs(b - a) / step) + 2)[1:] for a, b in pairwise([0.0, *targets])]
    return np.concatenate([np.zeros(1), *legs])


@kernel
def _follow(laws: np.ndarray, elongation: Floats) -> Floats:
    force = np.empty_like(elongation)
    for step in range(elongation.size):
        respond(laws[0], elongation[step], STATIC)
        commit_law(laws[0])
        force[step] = laws[0].force
    return force


def forces_along(law: Law, elongation: Floats) -> Floats:
    """Return the force at each elongation of a history, by the law that the analyses use."""
    return _follow(law_records([law]), np.ascontiguousarray(elongation, float))
