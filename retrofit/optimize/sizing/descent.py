"""Local search on the screen: random neighbours, taken whenever they improve on volume plus a price on violation."""

import math
from collections.abc import Callable
from functools import cache
from random import Random

import numpy as np

from fe_core.samples import Floats
from retrofit.optimize.sizing.repair import Repair, demands_of
from retrofit.optimize.sizing.screen import Corrections, Screen
from retrofit.optimize.sizing.space import Choice

# Prices of a unit violation, over the volume. The low ones let a descent cross designs that fail by a little.
_LENIENT, _FIRM, _STRICT = 0.3, 0.6, 10.0
_HEAT = 0.003
_NEARLY_FEASIBLE = 0.3
_STRENGTH_WEIGHT = 5.0
"""The limit strength ratio falls only with the root of the strength, and takes steel in many groups to mend."""
_LEAST_VIOLATION = 0.01
_FREE_TRIALS = 50
"""How many neighbours that are too heavy or already known count as one failed trial."""
_RESIZINGS = 4
_WORTH_RESIZING = 1.05
"""A layout is analysed only while its volume is under this times the best merit."""
_WORST_BRB = 1.15
"""No frame is sized for braces that the design earthquake loads beyond this times their yield force."""
_FORECAST_ERROR = 0.03
_ATTRACTION = 0.7


class Descent:
    """Each stage returns the design that it ends at. `corrections` must not change during its life."""

    def __init__(self, screen: Screen, repair: Repair, corrections: Corrections, random: Random) -> None:
        self._screen, self._repair, self._corrections, self._random = screen, repair, corrections, random
        self._space = screen.space
        self._braces = [k for k in self._space.free if self._space.groups[k].is_brace]
        self._known: dict[Choice, float] = {}
        """A lower bound on each design's violation."""
        self._lightest: tuple[float, Choice] | None = None
        self.evaluations = 0

    def lay_out(self, start: Choice, patience: int) -> Choice:
        """Descend over the braces alone, with the frame resized to suit each trial. A nearly feasible start stays."""
        if self._screened(start, False, _NEARLY_FEASIBLE)[1]:
            return start
        space = self._space
        price, seen = _LENIENT * space.volume(start), set()
        (best, choice), failures = self._repaired(start, price, math.inf, False), 0.0
        while self._braces and failures < patience:
            trial, before = space.neighbour(choice, self._braces, self._random), self.evaluations
            merit, found = math.inf, choice
            if (layout := tuple(trial[k] for k in self._braces)) not in seen:
                seen.add(layout)
                merit, found = self._repaired(trial, price, best, self._y_first(choice, trial))
            if merit < best:
                best, choice, failures = merit, found, 0.0
            else:
                failures += 1 if self.evaluations > before else 1 / _FREE_TRIALS
        return choice

    def explore(self, start: Choice, patience: int) -> Choice:
        """Anneal over every group, through designs that are a little heavier or fail by a little; then settle."""
        return self.settle(self._refine(start, _FIRM, 10 * patience, _HEAT), 1 + patience // 2)

    def _y_first(self, choice: Choice, trial: Choice) -> bool:
        """Return whether a trial is likelier to fail along y."""
        return all(group.along_y for group, a, b in zip(self._space.groups, choice, trial, strict=True) if a != b)

    def settle(self, start: Choice, patience: int) -> Choice:
        """Return the lightest feasible design that was met, or else the one that the descent ended at."""
        end = self._refine(start, _STRICT, patience)
        return self._lightest[1] if self._lightest else end

    def _screened(
        self, choice: Choice, y_first: bool, bound: float = math.inf, worst_brb: float = math.inf
    ) -> tuple[float, list[Floats]]:
        """Return the summed excess of the ratios, with the forces; no forces if a bound stopped the screen."""
        self.evaluations += 1
        total, forces = 0.0, []
        for ratios in self._screen.ratios(choice, self._corrections, y_first):
            weight = _STRENGTH_WEIGHT if ratios.name.startswith("limit_strength") else 1.0
            total += weight * float(np.maximum(ratios.values - 1, 0).sum())
            if not total < bound or (ratios.name == "brb_elastic" and ratios.values.max(initial=0) > worst_brb):
                self._known[choice] = total
                return math.inf, []
            forces += [] if ratios.forces is None else [ratios.forces]
        self._known[choice] = total
        if not total:
            found = (self._space.volume(choice), choice)
            self._lightest = min(self._lightest or found, found)
        return total, forces

    def _repaired(self, choice: Choice, price: float, target: float, y_first: bool) -> tuple[float, Choice]:
        """Resize the frame to its own forces a few times, and return the best merit with its design."""
        tried, best = set[Choice](), (math.inf, choice)
        while choice not in tried and len(tried) < _RESIZINGS:
            if (volume := self._space.volume(choice)) > _WORTH_RESIZING * target:
                break
            tried.add(choice)
            violation, forces = self._screened(choice, y_first, worst_brb=_WORST_BRB if target < math.inf else math.inf)
            if not forces:
                break
            best = min(best, (volume + price * violation, choice))
            choice = self._repair.resized(choice, demands_of(forces), self._random)
        return best

    def _forecast(self, choice: Choice, forces: list[Floats]) -> Callable[[Choice], float]:
        """Return a function that gives, with no analysis, a violation that a neighbour will at least have."""

        @cache
        def excess(k: int) -> list[float]:
            ratios = self._repair.ratios(k, choice[k], demands, _ATTRACTION)
            return np.maximum(ratios - 1 - _FORECAST_ERROR, 0).tolist()

        def violation(trial: Choice) -> float:
            if not forces or any(trial[k] != choice[k] for k in self._braces):
                return 0.0
            return sum(excess(k)[trial[k]] for k in self._space.free if trial[k] != choice[k])

        demands = demands_of(forces) if forces else np.empty(0)
        return violation

    def _refine(self, choice: Choice, relative_price: float, patience: int, heat: float = 0.0) -> Choice:
        """Change any groups. With `heat`, a fraction of the volume, worse trials are taken too, ever more rarely."""
        space = self._space
        price, least = relative_price * space.volume(choice), _LEAST_VIOLATION * (relative_price == _STRICT)
        violation, forces = self._screened(choice, False)
        merit, failures = space.volume(choice) + price * (violation + least * (violation > 0)), 0.0
        forecast = self._forecast(choice, forces)
        while space.free and failures < patience:
            trial = space.neighbour(choice, space.free, self._random)
            tolerated = heat * merit * (1 - failures / patience) * self._random.expovariate(1)
            bound = (merit + tolerated - 1e-9 - (volume := space.volume(trial))) / price
            if trial == choice or not self._known.get(trial, 0.0) < bound or forecast(trial) >= bound:
                failures += 1 / _FREE_TRIALS
                continue
            violation, forces = self._screened(trial, self._y_first(choice, trial), bound)
            failures += 1
            if (violation := violation + least * (violation > 0)) < bound:
                choice, merit, failures = trial, volume + price * violation, failures if heat else 0.0
                forecast = self._forecast(choice, forces)
        return choice
