"""Each ground motion, with its spectrum, its target and the structure's periods."""

from collections.abc import Iterator
from functools import partial

import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Chart, View
from retrofit.report.plotting import unwrapped


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    for axis in "xyz":
        record, spectrum = (partial(unwrapped(draw), axis=axis) for draw in (figures.ground_motion, figures.spectrum))
        caption = f"5 % damping. Vertical lines: each scenario's mode with the most mass along {axis}."
        yield Chart(f"Ground motion along {axis}", record, over=("motion",))
        yield Chart(f"Spectrum along {axis}", spectrum, caption, ("motion",))


VIEW = View("motions", "Motions", 70, ("spectrum_period",), _blocks)
