"""Running extremes of a response, so that memory does not grow with its length."""

import numpy as np

from fe_core.compiling import inlined, kernel
from fe_core.errors import ConvergenceError
from fe_core.samples import Floats, Samples


@inlined
def _first_row(values: Floats, column: int, value: float) -> int:
    row = 0
    while values[row, column] != value:
        row += 1
    return row


@kernel
def _widen(values: Floats, time: Floats, low: Floats, high: Floats, low_time: Floats, high_time: Floats) -> bool:
    """Take in a block of (instant, column) values, and return whether all are finite."""
    least, greatest, total = low.copy(), high.copy(), 0.0
    for row in values:
        for column in range(row.size):
            value = row[column]
            least[column] = value if value < least[column] else least[column]
            greatest[column] = value if value > greatest[column] else greatest[column]
            total += value
    for column in range(low.size):
        if least[column] < low[column]:
            low[column], low_time[column] = least[column], time[_first_row(values, column, least[column])]
        if greatest[column] > high[column]:
            high[column], high_time[column] = greatest[column], time[_first_row(values, column, greatest[column])]
    return abs(total) < np.inf


class Extremes:
    """The least and the greatest value of each entry of an array so far, and when each first occurred."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.low, self.high = np.full(shape, np.inf), np.full(shape, -np.inf)
        self.low_time, self.high_time = np.full(shape, np.nan), np.full(shape, np.nan)

    def update(self, values: Floats, time: Floats) -> bool:
        """Take in values whose first axis is the instant, and return whether all are finite."""
        if not values.size:
            return True
        if values.strides[0] == 0:
            values = values[:1]
        columns = np.require(values.reshape(len(values), -1), np.float64, ["C", "W"])
        arrays = (self.low, self.high, self.low_time, self.high_time)
        return _widen(columns, np.require(time, np.float64, ["C", "W"]), *(array.reshape(-1) for array in arrays))

    def of(self, entries: np.ndarray) -> "Extremes":
        """Return the extremes of some of the entries."""
        part = Extremes(())
        vars(part).update({name: array[entries] for name, array in vars(self).items()})
        return part

    @property
    def magnitude(self) -> Floats:
        return np.maximum(self.high, -self.low) + 0.0

    @property
    def time(self) -> Floats:
        """When the magnitude was reached."""
        return np.where(self.high >= -self.low, self.high_time, self.low_time)


class Peaks:
    """The `Extremes` of each field of `Samples`, with the `first` and `last` instants whole."""

    FIELDS = (
        "displacement",
        "acceleration",
        "reaction",
        "axial_force",
        "moment",
        "elongation",
        "flange_strain",
        "hinge_rotation",
        "probe",
    )
    displacement: Extremes
    acceleration: Extremes
    reaction: Extremes
    axial_force: Extremes
    moment: Extremes
    elongation: Extremes
    flange_strain: Extremes
    hinge_rotation: Extremes
    probe: Extremes
    first: Samples
    last: Samples
    yield_time: Floats
    yield_instant: Floats

    def __init__(self) -> None:
        self.instants = 0
        self.largest_input = self.largest_imbalance = 0.0

    def update(self, samples: Samples) -> None:
        if not self.instants:
            self._begin(samples)
        finite = [getattr(self, name).update(getattr(samples, name), samples.time) for name in self.FIELDS]
        if not all(finite):
            raise ConvergenceError("the response is not a finite number")
        fresh = np.flatnonzero(samples.yielded[-1] & np.isnan(self.yield_instant))
        instant = samples.yielded[:, fresh].argmax(axis=0)
        self.yield_time[fresh], self.yield_instant[fresh] = samples.time[instant], self.instants + instant
        imbalance = samples.energy[:, 0] - samples.energy[:, 1:].sum(axis=1)
        self.largest_input = max(self.largest_input, float(abs(samples.energy[:, 0]).max()))
        self.largest_imbalance = max(self.largest_imbalance, float(abs(imbalance).max()))
        self.last = samples.take(np.array([-1]))
        self.instants += len(samples.time)

    def _begin(self, samples: Samples) -> None:
        for name in self.FIELDS:
            setattr(self, name, Extremes(getattr(samples, name).shape[1:]))
        self.first = samples.take(np.array([0]))
        self.yield_time, self.yield_instant = np.full((2, samples.yielded.shape[1]), np.nan)
