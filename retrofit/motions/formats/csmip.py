"""CSMIP volume 2: for each channel a header, then blocks of acceleration, velocity and displacement."""

import re

from retrofit.errors import refuse
from retrofit.motions.formats.numbers import read_series
from retrofit.motions.formats.source import NUMBER, Channel, Source, to_float

_FLAGS = re.IGNORECASE | re.ASCII
_BLOCK = re.compile(r"\s*(\d+)\s+POINTS OF (ACC|VEL|DIS)\w* DATA\s+EQUALLY[- ]SPACED AT\s+(" + NUMBER + ")(.*)", _FLAGS)
_UNIT = re.compile(r"(?:UNITS:|\bIN)\s+([^\s)]+)", _FLAGS)
_FORMAT = re.compile(r"\(\d+[FE](\d+)\.\d+\)", _FLAGS)
_CHANNEL = re.compile(r"\bCHAN\s*(\d+)\s*:\s*(\w+(?: DEG)?)", _FLAGS)
_PEAK = re.compile(rf"PEAK ACCELERATION\s*=\s*-?({NUMBER})", _FLAGS)
_HEADER_LINES = 46


def read(source: Source) -> list[Channel] | None:
    """Return every channel's acceleration, or None for another format."""
    if not source.find(r"POINTS OF \w+ DATA\s+EQUALLY[- ]SPACED|POINTS OF INSTRUMENT- AND BASELINE"):
        if source.find(r"^\s*(UN)?CORRECTED ACCELEROGRAM DATA|^RESPONSE AND FOURIER", 1):
            cause = "is a CSMIP volume 1 (uncorrected) or volume 3 (spectra) file."
            raise refuse(source.where, cause, "Use the record's corrected V2 file.")
        return None
    lines = source.lines
    blocks = [(index, block) for index, line in enumerate(lines) if (block := _BLOCK.match(line[:200]))]
    channels = []
    for (index, block), stop in zip(blocks, [*(start for start, _ in blocks[1:]), len(lines)], strict=False):
        if block[2].upper() != "ACC":
            continue
        width = int(stated[1]) if (stated := _FORMAT.search(block[4])) else 10
        values = read_series(source, range(index + 1, stop), float(block[1]), width)
        header = "\n".join(line[:200] for line in lines[max(index - _HEADER_LINES, 0) : index])
        unit = stated[1] if (stated := _UNIT.search(block[4])) else "cm/s2"
        peak = to_float(stated[1]) if (stated := _PEAK.search(header)) else None
        channels.append(Channel(values, _names(header), to_float(block[3]), unit, stated_peak=peak))
    if not channels:
        raise refuse(source.where, "has no block of acceleration data.", "Download the record again.")
    return channels


def _names(header: str) -> tuple[str, ...]:
    if not (found := _CHANNEL.findall(header)):
        return ()
    number, direction = found[-1]
    return direction, direction.split()[0], f"chan {int(number)}"
