"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A run's bounding box bounds every
response in it, so only the runs that could hold a new peak are opened.
"""

import numpy as np
from numpy.typing import NDArray

from fe_core.compiling import kernel, lean_kernel
from fe_core.samples import Floats

Singles = NDArray[np.float32]
Marks = NDArray[np.bool_]
RUN = 8
LANES = 8
MAJOR_AXES = 16
RESPONSES_AT_ONCE = 64
FEW_RESPONSES = 150  # So few are cheaper to compute at every step.
DROPPED = 5  # Times the precision: the share of a response's root mean square that the axes left out may hold.
SMALL_RESPONSE = 0.05  # Of the largest of its kind: a smaller response is resolved as if it were this large.


@kernel
def mark_extremes_of_columns(values: Floats, chosen: Marks) -> None:
    """Mark the rows that hold each column's least and greatest value."""
    low, high = values[0].copy(), values[0].copy()
    lowest, highest = np.zeros(low.size, np.int64), np.zeros(low.size, np.int64)
    for row in range(values.shape[0]):
        for column in range(low.size):
            value = values[row, column]
            lowest[column] = row if value < low[column] else lowest[column]
            highest[column] = row if value > high[column] else highest[column]
            low[column], high[column] = min(low[column], value), max(high[column], value)
    for column in range(low.size):
        chosen[lowest[column]] = chosen[highest[column]] = True


def mark_peaks(state: Floats, kinds: list[Floats], chosen: Marks, precision: float) -> None:
    """Mark in `chosen` enough instants to hold the least and the greatest of each response, to a relative precision.

    `state` has a row for each instant. Each of `kinds` has a row of weights on it for each response of one unit.
    """
    counts = np.array([len(kind) for kind in kinds if len(kind)], np.intp)
    if counts.sum() <= FEW_RESPONSES:
        if counts.size:
            mark_extremes_of_columns(state @ np.vstack(kinds).T, chosen)
        return
    some = state[:: 3 if len(state) > 3000 else 1]
    squares = some.T @ some / len(some)
    scale = np.sqrt(np.where(squares.diagonal() > 0, squares.diagonal(), 1.0))
    variances, axes = np.linalg.eigh(squares / np.outer(scale, scale))
    kept = variances > 1e-12 * variances[-1]
    spread, axes = np.sqrt(variances[kept]), axes[:, kept]
    from_white = (scale[:, None] * axes * spread).astype(np.float32)
    weights = _normalised(np.concatenate(kinds, dtype=np.float32) @ from_white, counts, precision)
    if not len(weights):
        return
    turn = np.linalg.eigh(weights.T @ weights)[1][:, ::-1]
    weights = weights @ turn
    rank = _rank(weights, DROPPED * precision)
    to_path = (axes / spread / scale[:, None] @ turn[:, :rank]).astype(np.float32)
    path = np.empty((-(-len(state) // RUN) * RUN, rank), np.float32)
    np.matmul(state.astype(np.float32), to_path, out=path[: len(state)])
    path[len(state) :] = path[len(state) - 1]
    marked = np.append(chosen, np.zeros(len(path) - len(chosen), bool))
    _mark_by_bounds(np.ascontiguousarray(weights[:, :rank]), path, marked, precision)
    chosen[:] = marked[: len(chosen)]


def _normalised(weights: Singles, counts: NDArray[np.intp], precision: float) -> Singles:
    """Scale each response by its root mean square, and leave out those that are nil beside others of their kind."""
    sizes = np.sqrt(np.einsum("ij,ij->i", weights, weights))
    floor = SMALL_RESPONSE * np.repeat(np.maximum.reduceat(sizes, np.cumsum(counts) - counts), counts)
    kept = sizes > precision * floor
    return weights[kept] / np.maximum(sizes, floor)[kept, None]


def _rank(weights: Singles, dropped: float) -> int:
    """Return how many leading columns hold all but so much of every row, in whole vector registers."""
    tails, rank = np.zeros(len(weights)), weights.shape[1]
    for first in range((rank - 1) // LANES * LANES, 0, -LANES):
        tails += np.einsum("ij,ij->i", weights[:, first:rank], weights[:, first:rank])
        if tails.max() > dropped**2:
            break
        rank = first
    return rank


def _mark_by_bounds(weights: Singles, path: Singles, marked: Marks, precision: float) -> None:
    runs = path.reshape(-1, RUN, path.shape[1])
    low, high = runs.min(axis=1), runs.max(axis=1)
    # The minor axes swing fast about zero, so a box centred there is nearly as tight and cheaper.
    centres, halves = (high + low)[:, :MAJOR_AXES] / 2, np.maximum(high, -low)
    halves[:, :MAJOR_AXES] = high[:, :MAJOR_AXES] - centres
    centres, halves = centres.T.copy(), halves.T.copy()
    for first in range(0, len(weights), RESPONSES_AT_ONCE):
        some = weights[first : first + RESPONSES_AT_ONCE]
        middle, reach = some[:, :MAJOR_AXES] @ centres, abs(some) @ halves
        for signed, bounds in ((some, reach + middle), (-some, reach - middle)):
            _mark_greatest(signed, path, (bounds, bounds.argmax(axis=1)), marked, precision)


@lean_kernel
def _mark_greatest(weights: Singles, path: Singles, bounds: tuple, marked: Marks, precision: float) -> None:
    """`bounds` holds each response's upper bound in each run, and the run where that is highest."""
    ceiling, likeliest = bounds
    runs = ceiling.shape[1]
    for response in range(weights.shape[0]):
        best = best_marked = np.float32(-np.inf)
        run, visited, instant = likeliest[response], -1, 0
        while run < runs:
            for step in range(run * RUN, (run + 1) * RUN):
                value = np.float32(0)
                for axis in range(weights.shape[1]):
                    value += weights[response, axis] * path[step, axis]
                instant, best = step if value > best else instant, max(best, value)
                best_marked = max(best_marked, value) if marked[step] else best_marked
            enough = np.float32(best - precision * max(abs(best), 1.0))
            ceiling[response, run] = -np.inf
            visited += 1
            while visited < runs and ceiling[response, np.uint64(visited)] < enough:
                visited += 1
            run = visited
        if best_marked < enough:
            marked[instant] = True
