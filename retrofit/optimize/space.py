"""The designs that a layout and capacity search may try.

A design has one gene for each place: 0 keeps the members, -1 removes them, and a positive number is the yield
force of the device that replaces each of them.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from retrofit.optimize.counts import DEVICE, KEEP, REMOVE, Count, Layout, Layouts
from retrofit.optimize.problem import Genes

KEPT, REMOVED = 0.0, -1.0

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Capacities:
    """Yield forces in rising order: those listed or, if `continuous`, any between the first and the last."""

    values: tuple[float, ...]
    continuous: bool = False

    def at(self, fraction: float) -> float:
        """Return the capacity at a fraction of the range."""
        fraction = min(max(fraction, 0.0), 1.0)
        if not self.continuous:
            return self.values[min(int(fraction * len(self.values)), len(self.values) - 1)]
        return self.rounded(self.values[0] + fraction * (self.values[-1] - self.values[0]))

    def rounded(self, capacity: float) -> float:
        """Return a continuous capacity within its range, to four figures, so that a settled search costs nothing."""
        return min(max(float(f"{capacity:.4g}"), self.values[0]), self.values[-1])

    def near(self, capacity: float, random: np.random.Generator) -> float:
        """Return another capacity, more often a close one."""
        if self.continuous:
            reach = (self.values[-1] - self.values[0]) * 10 ** random.uniform(-2, -0.5)
            return self.rounded(capacity + random.normal() * reach)
        index = self.values.index(capacity) + int(random.geometric(0.6)) * (1 if random.random() < 0.5 else -1)
        return self.values[min(max(index, 0), len(self.values) - 1)]


@dataclass(frozen=True)
class Slot:
    """What may be done at one place."""

    actions: tuple[int, ...]
    capacities: Capacities = Capacities((1.0,))

    def gene(self, action: int, fraction: float) -> float:
        return self.capacities.at(fraction) if action == DEVICE else KEPT if action == KEEP else REMOVED


class DesignSpace:
    """The slots and the counts that bind them."""

    def __init__(self, slots: Sequence[Slot], counts: Sequence[Count] = ()) -> None:
        self.slots = tuple(slots)
        self.layouts = Layouts([slot.actions for slot in slots], counts)
        self._free = [index for index, slot in enumerate(slots) if len(slot.actions) > 1 or _has_sizes(slot)]

    @cached_property
    def size(self) -> float:
        if any(slot.capacities.continuous and DEVICE in slot.actions for slot in self.slots):
            return math.inf
        total = self.layouts.total([len(slot.capacities.values) for slot in self.slots])
        return float(total) if total < 1e300 else math.inf

    @property
    def has_fixed_layout(self) -> bool:
        return all(len(slot.actions) == 1 for slot in self.slots)

    def __iter__(self) -> Iterator[Genes]:
        for layout in self.layouts:
            yield from itertools.product(
                *(
                    slot.capacities.values if action == DEVICE else (slot.gene(action, 0),)
                    for slot, action in zip(self.slots, layout, strict=True)
                )
            )

    def sample(self, count: int, random: np.random.Generator) -> Vector:
        """Draw designs, one a row. Where the counts leave it open, they range from few devices to many."""
        designs = []
        for layout in self.layouts.sample(count, random):
            if random.random() < 0.5:
                common = random.choice([KEEP, DEVICE])
                layout[(random.random(len(layout)) < random.random()) & self.layouts.allowed[:, common]] = common
            designs.append(self.repair(self._with_sizes(layout, scattered(len(layout), random)), random))
        return np.array(designs)

    def repair(self, genes: Vector, random: np.random.Generator) -> Vector:
        """Return the design with its counts restored."""
        before = actions_of(genes)
        after = self.layouts.repair(before, random)
        genes = genes.copy()
        for place in np.flatnonzero(before != after):
            genes[place] = self.slots[place].gene(after[place], random.random())
        return genes

    def mutate(self, genes: Vector, random: np.random.Generator) -> None:
        """Make one small change in place: a capacity, an action, or an exchange of two places' actions."""
        if not self._free:
            return
        place = self._free[random.integers(len(self._free))]
        slot, layout = self.slots[place], actions_of(genes)
        if layout[place] == DEVICE and _has_sizes(slot) and (len(slot.actions) == 1 or random.random() < 0.5):
            genes[place] = slot.capacities.near(genes[place], random)
            return
        allowed = self.layouts.allowed
        partners = np.flatnonzero((layout != layout[place]) & allowed[place, layout] & allowed[:, layout[place]])
        if len(partners) and random.random() < 0.5:
            partner = partners[random.integers(len(partners))]
            genes[partner] = self.slots[partner].gene(layout[place], random.random())
            action = layout[partner]
        else:
            others = [action for action in slot.actions if action != layout[place]]
            action = others[random.integers(len(others))]
        genes[place] = slot.gene(action, random.random())

    def decode(self, position: Vector, random: np.random.Generator) -> Vector:
        """Return the design at a point of the unit cube, in which each action has an equal share of its axis."""
        genes = []
        for slot, coordinate in zip(self.slots, position.tolist(), strict=True):
            scaled = coordinate * len(slot.actions)
            share = min(int(scaled), len(slot.actions) - 1)
            genes.append(slot.gene(slot.actions[share], scaled - share))
        return self.repair(np.array(genes), random)

    def _with_sizes(self, layout: Layout, fractions: Vector) -> Vector:
        return np.array([slot.gene(*pick) for slot, *pick in zip(self.slots, layout, fractions, strict=True)])


def scattered(count: int, random: np.random.Generator) -> Vector:
    """Return fractions, half the time near one level: independent draws would never be all weak or all strong."""
    if random.random() < 0.5:
        return random.random(count)
    return np.clip(random.random() + 0.1 * random.normal(size=count), 0, 1)


def actions_of(genes: Vector) -> Layout:
    return np.where(genes > 0, DEVICE, np.where(genes < 0, REMOVE, KEEP))


def _has_sizes(slot: Slot) -> bool:
    return DEVICE in slot.actions and len(slot.capacities.values) > 1
