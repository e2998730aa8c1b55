"""K-NET and KiK-net ASCII: 17 labelled lines, then counts that carry an offset."""

from retrofit.motions.formats.numbers import read_series
from retrofit.motions.formats.source import NUMBER, Channel, Source, to_float

_KIKNET_DIRECTIONS = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


def read(source: Source) -> list[Channel] | None:
    """Return the one channel less its mean, or None for another format."""
    if not (source.find(r"^\s*Origin Time", 30) and source.find(r"^\s*(Scale Factor|Sampling Freq\()", 50)):
        return None
    rate = source.required_number(rf"^\s*Sampling Freq\S*\s+({NUMBER})", "the sampling frequency")
    duration = source.required_number(rf"^\s*Duration Time\S*\s+({NUMBER})", "the duration")
    index, scale = source.require(rf"^\s*Scale Factor\s+({NUMBER})\s*\((.+?)\)\s*/\s*({NUMBER})", "the scale factor")
    if not rate or not to_float(scale[3]):
        raise source.error(index, "the scale factor's divisor or the sampling frequency is zero.")
    start = source.require(r"^\s*Memo", 'its last line, "Memo."')[0] + 1
    counts = read_series(source, range(start, len(source.lines)), rate * duration)
    values = (counts - counts.sum() / max(len(counts), 1)) * (to_float(scale[1]) / to_float(scale[3]))
    direction = source.stated(r"^\s*Dir\.\s+(\S+)") or ""
    name = _KIKNET_DIRECTIONS.get(direction, direction)
    peak = source.stated_number(rf"^\s*Max\. Acc\.\s*\S+\s+({NUMBER})")
    return [Channel(values, (name, name.rstrip("12")) if name else (), 1 / rate, scale[2], stated_peak=peak)]
