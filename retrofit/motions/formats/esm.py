"""ESM and ITACA ASCII (DYNA): `KEY: value` lines, then one value a line."""

import re

from retrofit.errors import refuse
from retrofit.motions.formats.numbers import read_series
from retrofit.motions.formats.source import NUMBER, Channel, Source
from retrofit.motions.units import quantity_of

_KEYED = re.compile(r"\s*([A-Za-z][^:]*):(.*)")


def read(source: Source) -> list[Channel] | None:
    """Return the one channel, or None for another format."""
    opens_as_esm = source.find(r"^\s*(EVENT_NAME|SAMPLING_INTERVAL_S|NDATA)\s*:", 50)
    if not (opens_as_esm and source.find(r"^\s*(NDATA|HEADER_FORMAT|STATION_CODE)\s*:", 80)):
        return None
    start = next(
        (index for index, line in enumerate(source.head) if re.fullmatch(rf"\s*[-+]?{NUMBER}\s*", line)),
        len(source.head),
    )
    header = {keyed[1].strip().upper(): keyed[2].strip() for keyed in map(_KEYED.match, source.head[:start]) if keyed}
    kind = header.get("DATA_TYPE", "")
    if "SPECTR" in kind.upper():
        raise refuse(source.where, "holds a response spectrum, not a record.", "Use the record's ACC file.")
    dt = source.required_number(rf"^\s*SAMPLING_INTERVAL_S\s*:\s*({NUMBER})", "SAMPLING_INTERVAL_S")
    count = source.required_number(r"^\s*NDATA\s*:\s*(\d+)", "NDATA")
    values = read_series(source, range(start, len(source.lines)), count)
    unit, stream = header.get("UNITS") or None, header.get("STREAM")
    peak = source.stated_number(rf"^\s*PGA_CM/S\^2\s*:\s*-?({NUMBER})")
    quantity = quantity_of(kind) or quantity_of("", unit)
    return [Channel(values, (stream,) if stream else (), dt, unit, quantity, peak)]
