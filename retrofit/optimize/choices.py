"""From the choices in a study to a design space, and from a design back to a scenario."""

import math
from itertools import product
from typing import Any

import numpy as np

from retrofit.errors import refuse
from retrofit.optimize.counts import DEVICE, KEEP, REMOVE, Count
from retrofit.optimize.problem import Decision, Genes, Place
from retrofit.optimize.settings import Choice, CountRule, SearchSettings
from retrofit.optimize.sites import Site, find_sites, selected
from retrofit.optimize.space import KEPT, REMOVED, Capacities, DesignSpace, Slot
from retrofit.study import Design
from retrofit.study.units import Units

ACTIONS = {"keep": KEEP, "brb": DEVICE, "brc": DEVICE, "remove": REMOVE}


class Choices:
    """The places of a structure that a search may change.

    A device's gene is its yield force in the study's unit or, where slip is chosen too, the number of a pair of both.
    """

    def __init__(self, settings: SearchSettings, design: Design, units: Units) -> None:
        if not settings.choices:
            raise refuse("[optimize]", "nothing may change.", "Add an [[optimize.choices]] table.")
        self.tables, self.units = settings.choices, units
        self._pairs = [list(product(self._forces(c).values, c.slip.listed)) if c.slip else [] for c in self.tables]
        self.sites = sites = find_sites(settings, design)
        self.places = [Place(" + ".join(site.names), site.members) for site in sites]
        forbidden = selected(sites, settings.forbid, "[optimize] forbid", within=design.groups)
        slots = [Slot((KEEP,)) if site in forbidden else self._slot(site.choice) for site in sites]
        self.space = DesignSpace(slots, [self._count(rule) for rule in settings.counts])
        if not self.space.size:
            remedy = 'A count is of members unless it says of = "places", and a place changes as a whole.'
            raise refuse("[optimize] counts", "no design keeps every count.", remedy)
        unused = {"groups", "members", "options", "yield_force", "slip"}
        self._cores = [choice.model_dump(exclude=unused, exclude_unset=True) for choice in self.tables]

    def describe(self, genes: Genes) -> list[Decision]:
        decisions = []
        for site, gene in zip(self.sites, genes, strict=True):
            if gene > 0:
                force, slip = self._size(site.choice, gene)
                sizes = force * self.units.factor("force"), slip * self.units.factor("section") or math.nan
                decisions.append(Decision(self.tables[site.choice].device or "", *sizes))
            else:
                decisions.append(Decision("keep" if gene == KEPT else "remove"))
        return decisions

    def changes(self, genes: Genes) -> dict[str, list[dict[str, Any]]]:
        """Return the `replace` and `remove` tables of a scenario."""
        alike: dict[tuple[int, float], list[Site]] = {}
        for site, gene in zip(self.sites, genes, strict=True):
            if gene != KEPT:
                alike.setdefault((site.choice, gene), []).append(site)
        changes: dict[str, list[dict[str, Any]]] = {}
        for (choice, gene), sites in alike.items():
            named = {
                "groups": [name for site in sites for name in site.groups],
                "members": [name for site in sites for name in site.singles],
            }
            table: dict[str, Any] = {key: names for key, names in named.items() if names}
            if gene == REMOVED:
                changes.setdefault("remove", []).append(table)
            else:
                changes.setdefault("replace", []).append(table | self._device(choice, gene))
        return changes

    def _size(self, choice: int, gene: float) -> tuple[float, float]:
        """Return a device's yield force and slip."""
        return self._pairs[choice][int(gene) - 1] if self._pairs[choice] else (gene, 0.0)

    def _device(self, choice: int, gene: float) -> dict[str, Any]:
        table, (force, slip) = self.tables[choice], self._size(choice, gene)
        core = ({"device": "delayed-brb", "slip": slip} if slip else {"device": table.device}) | self._cores[choice]
        if table.area is None:
            return core | {"yield_force": force}
        if table.fy is not None and force == self._force_of(table.area, table.fy):
            return core
        return core | {"fy": force / self._force_of(table.area, 1.0)}

    def _force_of(self, area: float, stress: float) -> float:
        return area * self.units.factor("area") * stress * self.units.factor("stress") / self.units.factor("force")

    def _forces(self, choice: Choice) -> Capacities:
        if choice.yield_force is None:
            return Capacities((self._force_of(choice.area or 1.0, choice.fy or 1.0),))
        return Capacities(choice.yield_force.listed, choice.yield_force.continuous)

    def _slot(self, choice: int) -> Slot:
        actions = tuple(sorted({ACTIONS[option] for option in self.tables[choice].options}))
        numbers = tuple(float(number) for number, _ in enumerate(self._pairs[choice], 1))
        return Slot(actions, Capacities(numbers) if numbers else self._forces(self.tables[choice]))

    def _count(self, rule: CountRule) -> Count:
        counted = selected(self.sites, rule.groups, "[optimize] counts") if rule.groups else self.sites
        weights = np.zeros((len(self.sites), 3), dtype=np.int64)
        for index, site in enumerate(self.sites):
            for option in rule.options:
                if site in counted and (ACTIONS[option] != DEVICE or option == self.tables[site.choice].device):
                    weights[index, ACTIONS[option]] = len(site.members) if rule.of == "members" else 1
        if rule.exactly is not None:
            return Count(weights, rule.exactly, rule.exactly)
        return Count(weights, rule.at_least or 0, math.inf if rule.at_most is None else rule.at_most)
