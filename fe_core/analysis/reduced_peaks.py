"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A run's bounding box bounds every
response in it, so only the runs that could hold a new peak are opened.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from fe_core.compiling import kernel
from fe_core.samples import Floats

Singles = NDArray[np.float32]
RUN = 16
SHORTFALL = 1e-3  # Of a response's peak: an instant that comes this close stands for it.
DROPPED = 1e-3  # Of a response's root mean square: what the principal axes that are left out may hold.
SMALL_RESPONSE = 0.02  # Of the largest of its kind: a smaller response is resolved as if it were this large.


def mark_peaks(state: Floats, kinds: list[Floats], chosen: NDArray[np.bool_]) -> None:
    """Mark in `chosen` enough instants to hold the least and the greatest of each response.

    `state` has a row for each instant. Each of `kinds` has a row of weights on it for each response of one unit.
    """
    squares = state.T @ state / len(state)
    scale = np.sqrt(squares.diagonal())
    if not scale.any():
        return
    scale = np.where(scale > 0, scale, 1.0)
    variances, axes = eigh(squares / np.outer(scale, scale), check_finite=False)
    kept = variances > 1e-12 * variances[-1]
    spread, axes = np.sqrt(variances[kept]), axes[:, kept]
    from_white = (scale[:, None] * axes * spread).astype(np.float32)
    weights = np.vstack([_normalised(kind.astype(np.float32) @ from_white) for kind in kinds])
    if not len(weights):
        return
    turn = eigh(weights.T @ weights, check_finite=False)[1][:, ::-1]
    weights = weights @ turn
    tails = np.cumsum(weights[:, ::-1] ** 2, axis=1).max(axis=0)
    rank = max(int(np.sum(tails > DROPPED**2)), 1)
    path = np.zeros((rank, -(-len(state) // RUN) * RUN), np.float32)
    path[:, : len(state)] = (axes / spread / scale[:, None] @ turn[:, :rank]).T @ state.T
    path[:, len(state) :] = path[:, len(state) - 1 : len(state)]
    _search(np.ascontiguousarray(weights[:, :rank]), path, chosen)


def _normalised(weights: Singles) -> Singles:
    """Scale each response of a kind by its root mean square, and leave out those that are nil."""
    sizes = np.sqrt(np.einsum("ij,ij->i", weights, weights))
    floor = SMALL_RESPONSE * sizes.max(initial=0)
    kept = sizes > DROPPED * floor
    return weights[kept] / np.maximum(sizes[kept], floor)[:, None]


@kernel
def _search(weights: Singles, path: Singles, chosen: NDArray[np.bool_]) -> None:
    rank, runs = path.shape[0], path.shape[1] // RUN
    centres, halves = np.empty((rank, runs), np.float32), np.empty((rank, runs), np.float32)
    for axis in range(rank):
        for run in range(runs):
            low = high = path[axis, run * RUN]
            for step in range(run * RUN + 1, (run + 1) * RUN):
                low, high = min(low, path[axis, step]), max(high, path[axis, step])
            centres[axis, run], halves[axis, run] = (high + low) / 2, (high - low) / 2
    middle, reach = weights @ centres, np.abs(weights) @ halves
    values, marked = np.empty(RUN, np.float32), np.zeros(path.shape[1], np.bool_)
    marked[: chosen.size] = chosen
    for response in range(weights.shape[0]):
        for sign in (np.float32(1), np.float32(-1)):
            likeliest = 0
            for run in range(runs):
                if sign * middle[response, run] > sign * middle[response, likeliest]:
                    likeliest = run
            best, best_marked, instant, enough = -np.inf, -np.inf, 0, -np.inf
            for visit in range(-1, runs):
                run = likeliest if visit < 0 else visit
                if sign * middle[response, run] + reach[response, run] < enough or visit == likeliest:
                    continue
                values[:] = 0
                for axis in range(rank):
                    weight, steps = sign * weights[response, axis], path[axis, run * RUN : (run + 1) * RUN]
                    for step in range(RUN):
                        values[step] += weight * steps[step]
                for step in range(RUN):
                    if values[step] > best:
                        best, instant = values[step], run * RUN + step
                    if marked[run * RUN + step]:
                        best_marked = max(best_marked, values[step])
                enough = best - SHORTFALL * max(abs(best), 1.0)
            if best_marked < enough:
                marked[instant] = chosen[min(instant, chosen.size - 1)] = True
