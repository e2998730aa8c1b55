"""The structure in 3D, and its modes."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Amount, Block, Row, Table, View, Viewer
from retrofit.report.colouring import colours_of
from retrofit.report.lookup import names, read
from retrofit.report.movies import movies


def _modes(results: xr.Dataset, scenario: str) -> list[Row]:
    periods, shares = (read(results, variable, scenario=scenario) for variable in ("period", "mass_ratio"))
    return [
        {"Mode": str(mode), "Period (s)": period, "Frequency (Hz)": 1 / period}
        | {f"Mass along {axis} (%)": Amount(100 * part, 1) for axis, part in zip("xyz", share, strict=True)}
        for mode, period, share in zip(names(results, "mode"), periods, shares, strict=False)
        if np.isfinite(period)
    ]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield Viewer(
        "Structure",
        figures.structure,
        "True to scale, with one colour scale. Drag to turn, scroll to zoom, click a member to open it.",
        over=("scenario", "colour"),
        cases=product(names(results, "scenario"), colours_of(results)),
        picks="member",
        wide=True,
        movies=movies(results),
    )
    caption = "Of the selected scenario: elastic, before gravity, with each mode's effective mass."
    yield Table("Modes", _modes, caption, ("scenario",), wide=True)


VIEW = View("structure", "Structure", 20, ("position", "member_node"), _blocks)
