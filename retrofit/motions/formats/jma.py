"""JMA CSV: a few `KEY= value` lines, the channels' names, then a column for each channel."""

from retrofit.motions.formats.block import find_block
from retrofit.motions.formats.heading import Column, columns_above
from retrofit.motions.formats.source import NUMBER, Channel, Source, to_float


def read(source: Source) -> list[Channel] | None:
    """Return the channels, or None for another format."""
    if not source.find(r'^[\s"]*(SITE CODE|INITIAL TIME)\s*=', 30):
        return None
    index, rate = source.require(rf"SAMPLING (?:RATE|FREQ\w*)\s*=\s*({NUMBER})", "the sampling rate")
    if not to_float(rate[1]):
        raise source.error(index, "the sampling rate is zero.")
    unit = source.stated(r'\bUNIT\s*=\s*([^\s(,;"]+)', 30)
    block = find_block(source)
    table = block.table(source)
    columns = columns_above(source.above(block.indices[0]), table.shape[1])
    if columns is None and table.shape[1] != 3:
        raise source.error(block.indices[0], f"has {table.shape[1]} unnamed columns, where NS, EW and UD are expected.")
    columns = columns or [Column("ns"), Column("ew"), Column("ud")]
    return [
        Channel(values, (column.name.upper(),), 1 / to_float(rate[1]), unit)
        for column, values in zip(columns, table.T, strict=True)
        if not column.is_time
    ]
