"""Find the few instants at which any of many linear responses peaks, without computing them all at every step.

The trajectory is turned to its principal axes and cut into short runs of steps. A response is summed in a run a few
axes at a time, and given up as soon as the axes that remain could not carry it to a new peak.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_core.analysis.reduced_axes import AXES_AT_ONCE, norms_beyond, principal_turn, white_axes
from fe_core.compiling import kernel, subroutine
from fe_core.lanes import Lanes, larger, largest, load, store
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
def _group_sum(path: _Path, weights: Singles, group: int, run: int) -> Lanes:
    """Return what one group of axes gives a response at each step of a run."""
    first = group * AXES_AT_ONCE
    values = weights[np.uint64(first)] * load(path.axes, (first, run * RUN), RUN)
    for k in range(1, AXES_AT_ONCE):
        values = values + weights[np.uint64(first + k)] * load(path.axes, (first + k, run * RUN), RUN)
    return values


@subroutine
def _to_beat(sought: _Sought, leaders: _Leaders, response: int) -> tuple[float, float]:
    """Return what a response must exceed, or fall below, to lead."""
    above, below = np.uint64(sought.peaks[response, 0]), np.uint64(sought.peaks[response, 1])
    return leaders.value[above] - sought.base[response], -leaders.value[below] - sought.base[response]


@kernel
def _try_runs(path: _Path, sought: _Sought, bounds: tuple, leaders: _Leaders) -> None:
    """`ceilings` is (run, response), and bounds the size of the responses from the `first` on."""
    first, runs, ceilings, later = bounds
    count = ceilings.shape[1]
    hopeful, sums = np.empty(count + 1, np.uint32), np.zeros((count, RUN), np.float32)
    least = np.full(count, -np.inf, np.float32)  # No smaller response can lead.
    for run in runs:
        waiting = 0  # The queue is thinned without branches, which the processor could not predict.
        for k in range(count):
            hopeful[np.uint64(waiting)] = first + k
            waiting += ceilings[run, k] > least[k]
        for group in range(len(later)):
            queue, waiting = hopeful[:waiting], 0
            for response in queue:
                values = _group_sum(path, sought.weights[response], group, run)
                if group:
                    values = values + load(sums, (response - first, 0), RUN)
                store(sums, (response - first, 0), values)
                high, low = _to_beat(sought, leaders, response)
                least[np.uint64(response - first)] = min(high, -low)
                slack = later[group, response] * load(path.beyond, (group, run * RUN), RUN)
                hopeful[np.uint64(waiting)] = response
                waiting += largest(larger(values - high, low - values) + slack) > 0
        for response in hopeful[:waiting]:
            for side in range(2):
                values = (1 - 2 * side) * (load(sums, (response - first, 0), RUN) + sought.base[response])
                peak = sought.peaks[response, side]
                if largest(values) > leaders.value[peak]:
                    leaders.value[peak] = largest(values)
                    leaders.source[peak, 0], leaders.source[peak, 1], leaders.source[peak, 2] = response, side, run


@kernel
def _mark_steps(path: _Path, sought: _Sought, leaders: _Leaders, chosen: Marks, precision: float) -> None:
    """Mark each peak's step, unless a step beside it that is marked already comes close enough."""
    scratch = np.empty(RUN, np.float32)
    for peak in range(len(leaders.value)):
        if leaders.value[peak] == -np.inf:
            continue
        response, side, run = leaders.source[peak, 0], leaders.source[peak, 1], leaders.source[peak, 2]
        values = _group_sum(path, sought.weights[response], 0, run) + sought.base[response]
        for group in range(1, len(path.beyond)):
            values = values + _group_sum(path, sought.weights[response], group, run)
        store(scratch, (0,), (1 - 2 * side) * values)
        enough = np.float32(leaders.value[peak] - precision * max(abs(leaders.value[peak]), 1.0))
        marks, is_held = chosen[run * RUN : (run + 1) * RUN], False
        for step in range(len(marks)):
            is_held |= marks[step] & (scratch[step] >= enough)
        if not is_held:
            marks[scratch[: len(marks)].argmax()] = True
