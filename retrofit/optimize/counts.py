"""The layouts that keep a set of counts: how many there are, each in turn, one at random, and repair."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from retrofit.errors import refuse

KEEP, DEVICE, REMOVE = range(3)
MOST_TALLIES = 300_000

Layout = NDArray[np.int64]
"""KEEP, DEVICE or REMOVE at each place."""

Tally = tuple[int, ...]


@dataclass(frozen=True)
class Count:
    """Bounds on the sum, over places, of `weights[place, action]`."""

    weights: NDArray[np.int64]
    least: int = 0
    most: float = math.inf


class Layouts:
    """Every layout that takes an allowed action at each place and keeps every count.

    A layout is a path through the running tallies, place by place, so the layouts are counted exactly and drawn
    evenly without being listed.
    """

    def __init__(self, actions: Sequence[Sequence[int]], counts: Sequence[Count] = ()) -> None:
        self.allowed = np.array([[action in offered for action in range(3)] for offered in actions])
        weights = np.array([count.weights for count in counts], dtype=np.int64).reshape(len(counts), len(actions), 3)
        self._weights = weights.transpose(1, 2, 0) * self.allowed[:, :, None]
        self._least = np.array([count.least for count in counts])
        self._most = np.array([count.most for count in counts])
        self._start: Tally = (0,) * len(counts)
        self._steps = self._link_tallies()

    def total(self, ways: Sequence[int] | None = None) -> int:
        """Return the number of layouts, a device at each place counting in that many `ways`."""
        return self._completions(ways or [1] * len(self.allowed))[0][self._start]

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        stack: list[tuple[Tally, tuple[int, ...]]] = [(self._start, ())]
        while stack:
            tally, chosen = stack.pop()
            if len(chosen) == len(self._steps):
                yield chosen
            else:
                onward = self._steps[len(chosen)].get(tally, {})
                stack.extend((after, (*chosen, action)) for action, after in reversed(onward.items()))

    def sample(self, count: int, random: np.random.Generator) -> list[Layout]:
        """Draw layouts, each as likely as any other."""
        completions = self._completions([1] * len(self.allowed))
        layouts = []
        for draws in random.random((count, len(self._steps))).tolist():
            tally, chosen = self._start, []
            for place, draw in enumerate(draws):
                for action, after in self._steps[place][tally].items():  # noqa: B007
                    draw -= completions[place + 1][after] / completions[place][tally]
                    if draw < 0:
                        break
                tally = after
                chosen.append(action)
            layouts.append(np.array(chosen))
        return layouts

    def repair(self, layout: Layout, random: np.random.Generator) -> Layout:
        """Return a layout that keeps the counts, changing few places, chosen at random."""
        layout, places = layout.copy(), np.arange(len(layout))
        while True:
            present = self._weights[places, layout]
            tally = present.sum(axis=0)
            if not (excess := self._excess(tally)):
                return layout
            helpful = np.flatnonzero(self.allowed & (self._excess(tally + self._weights - present[:, None]) < excess))
            if not len(helpful):
                return self._follow(layout, random)
            place, action = divmod(helpful[random.integers(len(helpful))], 3)
            layout[place] = action

    def _excess(self, tally: NDArray[np.int64]) -> NDArray[np.float64]:
        return (np.maximum(self._least - tally, 0) + np.maximum(tally - self._most, 0)).sum(axis=-1)

    def _follow(self, wanted: Layout, random: np.random.Generator) -> Layout:
        """Take the wanted action at each place unless no valid layout would then remain."""
        tally, chosen = self._start, wanted.copy()
        for place, steps in enumerate(self._steps):
            onward = steps[tally]
            if chosen[place] not in onward:
                chosen[place] = list(onward)[random.integers(len(onward))]
            tally = onward[chosen[place]]
        return chosen

    def _link_tallies(self) -> list[dict[Tally, dict[int, Tally]]]:
        """Return, for each place, the actions from each tally that lead on to a valid layout."""
        largest = self._weights.max(axis=1)
        still_to_come = (largest[::-1].cumsum(axis=0)[::-1] - largest).tolist()
        steps: list[dict[Tally, dict[int, Tally]]] = []
        tallies, visited = {self._start}, 0
        for place, rest in enumerate(still_to_come):
            bounds = list(zip(self._least.tolist(), self._most.tolist(), rest, strict=True))
            gains = {a: self._weights[place, a].tolist() for a in range(3) if self.allowed[place, a]}
            steps.append({tally: _onward(tally, gains, bounds) for tally in tallies})
            tallies = {after for onward in steps[-1].values() for after in onward.values()}
            if (visited := visited + len(tallies)) > MOST_TALLIES:
                remedy = "Use fewer counts, or count places in place of members."
                raise refuse("[optimize] counts", "the counts overlap in too many ways to be kept.", remedy)
        for place in reversed(range(len(steps))):
            pruned = {t: {a: to for a, to in onward.items() if to in tallies} for t, onward in steps[place].items()}
            steps[place] = {tally: onward for tally, onward in pruned.items() if onward}
            tallies = set(steps[place])
        return steps

    def _completions(self, ways: Sequence[int]) -> list[dict[Tally, int]]:
        table = [{after: 1 for onward in self._steps[-1].values() for after in onward.values()}]
        for steps, sizes in zip(reversed(self._steps), reversed(ways), strict=True):
            table.append(
                {
                    tally: sum(table[-1][after] * (sizes if action == DEVICE else 1) for action, after in on.items())
                    for tally, on in steps.items()
                }
            )
        table[-1].setdefault(self._start, 0)
        return table[::-1]


def _onward(tally: Tally, gains: dict[int, list[int]], bounds: list[tuple[int, float, int]]) -> dict[int, Tally]:
    onward = {}
    for action, gain in gains.items():
        after = []
        for before, added, (least, most, rest) in zip(tally, gain, bounds, strict=True):
            total = before + added
            if total > most or total + rest < least:
                break
            # Tallies that can no longer break their count are all alike, which keeps their number small.
            after.append(least if least <= total <= most - rest else total)
        else:
            onward[action] = tuple(after)
    return onward
