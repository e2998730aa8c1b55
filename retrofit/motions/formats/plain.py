"""Plain text and spreadsheets: one column, time and channels, or several values a line."""

import re

import numpy as np

from retrofit.errors import refuse
from retrofit.motions.formats.block import Block, find_block, interruption
from retrofit.motions.formats.heading import SECONDS, Column, columns_above, stated_quantity, stated_step, stated_unit
from retrofit.motions.formats.remarks import without_remarks
from retrofit.motions.formats.source import Channel, Source
from retrofit.motions.units import quantity_of

_LONGEST_STEP = 0.5  # a column that rises by this much or more is not time in seconds
_STEP_TOLERANCE = 0.02


def read(source: Source) -> list[Channel]:
    """Return the channels of any file that is in no standard format."""
    source = without_remarks(source)
    block = find_block(source)
    header = source.above(block.indices[0])
    width = block.require_width(source, slice(-1))
    columns = _headings(source, block, header, width)
    named = columns is not None and any(column.unit or column.is_time or _is_axis(column) for column in columns)
    columns = columns or [Column()] * width
    full = block.values[: len(block.values) // width * width].reshape(-1, width)
    dt = stated_step(header)
    timed_first = columns[0].is_time or _rises(full[:, 0])
    timed_later = any(column.is_time and _rises(values) for column, values in zip(columns, full.T, strict=True))
    if width == 1 and header and Column(header[-1].strip().casefold()).is_time and _rises(block.values):
        return []
    if _is_time_value_pairs(block, width):
        pairs = block.values.reshape(-1, 2)
        dt = _time_step(source, pairs[:, 0], np.repeat(block.indices, block.widths // 2), Column())
        series = [(Column(), pairs[:, 1])]
    elif width > 1 and (timed_first or timed_later):
        timed, series = _timed_columns(source, block, columns)
        dt = timed or dt
    elif width == 1 or _is_side_by_side(source, block, full, named):
        series = list(zip(columns, block.table(source).T, strict=True))
    else:
        if block.widths[-1] > width:
            block.require_width(source)
        series = [(Column(), block.values)]
    unit, quantity = stated_unit(header), stated_quantity(header if len(series) == 1 else header[:-1])
    return [
        Channel(
            values,
            (column.name,) if column.name else (),
            dt,
            column.unit or unit,
            quantity_of(column.name) or quantity_of("", column.unit or unit) or quantity,
        )
        for column, values in series
    ]


def _headings(source: Source, block: Block, header: list[str], width: int) -> list[Column] | None:
    """Return the columns' headings, refusing a damaged first row that stands between them and the data."""
    if block.indices[0] > len(source.head):
        return None
    earlier = columns_above(header[:-1], width)
    if (
        width > 1
        and earlier
        and earlier[0].is_time
        and earlier[0].unit
        and "=" not in header[-1]
        and re.search(r"[\s,;][-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?[\s,;]*$", header[-1])
    ):
        raise interruption(source, source.head.index(header[-1]))
    return columns_above(header, width)


def _is_axis(column: Column) -> bool:
    return column.name.replace("-", "") in ("ns", "ew", "ud", "x", "y", "z")


def _rises(column: np.ndarray) -> bool:
    """Tell whether a column climbs as time does, even if with a fault or two."""
    steps = np.diff(column)
    return len(steps) > 0 and bool((steps >= 0).mean() >= 0.9 and (steps > 0).mean() >= 0.4)


def _is_time_value_pairs(block: Block, width: int) -> bool:
    return width >= 4 and not (block.widths % 2).any() and _rises(block.values[::2])


def _timed_columns(
    source: Source, block: Block, columns: list[Column]
) -> tuple[float | None, list[tuple[Column, np.ndarray]]]:
    """Split off the time and any counter, and return the step and the other columns."""
    series = list(zip(columns, block.table(source).T, strict=True))
    clocks = [index for index, (column, values) in enumerate(series) if column.is_time and _rises(values)]
    counted = bool(not columns[0].is_time and (np.diff(series[0][1]) == 1).all())
    if counted and not clocks and (len(series) == 2 or not (columns[1].is_time or _rises(series[1][1]))):
        return None, series[1:]
    heading, times = series[clocks[0] if clocks else int(counted)]
    for index in clocks[1:]:
        if not np.allclose(series[index][1], times):
            raise refuse(source.where, "has time columns that differ.", "Give each channel a file of its own.")
    others = [(column, values) for column, values in series[counted:] if not np.allclose(values, times)]
    return _time_step(source, times, block.indices, heading), others


def _time_step(source: Source, times: np.ndarray, indices: np.ndarray, heading: Column) -> float | None:
    """Return the even step of a time column in seconds, or None where its unit is in doubt."""
    if len(times) < 2:
        return None
    counts = np.arange(len(times))
    dt = (times[-1] - times[0]) / counts[-1]
    drift = times - times[0] - dt * counts
    if dt > 0 and np.abs(drift).max() > 1e-6 * dt:
        slope = np.dot(counts - counts.mean(), drift) / (counts.var() * len(counts))
        drift -= drift.mean() + slope * (counts - counts.mean())
        dt += slope
    if not dt > 0 or not np.abs(drift).max() <= _STEP_TOLERANCE * dt + _rounding(times, dt):
        steps = np.diff(times)
        usual = np.median(steps)
        worst = int(np.abs(steps - usual).argmax())
        cause = f"the time step is uneven: time goes from {times[worst]:g} to {times[worst + 1]:g}"
        remedy = "Restore the missing rows, write the times with more digits, or resample the record."
        raise source.error(indices[worst + 1], f"{cause}, where most steps are {usual:g}.", remedy)
    if heading.unit is not None:
        return float(f"{dt * SECONDS[heading.unit]:.10g}") if heading.unit in SECONDS else None
    return float(f"{dt:.10g}") if dt < _LONGEST_STEP else None


def _rounding(times: np.ndarray, dt: float) -> float:
    """Return the error that printing may have left in the times, if it is too small to hide a missing row."""
    for decimals in range(10):
        if np.abs(times - times.round(decimals)).max() < 1e-3 * 10.0**-decimals:
            return 0.6 * 10.0**-decimals if 10.0**-decimals < 0.45 * dt else 0.0
    return 0.0


def _is_side_by_side(source: Source, block: Block, table: np.ndarray, named: bool) -> bool:
    """Tell channels side by side from one series written several values a line, or ask."""
    if source.layout is not None:
        return source.layout == "columns"
    if named:
        return True
    if len(table) < 2 or (block.widths[-1] < table.shape[1] and table.shape[1] > 3):
        return False
    down = np.square(np.diff(table, axis=0)).mean()  # a record is smoothest in its true order
    across = np.square(np.diff(table.ravel())).mean()
    if source.channel_chosen and (table.shape[1] <= 3 or across >= 0.6 * down):
        return True
    if not source.channel_chosen and across < (1.3 if table.shape[1] > 3 else 0.6) * down:
        return False
    cause = f"has {table.shape[1]} values a line and no time column, so they may be channels or one series."
    remedy = 'Give layout (--layout) as "rows" for one series, or as "columns" with a channel (--channel).'
    raise refuse(source.where, cause, remedy)
