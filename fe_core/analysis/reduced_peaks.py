"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A response is summed in a run a few
axes at a time, and given up as soon as the axes that remain could not carry it to a new peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dpstrf

from fe_core.compiling import kernel, subroutine
from fe_core.lanes import Lanes, larger, largest, load, store
from fe_core.samples import Singles

Marks = NDArray[np.bool_]
Indices = NDArray[np.intp]
RUN = 32
AXES_AT_ONCE = 8
RESPONSES_AT_ONCE = 512
FEW_RESPONSES = 100  # So few are cheaper to compute at every step.
DROPPED = 5  # Times the precision: the share of a response's root mean square that the axes left out may hold.
SMALL_RESPONSE = 0.05  # Of the largest of its kind: a smaller response is resolved as if it were this large.


class _Path(NamedTuple):
    axes: Singles
    """(axis, step)"""
    beyond: Singles
    """(group of axes, step): the norm over the axes that come after the group."""


@kernel
def mark_extremes_of_columns(values: Singles, chosen: Marks) -> None:
    """Mark the rows that hold each column's least and greatest value."""
    low, high = values[0].copy(), values[0].copy()
    lowest, highest = np.zeros(low.size, np.int32), np.zeros(low.size, np.int32)
    for row in range(values.shape[0]):
        for column in range(low.size):
            value = values[row, column]
            lowest[column] = row if value < low[column] else lowest[column]
            highest[column] = row if value > high[column] else highest[column]
            low[column], high[column] = min(low[column], value), max(high[column], value)
    for column in range(low.size):
        chosen[lowest[column]] = chosen[highest[column]] = True


def mark_peaks(state: Singles, kinds: list[Singles], chosen: Marks, precision: float) -> None:
    """Mark in `chosen` enough instants to hold the least and the greatest of each response, to a relative precision.

    `state` has a row for each instant. Each of `kinds` has a row of weights on it for each response of one unit.
    """
    counts = np.array([len(kind) for kind in kinds if len(kind)], np.intp)
    if not counts.size:
        return
    state, weights = np.asarray(state, np.float32), np.concatenate(kinds, dtype=np.float32)
    if len(weights) <= FEW_RESPONSES:
        mark_extremes_of_columns(state @ weights.T, chosen)
    elif turned := _principal(state, weights, counts, precision):
        _mark_by_bounds(*turned, chosen, precision)


def _principal(
    state: Singles, weights: Singles, counts: Indices, precision: float
) -> tuple[Singles, Singles] | None:
    """Return (response, axis) and (axis, step), on uncorrelated axes of unit variance, the most telling first."""
    some = state[:: 4 if len(state) > 3000 else 1].astype(float)
    squares = some.T @ some / len(some)
    scale = np.sqrt(np.where(squares.diagonal() > 0, squares.diagonal(), 1.0))
    triangle, order, independent, _ = dpstrf(squares / np.outer(scale, scale), tol=1e-12)
    triangle, order = np.triu(triangle[:independent]), order - 1
    from_white = (scale[:, None] * triangle.T[np.argsort(order)]).astype(np.float32)
    weights = _normalised(weights @ from_white, counts, precision)
    if not len(weights):
        return None
    turn = np.linalg.eigh(weights.T @ weights)[1][:, ::-1]
    turn = np.pad(turn, ((0, 0), (0, -independent % AXES_AT_ONCE)))
    weights = weights @ turn
    rank = AXES_AT_ONCE * (1 + np.count_nonzero(_beyond(weights.T).max(axis=1) > DROPPED * precision))
    to_axes, pivots = np.zeros((len(scale), rank), np.float32), order[:independent]
    to_axes[pivots] = solve_triangular(triangle[:, :independent], turn[:, :rank]) / scale[pivots, None]
    axes = np.empty((rank, len(state) + -len(state) % RUN), np.float32)
    np.matmul(to_axes.T, state.T, out=axes[:, : len(state)])
    axes[:, len(state) :] = axes[:, len(state) - 1, None]
    return weights[:, :rank], axes


def _normalised(weights: Singles, counts: Indices, precision: float) -> Singles:
    """Scale each response by its root mean square, and leave out those that are nil beside others of their kind."""
    sizes = np.sqrt(np.einsum("ij,ij->i", weights, weights))
    floor = SMALL_RESPONSE * np.repeat(np.maximum.reduceat(sizes, np.cumsum(counts) - counts), counts)
    kept = sizes > precision * floor
    return weights[kept] / np.maximum(sizes, floor)[kept, None]


def _beyond(rows: Singles) -> Singles:
    """Return, for each group of rows, the norm of each column over the later groups."""
    groups = rows.reshape(-1, AXES_AT_ONCE, rows.shape[1])
    squares = np.zeros((len(groups), rows.shape[1]), np.float32)
    for group in range(len(groups) - 1, 0, -1):
        squares[group - 1] = squares[group] + np.einsum("ij,ij->j", groups[group], groups[group])
    return np.sqrt(squares)


def _mark_by_bounds(weights: Singles, axes: Singles, chosen: Marks, precision: float) -> None:
    path = _Path(axes, _beyond(axes))
    reach = _largest_in_runs(np.vstack([abs(axes[:AXES_AT_ONCE]), path.beyond[0]]))
    runs = np.argsort(-reach[:, :AXES_AT_ONCE].sum(axis=1))
    for first in range(0, len(weights), RESPONSES_AT_ONCE):
        some = np.ascontiguousarray(weights[first : first + RESPONSES_AT_ONCE])
        later = _beyond(some.T)
        ceilings = reach @ np.vstack([abs(some[:, :AXES_AT_ONCE].T), later[0]])
        _mark_steps(path, some, _peak_runs(path, runs, some, later, ceilings), chosen, precision)


@kernel
def _largest_in_runs(rows: Singles) -> Singles:
    """Return (run, row)."""
    found = np.empty((rows.shape[1] // RUN, len(rows)), np.float32)
    for run, row in np.ndindex(found.shape):
        found[run, row] = largest(load(rows, (row, run * RUN), RUN))
    return found


@subroutine
def _group_sum(path: _Path, weights: Singles, group: int, run: int) -> Lanes:
    """Return what one group of axes gives a response at each step of a run."""
    first = group * AXES_AT_ONCE
    values = weights[np.uint64(first)] * load(path.axes, (first, run * RUN), RUN)
    for k in range(1, AXES_AT_ONCE):
        values = values + weights[np.uint64(first + k)] * load(path.axes, (first + k, run * RUN), RUN)
    return values


@kernel
def _peak_runs(path: _Path, runs: Indices, weights: Singles, later: Singles, ceilings: Singles) -> Indices:
    """Return (response, 2): the runs that hold each one's greatest and least value, trying `runs` in their order.

    `later` is (group, response): the norm of the weights beyond the group. `ceilings` is (run, response).
    """
    count = len(weights)
    high, low = np.full(count, -np.inf, np.float32), np.full(count, np.inf, np.float32)
    found, hopeful = np.zeros((count, 2), np.intp), np.empty(count + 1, np.uint32)
    sums = np.zeros((count, RUN), np.float32)
    for run in runs:
        waiting = 0  # The queue is thinned without branches, which the processor could not predict.
        for response in range(count):
            hopeful[np.uint64(waiting)] = response
            waiting += ceilings[run, response] > min(high[response], -low[response])
        for group in range(len(later)):
            queue, waiting = hopeful[:waiting], 0
            for response in queue:
                values = _group_sum(path, weights[response], group, run)
                if group:
                    values = values + load(sums, (response, 0), RUN)
                store(sums, (response, 0), values)
                slack = later[group, response] * load(path.beyond, (group, run * RUN), RUN)
                hopeful[np.uint64(waiting)] = response
                waiting += largest(larger(values - high[response], low[response] - values) + slack) > 0
        for response in hopeful[:waiting]:
            values = load(sums, (response, 0), RUN)
            top, bottom = largest(values), -largest(-1.0 * values)
            if top > high[response]:
                high[response], found[response, 0] = top, run
            if bottom < low[response]:
                low[response], found[response, 1] = bottom, run
    return found


@kernel
def _mark_steps(path: _Path, weights: Singles, peak_runs: Indices, chosen: Marks, precision: float) -> None:
    """Mark each peak's step, unless a step beside it that is marked already comes close enough."""
    scratch = np.empty(RUN, np.float32)
    for response, side in np.ndindex(peak_runs.shape):
        run = peak_runs[response, side]
        values = _group_sum(path, weights[response], 0, run)
        for group in range(1, len(path.beyond)):
            values = values + _group_sum(path, weights[response], group, run)
        values = (1.0 - 2 * side) * values
        store(scratch, (0,), values)
        peak, marks = largest(values), chosen[run * RUN : (run + 1) * RUN]
        enough, is_held = np.float32(peak - precision * max(abs(peak), 1.0)), False
        for step in range(len(marks)):
            is_held |= marks[step] & (scratch[step] >= enough)
        if not is_held:
            marks[scratch[: len(marks)].argmax()] = True
