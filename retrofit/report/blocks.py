"""What a view of the report is made of.

A view is one module in `retrofit.report.views` with a `VIEW`. Its charts and tables are functions of the results;
`over` names the selectors (scenario, motion, member, ...) whose values they take as keyword arguments.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr


class Verdict(NamedTuple):
    """A table cell shown as a badge. `state` is "pass" or "fail"; anything else is shown as unresolved."""

    state: str
    text: str = ""


class Amount(NamedTuple):
    """A table cell with a set number of decimals. A plain number shows three significant figures."""

    value: float
    decimals: int


Row = Mapping[str, str | float | Amount | Verdict | None]


@dataclass(frozen=True)
class Selectable:
    """A block that is drawn once for each choice of its selectors, and left out where `draw` returns nothing.

    `cases` lists the choices, as tuples in the order of `over`; by default, every combination of those coordinates.
    `picks` names the selector that a click sets: to a point's `customdata`, or to a row's first cell.
    """

    title: str
    draw: Callable[..., Any]
    caption: str = ""
    over: tuple[str, ...] = ()
    cases: Iterable[tuple[Any, ...]] | None = None
    picks: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Chart(Selectable):
    """A figure: `draw` is decorated with `plotting.figure`, or returns a Plotly figure."""


@dataclass(frozen=True)
class Table(Selectable):
    """A sortable table: `draw` returns a list of `Row`s, each from column heading to cell."""


@dataclass(frozen=True)
class Viewer(Selectable):
    """3D figures side by side with linked cameras, one scenario in each. `movies` are their animations."""

    movies: Sequence[Mapping[str, Any]] = ()


@dataclass(frozen=True)
class CheckList:
    """The checks, each opening its formula. With `of`, only those of the selected scenario and member or support."""

    title: str
    of: str = ""


@dataclass(frozen=True)
class Note:
    """A paragraph of plain text; a `warning` is as prominent as a failure."""

    text: str
    warning: bool = False


@dataclass(frozen=True)
class Markup:
    """A file of `templates/`, rendered with `context` and escaped. Its `data-figure` elements take `figures`."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)
    figures: Sequence[Mapping[str, Any] | None] = ()


Block = Chart | Table | Viewer | CheckList | Note | Markup


@dataclass(frozen=True)
class View:
    """One tab, shown where the results hold every variable in `needs`. Tabs are sorted by `order`.

    `opening` gives the values with which selectors start, where that is not their first.
    """

    name: str
    title: str
    order: int
    needs: tuple[str, ...]
    blocks: Callable[[xr.Dataset], Iterable[Block]]
    opening: Callable[[xr.Dataset], Mapping[str, str]] | None = None
