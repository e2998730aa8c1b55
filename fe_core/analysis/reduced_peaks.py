"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A run's bounding box bounds every
response in it, so only the runs that could hold a new peak are opened.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from fe_core.compiling import lean_kernel
from fe_core.samples import Floats

Singles = NDArray[np.float32]
RUN = 8
MAJOR_AXES = 24
RESPONSES_AT_ONCE = 64
SHORTFALL = 1e-3  # Of a response's peak: an instant that comes this close stands for it.
DROPPED = 5e-3  # Of a response's root mean square: what the principal axes that are left out may hold.
SMALL_RESPONSE = 0.05  # Of the largest of its kind: a smaller response is resolved as if it were this large.


def mark_peaks(state: Floats, kinds: list[Floats], chosen: NDArray[np.bool_]) -> None:
    """Mark in `chosen` enough instants to hold the least and the greatest of each response.

    `state` has a row for each instant. Each of `kinds` has a row of weights on it for each response of one unit.
    """
    squares = state.T @ state / len(state)
    scale = np.sqrt(squares.diagonal())
    if not (scale.any() and any(map(len, kinds))):
        return
    scale = np.where(scale > 0, scale, 1.0)
    variances, axes = eigh(squares / np.outer(scale, scale), check_finite=False)
    kept = variances > 1e-12 * variances[-1]
    spread, axes = np.sqrt(variances[kept]), axes[:, kept]
    from_white = (scale[:, None] * axes * spread).astype(np.float32)
    counts = np.array([len(kind) for kind in kinds if len(kind)])
    weights = _normalised(np.concatenate(kinds, dtype=np.float32) @ from_white, counts)
    if not len(weights):
        return
    turn = eigh(weights.T @ weights, check_finite=False)[1][:, ::-1]
    weights = weights @ turn
    tails = np.cumsum(weights[:, ::-1] ** 2, axis=1).max(axis=0)
    rank = max(int(np.sum(tails > DROPPED**2)), 1)
    path = np.empty((-(-len(state) // RUN) * RUN, rank), np.float32)
    path[: len(state)] = state @ (axes / spread / scale[:, None] @ turn[:, :rank])
    path[len(state) :] = path[len(state) - 1]
    _mark_extremes(np.ascontiguousarray(weights[:, :rank]), path, chosen)


def _normalised(weights: Singles, counts: NDArray[np.intp]) -> Singles:
    """Scale each response by its root mean square, and leave out those that are nil beside others of their kind."""
    sizes = np.sqrt(np.einsum("ij,ij->i", weights, weights))
    floor = SMALL_RESPONSE * np.repeat(np.maximum.reduceat(sizes, np.cumsum(counts) - counts), counts)
    kept = sizes > SHORTFALL * floor
    return weights[kept] / np.maximum(sizes, floor)[kept, None]


def _mark_extremes(weights: Singles, path: Singles, chosen: NDArray[np.bool_]) -> None:
    runs = path.reshape(-1, RUN, path.shape[1])
    low, high = runs.min(axis=1), runs.max(axis=1)
    # The minor axes swing fast about zero, so a box centred there is nearly as tight and cheaper.
    centres = (high + low)[:, :MAJOR_AXES] / 2
    halves = np.maximum(high, -low)
    halves[:, :MAJOR_AXES] = high[:, :MAJOR_AXES] - centres
    marked = np.append(chosen, np.zeros(len(path) - len(chosen), bool))
    for first in range(0, len(weights), RESPONSES_AT_ONCE):
        some = weights[first : first + RESPONSES_AT_ONCE]
        middle, reach = some[:, :MAJOR_AXES] @ centres.T, abs(some) @ halves.T
        for signed, bounds in ((some, reach + middle), (-some, reach - middle)):
            _mark_greatest(signed, path, bounds, bounds.argmax(axis=1), marked)
    chosen[:] = marked[: len(chosen)]


@lean_kernel
def _mark_greatest(weights: Singles, path: Singles, bounds: Singles, likeliest: np.ndarray, marked: np.ndarray) -> None:
    for response in range(weights.shape[0]):
        best, best_marked, enough, instant = -np.inf, -np.inf, -np.inf, 0
        for visit in range(-1, bounds.shape[1]):
            run = likeliest[response] if visit < 0 else visit
            if bounds[response, run] < enough or visit == likeliest[response]:
                continue
            for step in range(run * RUN, (run + 1) * RUN):
                value = np.float32(0)
                for axis in range(weights.shape[1]):
                    value += weights[response, axis] * path[step, axis]
                if value > best:
                    best, instant = float(value), step
                if marked[step]:
                    best_marked = max(best_marked, float(value))
            enough = best - SHORTFALL * max(abs(best), 1.0)
        if best_marked < enough:
            marked[instant] = True
