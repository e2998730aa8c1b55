"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A response is summed in a run a few
axes at a time, and given up as soon as the axes that remain could not carry it to a new peak.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_core.analysis.reduced_axes import AXES_AT_ONCE, norms_beyond, principal_turn, white_axes
from fe_core.compiling import kernel, lean_kernel, subroutine
from fe_core.lanes import Lanes, any_positive, larger, largest, load, store
from fe_core.samples import Floats, Singles

Marks = NDArray[np.bool_]
Indices = NDArray[np.intp]
RUN = 32
RESPONSES_AT_ONCE = 512
DROPPED = 5  # Times the precision: the share of a response's root mean square that the axes left out may hold.
SMALL_RESPONSE = 0.05  # Of the largest of its kind: a smaller response is resolved as if it were this large.


class Responses(NamedTuple):
    """A row of weights on the state's first columns for each response. Each one's least and greatest are sought.

    With `base`, which is (group, row in the group), only each group's largest size of base plus response is.
    """

    weights: Singles
    base: Floats | None = None
    share_a_unit: bool = True


class _Path(NamedTuple):
    axes: Singles
    """(axis, step)"""
    beyond: Singles
    """(group of axes, step): the norm over the axes that come after the group."""


class _Sought(NamedTuple):
    """A row for each response, scaled so that the root mean square of its peak's largest response is one."""

    weights: Singles
    base: Singles
    peaks: Indices
    """(response, 2): the peak that base plus response competes for, and that which its negative competes for."""


class _Leaders(NamedTuple):
    """For each peak, the highest value so far and where it is."""

    value: Singles
    source: Indices
    """The response, 1 if it is taken negative, and the run."""


class _Queue(NamedTuple):
    """Some responses, a row for each, and which of them may still lead in the present run."""

    weights: Singles
    to_beat: Singles
    """(response, 2): what it must exceed, or fall below."""
    sums: Singles
    """(response, step of the run): over the axes so far."""
    hopeful: NDArray[np.uint32]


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


def mark_peaks(state: Singles, kinds: Sequence[Responses], chosen: Marks, precision: float) -> None:
    """Mark in `chosen` enough of the state's rows to hold every peak that is sought, to a relative precision."""
    kinds = [kind for kind in kinds if len(kind.weights)]
    if not kinds:
        return
    white = white_axes(state)
    weights = np.concatenate([kind.weights @ white.to_state[: kind.weights.shape[1]] for kind in kinds])
    sought = _scaled(weights, kinds, precision)
    if not len(sought.weights):
        return
    turn = principal_turn(sought.weights)
    sought = sought._replace(weights=sought.weights @ turn)
    later = norms_beyond(sought.weights.T)
    groups = 1 + np.count_nonzero(later.max(axis=1) > DROPPED * precision)
    axes = np.empty((groups * AXES_AT_ONCE, len(state) + -len(state) % RUN), np.float32)
    np.matmul(turn[:, : len(axes)].T @ white.from_state, state.T, out=axes[:, : len(state)])
    axes[:, len(state) :] = axes[:, len(state) - 1, None]
    path, later = _Path(axes, norms_beyond(axes)), later[:groups]
    _mark_steps(path, sought, _find_leaders(path, sought, later), chosen, precision)


def _scaled(weights: Singles, kinds: Sequence[Responses], precision: float) -> _Sought:
    """Leave out the responses that are nil beside others of their kind."""
    counts = np.array([len(kind.weights) for kind in kinds])
    together = np.repeat([1 if kind.base is None else kind.base.shape[1] for kind in kinds], counts)
    is_signed, kind_starts = np.repeat([kind.base is None for kind in kinds], counts), np.cumsum(counts) - counts
    base = np.concatenate([np.zeros(len(kind.weights)) if kind.base is None else kind.base.ravel() for kind in kinds])
    rows = np.arange(len(weights))
    leader = rows - (rows - np.repeat(kind_starts, counts)) % together
    sizes, starts = np.sqrt(np.einsum("ij,ij->i", weights, weights)), np.flatnonzero(leader == rows)
    greatest = np.maximum.reduceat(sizes, kind_starts) * [kind.share_a_unit for kind in kinds]
    floor = SMALL_RESPONSE * np.repeat(greatest, counts)
    kept = np.flatnonzero(sizes > precision * floor)
    scale = np.maximum(np.repeat(np.maximum.reduceat(sizes, starts), together[starts]), floor)[kept]
    scaled = weights[kept]
    scaled /= scale[:, None]
    peaks = np.column_stack([2 * leader, 2 * leader + is_signed])[kept]
    return _Sought(scaled, (base[kept] / scale).astype(np.float32), peaks)


def _find_leaders(path: _Path, sought: _Sought, later: Singles) -> _Leaders:
    """`later` is (group of axes, response): the norm of the weights beyond the group."""
    reach = _largest_in_runs(np.vstack([abs(path.axes[:AXES_AT_ONCE]), path.beyond[0]]))
    strongest_first = np.argsort(-reach[:, :AXES_AT_ONCE].sum(axis=1))
    count = sought.peaks.max() + 1
    leaders = _Leaders(np.full(count, -np.inf, np.float32), np.zeros((count, 3), np.intp))
    for first in range(0, len(sought.weights), RESPONSES_AT_ONCE):
        some = slice(first, first + RESPONSES_AT_ONCE)
        ceilings = reach @ np.vstack([abs(sought.weights[some, :AXES_AT_ONCE].T), later[0, some]])
        _try_runs(path, sought, (first, strongest_first, ceilings, later), leaders)
    return leaders


@kernel
def _largest_in_runs(rows: Singles) -> Singles:
    """Return (run, row)."""
    found = np.empty((rows.shape[1] // RUN, len(rows)), np.float32)
    for run, row in np.ndindex(found.shape):
        found[run, row] = largest(load(rows, (row, run * RUN), RUN))
    return found


@subroutine
def _four_axes(path: _Path, first: int, run: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    axes, step = path.axes, run * RUN
    a, b = load(axes, (first, step), RUN), load(axes, (first + 1, step), RUN)
    return a, b, load(axes, (first + 2, step), RUN), load(axes, (first + 3, step), RUN)


@subroutine
def _weighted(axes: tuple[Lanes, Lanes, Lanes, Lanes], weights: Singles, first: int) -> Lanes:
    values = weights[np.uint64(first)] * axes[0] + weights[np.uint64(first + 1)] * axes[1]
    return values + weights[np.uint64(first + 2)] * axes[2] + weights[np.uint64(first + 3)] * axes[3]


@lean_kernel
def _sift(path: _Path, place: tuple[int, int], later: Singles, queue: _Queue, waiting: int) -> int:
    """Add one group of axes in one run to the waiting responses. Keep those that could lead, and count them."""
    group, run = place
    first, kept = group * AXES_AT_ONCE, 0
    leading, trailing = _four_axes(path, first, run), _four_axes(path, first + 4, run)
    beyond = load(path.beyond, (group, run * RUN), RUN)
    for position in range(waiting):
        k = queue.hopeful[position]
        values = _weighted(leading, queue.weights[k], first) + _weighted(trailing, queue.weights[k], first + 4)
        if group:
            values = values + load(queue.sums, (k, 0), RUN)
        store(queue.sums, (k, 0), values)
        queue.hopeful[np.uint64(kept)] = k
        kept += any_positive(larger(values - queue.to_beat[k, 0], queue.to_beat[k, 1] - values) + later[k] * beyond)
    return kept


@kernel
def _try_runs(path: _Path, sought: _Sought, bounds: tuple, leaders: _Leaders) -> None:
    """`ceilings` is (run, response), and bounds the size of the responses from the `first` on."""
    first, runs, ceilings, later = bounds
    count, base, peaks = ceilings.shape[1], sought.base[first:], sought.peaks[first:]
    to_beat, sums = np.empty((count, 2), np.float32), np.empty((count, RUN), np.float32)
    queue = _Queue(sought.weights[first:], to_beat, sums, np.empty(count + 1, np.uint32))
    least = np.full(count, -np.inf, np.float32)  # No smaller response can lead.
    for run in runs:
        waiting = 0  # The queue is thinned without branches, which the processor could not predict.
        for k in range(count):
            queue.hopeful[np.uint64(waiting)] = k
            waiting += ceilings[run, k] > least[k]
        for k in queue.hopeful[:waiting]:
            high, low = (
                leaders.value[np.uint64(peaks[k, 0])] - base[k],
                -leaders.value[np.uint64(peaks[k, 1])] - base[k],
            )
            to_beat[k, 0], to_beat[k, 1], least[k] = high, low, min(high, -low)
        for group in range(len(later)):
            waiting = _sift(path, (group, run), later[group, first:], queue, waiting)
        for k in queue.hopeful[:waiting]:
            for side in range(2):
                value, peak = largest((1 - 2 * side) * (load(sums, (k, 0), RUN) + base[k])), peaks[k, side]
                if value > leaders.value[peak]:
                    leaders.value[peak] = value
                    leaders.source[peak, 0], leaders.source[peak, 1], leaders.source[peak, 2] = first + k, side, run


@kernel
def _mark_steps(path: _Path, sought: _Sought, leaders: _Leaders, chosen: Marks, precision: float) -> None:
    """Mark each peak's step, unless a step beside it that is marked already comes close enough."""
    scratch = np.empty(RUN, np.float32)
    for peak in range(len(leaders.value)):
        if leaders.value[peak] == -np.inf:
            continue
        response, side, run = leaders.source[peak, 0], leaders.source[peak, 1], leaders.source[peak, 2]
        values = _weighted(_four_axes(path, 0, run), sought.weights[response], 0) + sought.base[response]
        for first in range(4, len(path.axes), 4):
            values = values + _weighted(_four_axes(path, first, run), sought.weights[response], first)
        store(scratch, (0,), (1 - 2 * side) * values)
        enough = np.float32(leaders.value[peak] - precision * max(abs(leaders.value[peak]), 1.0))
        marks, is_held = chosen[run * RUN : (run + 1) * RUN], False
        for step in range(len(marks)):
            is_held |= marks[step] & (scratch[step] >= enough)
        if not is_held:
            marks[scratch[: len(marks)].argmax()] = True
