"""Local search on the screen: random neighbours, taken whenever they improve on volume plus a price on violation."""

import math
from random import Random

import numpy as np

from retrofit.optimize.sizing.repair import Repair
from retrofit.optimize.sizing.screen import Corrections, Screen
from retrofit.optimize.sizing.space import Choice

# Prices of a unit violation, over the volume. The low one lets a descent cross designs that fail by a little.
_LENIENT, _STRICT = 0.3, 10.0
_LEAST_VIOLATION = 0.01
_FREE_TRIALS = 50
"""How many neighbours that are too heavy or already known count as one failed trial."""
_RESIZINGS = 4
_WORTH_RESIZING = 1.06
"""A design is resized again only while its volume is under this times the best merit."""


class Descent:
    """Each stage returns the design that it ends at. `corrections` must not change during its life."""

    def __init__(self, screen: Screen, repair: Repair, corrections: Corrections, random: Random) -> None:
        self._screen, self._repair, self._corrections, self._random = screen, repair, corrections, random
        self._space = screen.space
        self._known: dict[Choice, tuple[float, bool]] = {}
        """Each design's violation, and whether that is all of it or only a lower bound."""
        self._lightest: tuple[float, Choice] | None = None
        self.evaluations = 0

    def explore(self, start: Choice, patience: int) -> Choice:
        """Refine every group, through designs that fail by a little, then settle."""
        return self.settle(self._refine(start, _LENIENT, patience), patience // 2)

    def settle(self, start: Choice, patience: int) -> Choice:
        """Return the lightest feasible design that was met, or else the one that the descent ended at."""
        end = self._refine(start, _STRICT, patience)
        return self._lightest[1] if self._lightest else end

    def _violation(self, choice: Choice, bound: float, forces: list | None = None) -> float:
        """Return the summed excess of the ratios, or some part of it that reaches `bound`."""
        total, whole = self._known.get(choice, (0.0, False))
        if forces is None and (whole or total >= bound):
            return total
        self.evaluations += 1
        total = 0.0
        for ratios in self._screen.ratios(choice, self._corrections):
            total += float(np.maximum(ratios.values - 1, 0).sum())
            if not total < bound:
                self._known[choice] = (math.inf if math.isnan(total) else total, False)
                return self._known[choice][0]
            if forces is not None and ratios.forces is not None:
                forces.append(ratios.forces)
        self._known[choice] = (total, True)
        if not total:
            found = (self._space.volume(choice), choice)
            self._lightest = min(self._lightest or found, found)
        return total

    def _repaired(self, choice: Choice, price: float, target: float) -> tuple[float, Choice]:
        """Resize the frame to its own forces a few times, and return the best merit with its design."""
        tried: dict[Choice, float] = {}
        while choice not in tried and len(tried) < _RESIZINGS:
            volume, forces = self._space.volume(choice), list[np.ndarray]()
            if tried and volume > _WORTH_RESIZING * target:
                break
            tried[choice] = volume + price * self._violation(choice, math.inf, forces)
            if forces:
                choice = self._repair.resized(choice, np.concatenate(forces), self._random)
        return min((merit, design) for design, merit in tried.items())

    def lay_out(self, start: Choice, patience: int) -> Choice:
        """Descend over the braces alone, with the frame repaired to suit each trial."""
        space, random = self._space, self._random
        braces = [k for k in space.free if space.groups[k].is_brace]
        price = _LENIENT * space.volume(start)
        (best, choice), failures = self._repaired(start, price, math.inf), 0
        while braces and failures < patience:
            trial = list(choice)
            for _ in range(random.choice((1, 1, 2, 3))):
                space.change_braces(trial, random.choice(braces), random)
            merit, found = self._repaired(tuple(trial), price, best)
            best, choice, failures = (merit, found, 0) if merit < best - 1e-9 else (best, choice, failures + 1)
        return choice

    def _refine(self, choice: Choice, relative_price: float, patience: int) -> Choice:
        space, price = self._space, relative_price * self._space.volume(choice)

        def merit(design: Choice, to_beat: float) -> float:
            volume = space.volume(design)
            violation = self._violation(design, (to_beat - volume) / price) if volume < to_beat else 0.0
            return volume + price * (violation + _LEAST_VIOLATION * (relative_price == _STRICT and violation > 0))

        best, failures = merit(choice, math.inf), 0.0
        while space.free and failures < patience:
            trial, before = space.neighbour(choice, self._random), self.evaluations
            if (value := merit(trial, best)) < best - 1e-9:
                choice, best, failures = trial, value, 0.0
            else:
                failures += 1 if self.evaluations > before else 1 / _FREE_TRIALS
        return choice
