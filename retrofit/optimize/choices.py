"""From the choices in a study to a design space, and from a design back to a scenario."""

import math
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
    """The places of a structure that a search may change. Genes are yield forces in the study's unit."""

    def __init__(self, settings: SearchSettings, design: Design, units: Units) -> None:
        if not settings.choices:
            raise refuse("[optimize]", "nothing may change.", "Add an [[optimize.choices]] table.")
        self.tables, self.units = settings.choices, units
        self.sites = sites = find_sites(settings, design)
        self.places = [Place(" + ".join(site.names), site.members) for site in sites]
        forbidden = selected(sites, settings.forbid, "[optimize] forbid", within=design.groups)
        slots = [Slot((KEEP,)) if site in forbidden else self._slot(self.tables[site.choice]) for site in sites]
        self.space = DesignSpace(slots, [self._count(rule) for rule in settings.counts])
        if not self.space.size:
            remedy = 'A count is of members unless it says of = "places", and a place changes as a whole.'
            raise refuse("[optimize] counts", "no design keeps every count.", remedy)
        unused = {"groups", "members", "options", "yield_force"}
        self._cores = [choice.model_dump(exclude=unused, exclude_unset=True) for choice in self.tables]

    def describe(self, genes: Genes) -> list[Decision]:
        force = self.units.factor("force")
        return [
            Decision(self.tables[site.choice].device or "", gene * force)
            if gene > 0
            else Decision("keep" if gene == KEPT else "remove")
            for site, gene in zip(self.sites, genes, strict=True)
        ]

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
                changes.setdefault("replace", []).append(table | self.device(choice, gene))
        return changes

    def device(self, choice: int, force: float) -> dict[str, Any]:
        """Return the keys of a device of this yield force."""
        table = self.tables[choice]
        core = {"device": table.device, **self._cores[choice]}
        if table.area is None:
            return core | {"yield_force": force}
        return core if table.yield_force is None else core | {"fy": force / self._force_of(table.area, 1.0)}

    def _force_of(self, area: float, stress: float) -> float:
        return area * self.units.factor("area") * stress * self.units.factor("stress") / self.units.factor("force")

    def _slot(self, choice: Choice) -> Slot:
        actions = tuple(sorted({ACTIONS[option] for option in choice.options}))
        forces = choice.yield_force
        if forces is None:
            return Slot(actions, Capacities((self._force_of(choice.area or 1.0, choice.fy or 1.0),)))
        if forces.min is None or forces.max is None:
            return Slot(actions, Capacities(tuple(sorted(set(forces.values)))))
        if forces.step is None:
            return Slot(actions, Capacities((forces.min, forces.max), continuous=True))
        steps = range(int((forces.max - forces.min) / forces.step + 1e-9) + 1)
        return Slot(actions, Capacities(tuple(float(f"{forces.min + k * forces.step:.12g}") for k in steps)))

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
