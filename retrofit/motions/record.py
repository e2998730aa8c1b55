"""Read one channel of a record in any format as accelerations in m/s2, guessing nothing."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_core.model import GRAVITY
from retrofit.errors import InputError, Problem, explained_by, refuse
from retrofit.motions.formats import PLAIN_TEXT, read_channels
from retrofit.motions.formats.numbers import MAX_POINTS
from retrofit.motions.formats.source import Channel, Source
from retrofit.motions.schema import LONGEST_STEP, SHORTEST_STEP, RecordSpec
from retrofit.motions.units import CHOICES, FACTORS, acceleration_unit, quantity_of
from retrofit.reading.cells import narrow, shown
from retrofit.reading.collector import collector_paused
from retrofit.reading.paths import read_bytes, resolve_path
from retrofit.reading.text import decode_or_guess
from retrofit.reading.workbook import MAX_CELLS, is_workbook, read_sheet

HIGHEST_PLAUSIBLE_PEAK = 4.5 * GRAVITY  # the largest on record is about 4 g (Iwate-Miyagi, 2008)
_HIGHEST_PEAK = 1e9
_HEADER_NUMBERS = 4
_DIGITS_AND_BLANKS = bytes(ord("0" if chr(code) in "0123456789.eE" else " ") for code in range(256))


@dataclass(frozen=True)
class Record:
    """One channel, in m/s2, whose first sample is at time zero."""

    acceleration: np.ndarray
    dt: float
    format: str
    channel: str
    sha256: str
    warnings: tuple[str, ...]


@collector_paused()
def read_record(spec: RecordSpec, folder: Path) -> Record:
    """Read the channel that `spec` describes."""
    if spec.file is None:
        raise refuse("file", "is missing.", "Name the record's file.")
    path = resolve_path(folder, spec.file)
    data = read_bytes(path)
    source = _source(data, path.name, spec)
    with np.errstate(all="ignore"):  # absurd values overflow on the way to being refused
        with explained_by(source.warnings):
            format_name, channels = read_channels(source)
        if source.guess and spec.channel is not None:
            names = " ".join(name for channel in channels for name in channel.names)
            source.guess.warn_if_used(names, f'encoding = "{source.guess.encoding}" (--encoding)')
        channel = _choose(channels, spec.channel, source.where)
        dt, unit = _step_and_unit(channel, spec, source.where)
        acceleration = channel.values * FACTORS[unit]
    if not 2 <= len(acceleration) <= MAX_POINTS:
        cause = f"holds {len(acceleration):,} point(s); a record needs from 2 to {MAX_POINTS:,}."
        raise refuse(source.where, cause, "Check that the right file was saved.")
    if not np.abs(acceleration).max() < _HIGHEST_PEAK:
        raise refuse(source.where, "holds a value far too large for an acceleration.", "Check the file for damage.")
    warnings = (*source.warnings, *_doubts(channel, unit, _plausible_peaks(format_name, channel), source.where))
    name = channel.names[0] if channel.names else ""
    return Record(acceleration, dt, format_name, name, hashlib.sha256(data).hexdigest(), warnings)


def _source(data: bytes, where: str, spec: RecordSpec) -> Source:
    line_word, warnings, guess = "line", [], None
    if is_workbook(data, where, spec.sheet):
        sheet = read_sheet(data, where, spec.sheet)
        rows = ["\t".join(map(str, row)).replace("\n", " ") for row in sheet.rows]
        text = "\n".join(rows).replace("\r", " ")
        where, line_word, warnings = sheet.where, "row", list(sheet.doubts)
    else:
        text, guess = decode_or_guess(data, where, spec.encoding)
    if text.count("\n") > 2 * MAX_POINTS or (len(text) > 2 * MAX_CELLS and _count_numbers(text) > MAX_CELLS):
        cause = f"is too long: the limit for a record is {MAX_POINTS:,} points, and {MAX_CELLS:,} numbers in all."
        raise refuse(where, cause, "Trim or resample it.")
    return Source(where, narrow(text), spec.layout, spec.channel is not None, line_word, warnings, guess)


def _count_numbers(text: str) -> int:
    shapes = text.encode("ascii", "replace").translate(_DIGITS_AND_BLANKS)
    return max(shapes.count(b" 0"), text.count("."))


def _quantity(channel: Channel) -> str:
    return channel.quantity or quantity_of("", channel.unit) or "acceleration"


def _choose(channels: list[Channel], wanted: int | str | None, where: str) -> Channel:
    listing = ", ".join(
        f"{number} {shown(channel.names[0])}" if channel.names else str(number)
        for number, channel in enumerate(channels[:24], 1)
    )
    remedy = f"Give channel (--channel) as one of: {listing}."
    if not channels:
        raise refuse(where, "holds time but no accelerations.", "Check that the right file was saved.")
    if wanted is None:
        matches = [channel for channel in channels if _quantity(channel) == "acceleration"] or channels[:1]
        if len(matches) > 1:
            raise refuse(where, f"has {len(channels)} channels.", remedy)
    else:
        key = _channel_key(str(wanted))
        if key in map(str, range(1, len(channels) + 1)):
            matches = [channels[int(key) - 1]]
        else:
            matches = [channel for channel in channels if key in map(_channel_key, channel.names)]
        if len(matches) != 1:
            raise refuse(where, f"has {'more than one' if matches else 'no'} channel {shown(str(wanted))}.", remedy)
    if (quantity := _quantity(matches[0])) != "acceleration":
        raise refuse(where, f"holds {quantity}, not acceleration.", "Use the record's acceleration file or channel.")
    return matches[0]


def _channel_key(name: str) -> str:
    """Let `N-S`, `ns` and `NS (gal)` name the same channel."""
    name = narrow(name).partition("(")[0].casefold().strip()
    return name[:1] + name[1:].replace("-", "").replace(" ", "")


def _step_and_unit(channel: Channel, spec: RecordSpec, where: str) -> tuple[float, str]:
    """Join what the file states to what the user says, refusing silence and contradiction alike."""
    problems = []
    stated = acceleration_unit(channel.unit or "")
    unit, dt = stated or spec.units, spec.dt if channel.dt is None else channel.dt
    if unit is None:
        cause = f"its units, {shown(channel.unit)}, are not known." if channel.unit else "does not state its units."
        problems.append(Problem(where, cause, f"Give units (--units) as {CHOICES}."))
    elif spec.units not in (None, unit):
        cause = f"states its units as {unit}, but units = {spec.units} was given."
        problems.append(Problem(where, cause, "Leave units out, or correct the file's header."))
    if dt is None:
        problems.append(Problem(where, "does not state its time step in seconds.", "Give dt (--dt)."))
    elif not SHORTEST_STEP <= dt <= LONGEST_STEP:
        cause = f"its time step of {dt:g} s is outside {SHORTEST_STEP:g} to {LONGEST_STEP:g} s."
        problems.append(Problem(where, cause, "Correct the header or the time column."))
    elif spec.dt is not None and not math.isclose(spec.dt, dt, rel_tol=1e-3):
        cause = f"has a time step of {dt:g} s, but dt = {spec.dt:g} was given."
        problems.append(Problem(where, cause, "Leave dt out, or correct the file."))
    if problems or dt is None or unit is None:
        raise InputError(*problems)
    return spec.dt or dt, unit


def _plausible_peaks(format_name: str, channel: Channel) -> tuple[float, float]:
    """Return the range that raises no doubt. It is narrower where a person wrote the unit."""
    if format_name != PLAIN_TEXT:
        return 0.0, HIGHEST_PLAUSIBLE_PEAK
    return (0.01 if channel.unit else 0.04) * GRAVITY, 2 * GRAVITY


def _doubts(channel: Channel, unit: str, plausible: tuple[float, float], where: str) -> list[str]:
    written = float(np.abs(channel.values).max())
    peak = written * FACTORS[unit]
    described = f"{where}: the peak of {written:.4g} {unit}" + ("" if unit == "g" else f" ({peak / GRAVITY:.3g} g)")
    doubts = []
    if peak > plausible[1]:
        doubts.append(f"{described} is implausibly high for a ground motion. Check the units.")
    elif peak < plausible[0]:
        doubts.append(f"{described} is implausibly low for a strong motion. Check the units.")
    if channel.stated_peak and not math.isclose(written, channel.stated_peak, rel_tol=0.02, abs_tol=1e-3):
        doubts.append(f"{described} is not the {channel.stated_peak:g} that the header states. Check for damage.")
    if len(channel.values) > 100 and np.abs(channel.values[_HEADER_NUMBERS:]).max() < written / 2:
        doubts.append(f"{described} is among the first values. If those are a header, start their line with #.")
    if len(channel.values) > 100 and abs(channel.values.mean()) > 0.1 * written:
        doubts.append(f"{where}: the mean is {channel.values.mean():.3g} {unit}, far from zero. Check the baseline.")
    return doubts
