"""Named arrays with units: what analyses and checks hand to the results, without needing xarray."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Variable(NamedTuple):
    """An array in SI units. A `headline` one has no dimension, and is a row of the comparison in the terminal."""

    dims: tuple[str, ...]
    values: Any
    units: str
    long_name: str
    headline: bool = False


@dataclass
class Variables:
    """The variables of one scenario or one analysis. The Dataset puts `scenario` and `motion` before their dimensions.

    Along a dimension with `labels`, analyses are aligned by label. Along any other, short ones are padded with NaN.
    """

    arrays: dict[str, Variable] = field(default_factory=dict)
    labels: dict[str, Sequence[Any]] = field(default_factory=dict)

    def add(self, name: str, dims: str, values: Any, units: str, long_name: str) -> None:
        """Add a variable whose dimensions are separated by spaces."""
        self.arrays[name] = Variable(tuple(dims.split()), np.asarray(values), units, long_name)

    def add_headline(self, name: str, value: float, units: str, long_name: str) -> None:
        self.arrays[name] = Variable((), np.asarray(value), units, long_name, headline=True)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name].values

    def __contains__(self, name: str) -> bool:
        return name in self.arrays
