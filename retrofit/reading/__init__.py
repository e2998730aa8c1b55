"""Files as people save them: bytes to text, text to numbers, and CSV or XLSX to a grid of cells."""

from retrofit.reading.cells import identifier, narrow, split_unit
from retrofit.reading.grid import Grid, Row, read_grid
from retrofit.reading.paths import read_bytes
from retrofit.reading.text import decode

__all__ = ["Grid", "Row", "decode", "identifier", "narrow", "read_bytes", "read_grid", "split_unit"]
