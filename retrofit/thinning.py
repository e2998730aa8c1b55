"""Curves of bounded length that keep their true peaks."""

import numpy as np
from numpy.typing import NDArray

from fe_core.samples import Floats
from retrofit.methods.peaks import Extremes


class Sampler:
    """Keeps every instant until `capacity` is reached, then every second one, and so on. The last is always kept.

    Samplers of one capacity that see the same number of instants keep the same ones.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = max(capacity, 2)
        self._stride, self._seen = 1, 0
        self._blocks: list[NDArray[np.float32]] = []

    def update(self, values: Floats) -> None:
        """Take in values whose first axis is the instant."""
        before, self._seen = self._seen, self._seen + len(values)
        while -(-(self._seen - 1) // self._stride) + 1 > self._capacity:
            self._stride *= 2
            self._blocks = [np.concatenate(self._blocks)[::2].copy()] if self._blocks else []
        self._blocks.append(values[-before % self._stride :: self._stride].astype(np.float32))
        self._last = values[-1:].astype(np.float32)

    def samples(self) -> NDArray[np.float32]:
        return np.concatenate(self._blocks + ([self._last] if (self._seen - 1) % self._stride else []))


class Trace(Sampler):
    """A sampler that also knows each curve's extremes."""

    def update(self, values: Floats) -> None:
        if not self._seen:
            self._extremes = Extremes(values.shape[1:])
        self._extremes.update(values, self._seen + np.arange(len(values), dtype=float))
        super().update(values)

    def curves(self) -> NDArray[np.float32]:
        """Return the samples, with each curve's least and greatest value in place of a neighbour."""
        return with_extremes(self.samples(), self._extremes, self._stride)


def even_steps(count: int, capacity: int) -> tuple[NDArray[np.intp], int]:
    """Return at most `capacity` of so many steps, evenly spaced and with the last among them, and their stride."""
    stride = max(-(-(count - 1) // (capacity - 1)), 1)
    return np.append(np.arange(0, count - 1, stride), count - 1), stride


def with_extremes(
    kept: NDArray[np.float32], extremes: Extremes, stride: int, time: Floats | None = None
) -> NDArray[np.float32]:
    """Plant each curve's extremes among samples `stride` steps apart. Without every step's `time`, theirs are steps."""
    if stride == 1 or not kept.size:
        return kept
    columns, real = kept.reshape(len(kept), -1), np.flatnonzero(extremes.low <= extremes.high)
    instants = (at.reshape(-1)[real] for at in (extremes.low_time, extremes.high_time))
    low, high = ((at if time is None else np.searchsorted(time[:-1], at)) / stride for at in instants)
    # The earlier extreme moves back and the later one forward, so that they never take the same sample.
    for values, at, other in ((extremes.low, low, high), (extremes.high, high, low)):
        columns[np.where(at < other, np.floor(at), np.ceil(at)).astype(int), real] = values.reshape(-1)[real]
    return columns.reshape(kept.shape)
