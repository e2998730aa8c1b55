"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A run's bounding box bounds every
response in it, so only the runs that could hold a new peak are opened.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpstrf

from fe_core.compiling import inlined, kernel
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
def mark_extremes_of_columns(values: NDArray[np.floating], chosen: Marks) -> None:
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
            mark_extremes_of_columns(state.astype(np.float32) @ np.concatenate(kinds, dtype=np.float32).T, chosen)
        return
    some = state[:: 3 if len(state) > 3000 else 1]
    squares = some.T @ some / len(some)
    scale = np.sqrt(np.where(squares.diagonal() > 0, squares.diagonal(), 1.0))
    triangle, order, independent, _ = dpstrf(squares / np.outer(scale, scale), tol=1e-12)
    triangle, order = np.triu(triangle[:independent]), order - 1
    from_white = (scale[:, None] * triangle.T[np.argsort(order)]).astype(np.float32)
    weights = _normalised(np.concatenate(kinds, dtype=np.float32) @ from_white, counts, precision)
    if not len(weights):
        return
    turn = np.linalg.eigh(weights.T @ weights)[1][:, ::-1].copy()
    weights = weights @ turn
    rank = _rank(weights, DROPPED * precision)
    to_path, pivots = np.zeros((len(scale), rank), np.float32), order[:independent]
    to_path[pivots] = solve_triangular(triangle[:, :independent], turn[:, :rank]) / scale[pivots, None]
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
    centres, halves = _boxes(path)
    for first in range(0, len(weights), RESPONSES_AT_ONCE):
        some = weights[first : first + RESPONSES_AT_ONCE]
        _mark_within(some, path, (some[:, :MAJOR_AXES] @ centres, abs(some) @ halves), marked, precision)


@kernel
def _boxes(path: Singles) -> tuple[Singles, Singles]:
    """Return (axis, run): centres and half widths. The minor axes swing fast about zero, so they are centred there."""
    runs, rank = path.shape[0] // RUN, path.shape[1]
    centres, halves = np.empty((min(rank, MAJOR_AXES), runs), np.float32), np.empty((rank, runs), np.float32)
    for run in range(runs):
        for axis in range(rank):
            low = high = path[run * RUN, axis]
            for step in range(run * RUN + 1, (run + 1) * RUN):
                low, high = min(low, path[step, axis]), max(high, path[step, axis])
            if axis < MAJOR_AXES:
                centres[axis, run], halves[axis, run] = (high + low) / 2, (high - low) / 2
            else:
                halves[axis, run] = max(high, -low)
    return centres, halves


@inlined
def _highest(bits: NDArray[np.int32]) -> int:
    """Return where a greatest float is, from its bits: they sort as positive floats do, and these loops vectorise."""
    greatest, found = bits[0], np.int32(0)
    for k in range(bits.size):
        greatest = max(greatest, bits[k])
    for k in range(bits.size):
        found = max(found, np.int32(k) if bits[k] == greatest else np.int32(0))
    return int(found)


@inlined
def _open_run(weights: Singles, response: int, path: Singles, run: int, values: Singles) -> None:
    """Compute a response at each step of a run, four at a time so that each weight is loaded once."""
    for step in range(0, RUN, 4):
        row = max(run * RUN + step, 0)
        a = b = c = d = np.float32(0)
        for axis in range(weights.shape[1]):
            weight = weights[response, axis]
            a, b = a + weight * path[row, axis], b + weight * path[row + 1, axis]
            c, d = c + weight * path[row + 2, axis], d + weight * path[row + 3, axis]
        values[step], values[step + 1], values[step + 2], values[step + 3] = a, b, c, d


@inlined
def _queue_hopeful(ceiling: Singles, enough: np.float32, flags: tuple, queue: NDArray[np.int64]) -> int:
    """Queue the runs that could be enough, and return the length. `flags` is one array as bytes and as words."""
    hopeful, eights = flags
    for run in range(ceiling.size):
        hopeful[run] = ceiling[run] >= enough
    count = 1
    for eight in range(eights.size):
        if eights[eight]:
            for run in range(8 * eight, 8 * eight + 8):
                queue[count] = run
                count += hopeful[run]
    return count


@kernel
def _mark_within(weights: Singles, path: Singles, bounds: tuple, marked: Marks, precision: float) -> None:
    """`bounds` holds each response's middle and reach in each run."""
    middle, reach = bounds
    runs = middle.shape[1]
    ceiling, values, queue = np.empty(runs, np.float32), np.empty(RUN, np.float32), np.empty(runs + 2, np.int64)
    hopeful = np.zeros(runs + -runs % 8, np.uint8)
    bits, flags = ceiling.view(np.int32), (hopeful, hopeful.view(np.uint64))
    for response in range(weights.shape[0]):
        for sign in (np.float32(1), np.float32(-1)):
            for run in range(runs):
                ceiling[run] = reach[response, run] + sign * middle[response, run]
            queue[0], count, visit, instant = _highest(bits), 1, 0, 0
            best = best_marked = enough = np.float32(-np.inf)
            while visit < count:
                run, visit = int(queue[visit]), visit + 1
                if ceiling[run] < enough:
                    continue
                _open_run(weights, response, path, run, values)
                for step in range(RUN):
                    value = sign * values[step]
                    if value >= enough:
                        instant, best = run * RUN + step if value > best else instant, max(best, value)
                        best_marked = max(best_marked, value) if marked[run * RUN + step] else best_marked
                enough, ceiling[run] = np.float32(best - precision * max(abs(float(best)), 1.0)), -np.inf
                if visit == 1:
                    count = _queue_hopeful(ceiling, enough, flags, queue)
            if best_marked < enough:
                marked[instant] = True
