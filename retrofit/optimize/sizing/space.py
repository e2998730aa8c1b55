"""The designs of one scenario: an option for each group of members, and the moves between designs.

Rules that need no analysis hold by construction: sections that break a rule on plates are left out, and groups that
must be equally deep change depth together.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_core.samples import Floats
from retrofit.codes.member_stress import BOX, H, Profiles
from retrofit.codes.steel_design import RANKS
from retrofit.errors import refuse
from retrofit.methods.limit_strength.allowable import depth_sets, plate_ratios
from retrofit.methods.limit_strength.building import Building, axial_profile
from retrofit.methods.limit_strength_settings import LimitStrengthSettings
from retrofit.optimize.sizing import catalogue
from retrofit.optimize.sizing.settings import SizingSettings
from retrofit.results.steel_volume import brb_volume
from retrofit.structures.building_parameters import BEAMS, COLUMNS, Parameters

Choice = tuple[int, ...]
"""An option's index for each group."""

WHERE = "optimize.sizing"
_LIKENESS = [Profiles._fields.index(name) for name in ("area", "area", "plastic_y", "plastic_z")]
_DEPTH = Profiles._fields.index("depth")


@dataclass
class Group:
    """A symbol's members in one part. `options` are sections from the lightest up, or yield forces in kN."""

    symbol: str
    part: int
    options: list[Any]
    profiles: Floats
    volumes: list[float]
    strength: float = 0.0
    """Of braces: the share of its largest design shear that the part's storeys get from each kN."""
    _nearest: dict[tuple[int, float], list[int]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.symbol}-{self.part}"

    @property
    def is_brace(self) -> bool:
        return self.symbol.startswith("BR")

    @property
    def along_y(self) -> bool:
        return "Y" in self.symbol or self.symbol == "C1"

    def depth(self, option: int) -> float:
        return float(self.profiles[option, _DEPTH])

    def nearest(self, option: int, depth: float = 0.0) -> list[int]:
        """Return the options, of one depth if it is given, from the most like this one to the least."""
        if (option, depth) not in self._nearest:
            among = np.flatnonzero((self.profiles[:, _DEPTH] == depth) | (not depth))
            distance = (np.log(self.profiles[among][:, _LIKENESS] / self.profiles[option, _LIKENESS]) ** 2).sum(axis=1)
            self._nearest[option, depth] = among[np.argsort(distance, kind="stable")].tolist()
        return self._nearest[option, depth]


@lru_cache(maxsize=64)
def _admissible(
    names: tuple[str, ...], grade: str, is_beam: bool, rules: LimitStrengthSettings | None
) -> tuple[list[str], Floats]:
    """Return the sections that meet the rules on plates, from the lightest up."""

    def passes(section: Profiles) -> bool:
        if rules is None:
            return True
        if is_beam and section.shape == H and rules.flange_to_web * section.tw > section.tf * (1 + 1e-9):
            return False
        rank = RANKS.index(rules.rank)
        return rank == 3 or all(ratio <= limits[rank] for ratio, limits in plate_ratios(section, is_beam))

    sections = {name: Profiles(*catalogue.profile(name, grade)) for name in names}  # type: ignore[arg-type]
    kept = sorted((name for name in sections if passes(sections[name])), key=lambda name: float(sections[name].area))
    if names is catalogue.H_COLUMNS:  # Steel does more in a column's flanges, so only the thinnest web is worth trying.
        thinnest = {(s.depth, s.width, s.tf): name for name in reversed(kept) for s in [sections[name]]}
        kept = sorted(thinnest.values(), key=kept.index)
    return kept, np.array([sections[name] for name in kept])


class Space:
    """`building` has a brace in every place; `given` are the scenario's own parameters."""

    def __init__(self, building: Building, given: Parameters, settings: SizingSettings) -> None:
        self.given, self._building, self._settings = given, building, settings
        labels = [info.group for info in building.infos]
        symbols = (*given.frame_groups, *given.brace_groups)
        places = [(symbol, part + 1) for symbol in symbols for part in range(len(given.part_sizes))]
        order = {f"{symbol}-{part}": k for k, (symbol, part) in enumerate(places)}
        self.group_of = np.array([order[label] for label in labels])
        self.groups = [self._group(*place, self.group_of == k) for k, place in enumerate(places)]
        self.free = [k for k, group in enumerate(self.groups) if len(group.options) > 1]
        self.ties = self._ties() if building.settings.equal_depths else {}
        """For each group whose depth is shared: the groups that share it, and the depths that all of them offer."""
        self.bracings: dict[tuple[bool, int], list[int]] = {}
        """The brace groups of each direction and part."""
        for k, group in enumerate(self.groups):
            if group.is_brace:
                self.bracings.setdefault((group.along_y, group.part), []).append(k)

    def own_option(self, symbol: str, part: int) -> Any:
        """Return the section or the yield force that the scenario gives a group."""
        values = self.given.sections.get(symbol) or self.given.braces.get(symbol)
        return values[part - 1] if values else 0.0

    def _group(self, symbol: str, part: int, members: np.ndarray) -> Group:
        given, settings, framing = self.given, self._settings, self._building.framing
        kept = symbol in settings.keep or f"{symbol}-{part}" in settings.keep
        own = self.own_option(symbol, part)
        if symbol in given.brace_groups:
            forces = [own] if kept else sorted(set(settings.brb_forces))
            rows = np.array([axial_profile(1e3 * force or np.inf, np.inf, 1.0, (1.0, 1.0)) for force in forces])
            volumes = [members.sum() * brb_volume(1e3 * force, given.quantities) for force in forces]
            lowest = framing.storey[members].min()
            pull = np.hypot(*framing.along[members & (framing.storey == lowest), :2].T).sum()
            return Group(symbol, part, forces, rows, volumes, 1e3 * pull / self._building.design_shears[lowest])
        if kept or settings.freeze_frame or (given.is_pinned(symbol) and symbol not in settings.catalogue):
            names, rows = _admissible((own,), given.steel, False, None)
        else:
            names, rows = _admissible(self._listed(symbol, own), given.steel, symbol in BEAMS, self._building.settings)
        if not names:
            cause = f"no section for {symbol} meets the width-thickness rank and the flange-to-web rule."
            raise refuse(f"{WHERE}.catalogue", cause, "List stockier sections, or change those in [limit_strength].")
        return Group(symbol, part, names, rows, (Profiles(*rows.T).area * framing.length[members].sum()).tolist())

    def _listed(self, symbol: str, own: str) -> tuple[str, ...]:
        """Return a group's catalogue. Columns keep the scenario's shape, where the list has it."""
        lists, grade = self._settings.catalogue, self.given.steel
        if symbol in lists or symbol not in COLUMNS:
            return lists.get(symbol) or lists.get("beams") or catalogue.BEAMS
        shape = catalogue.profile(own, grade)[0]
        if "columns" not in lists:
            return catalogue.BOX_COLUMNS if shape == BOX else catalogue.H_COLUMNS
        return (
            tuple(name for name in lists["columns"] if catalogue.profile(name, grade)[0] == shape) or lists["columns"]
        )

    def _ties(self) -> dict[int, tuple[list[int], list[float]]]:
        label = depth_sets(self._building)
        tied = label >= 0
        shape = (len(self.groups), label.max() + 1)
        shared = sparse.csr_array((np.ones(tied.sum()), (self.group_of[tied], label[tied])), shape)
        component = connected_components(shared @ shared.T, directed=False)[1]
        ties = {}
        for k in self.free:
            if len(together := np.flatnonzero(component == component[k]).tolist()) > 1:
                depths = set.intersection(*(set(self.groups[j].profiles[:, _DEPTH].tolist()) for j in together))
                if not depths:
                    names = ", ".join(self.groups[j].name for j in together)
                    remedy = "Add sections of one depth, or set limit_strength.equal_depths = false."
                    raise refuse(WHERE, f"{names} must be equally deep, but have no depth in common.", remedy)
                ties[k] = (together, sorted(depths))
        return ties

    def volume(self, choice: Choice) -> float:
        return sum(group.volumes[option] for group, option in zip(self.groups, choice, strict=True))

    def parameters(self, choice: Choice) -> dict[str, dict[str, list[Any]]]:
        """Return a design as the generator's `sections` and `braces`."""
        tables: dict[str, dict[str, list[Any]]] = {"sections": {}, "braces": {}}
        for group, option in zip(self.groups, choice, strict=True):
            tables["braces" if group.is_brace else "sections"].setdefault(group.symbol, []).append(
                group.options[option]
            )
        return tables

    def random_start(self, random: Random) -> Choice:
        """Return a light frame, with braces that can carry about the design shear."""
        choice = [int(len(group.options) * 0.3 * random.random() ** 2) for group in self.groups]
        for k, (together, depths) in self.ties.items():
            if k == min(set(together) & set(self.ties)):
                self.set_depth(choice, together, depths[int(len(depths) * 0.4 * random.random() ** 2)])
        for bracing in self.bracings.values():
            self.lay_braces(choice, bracing, random.uniform(0.9, 1.4), random)
        return tuple(choice)

    def brace_strength(self, choice: list[int], bracing: list[int]) -> float:
        return sum(self.groups[k].strength * self.groups[k].options[choice[k]] for k in bracing)

    def lay_braces(self, choice: list[int], bracing: list[int], strength: float, random: Random) -> None:
        """Brace a random half of a part's places (section 3.3), with the least forces that give this strength."""
        for k in bracing:
            choice[k] = 0
        used = [k for k in bracing if random.random() < 0.5] or [random.choice(bracing)]
        while self.brace_strength(choice, bracing) < strength:
            room = [[k for k in among if choice[k] + 1 < len(self.groups[k].options)] for among in (used, bracing)]
            if not room[1]:
                return
            choice[random.choice(room[0] or room[1])] += 1

    def set_depth(self, choice: list[int], together: list[int], depth: float) -> None:
        for k in together:
            choice[k] = self.groups[k].nearest(choice[k], depth)[0]

    def _change_depth(self, choice: list[int], k: int, random: Random) -> None:
        """Move groups that share a depth to another, keeping either their strength or about their area."""
        together, depths = self.ties[k]
        step = depths.index(self.groups[k].depth(choice[k])) + random.choice((-3, -2, -1, -1, -1, 1, 1, 2))
        depth = depths[min(max(step, 0), len(depths) - 1)]
        if random.random() < 0.3:
            self.set_depth(choice, together, depth)
            return
        for j in together:
            group, scale = self.groups[j], random.uniform(0.9, 1.05)
            wanted = scale * group.volumes[choice[j]]
            choice[j] = min(group.nearest(choice[j], depth), key=lambda option: abs(group.volumes[option] - wanted))

    def _change_braces(self, choice: list[int], k: int, random: Random) -> None:
        """Change a group's yield force by one step, or lay its part's braces afresh."""
        group = self.groups[k]
        if random.random() < 0.4:
            bracing = self.bracings[group.along_y, group.part]
            self.lay_braces(choice, bracing, self.brace_strength(choice, bracing) * random.uniform(0.7, 1.05), random)
        else:
            choice[k] = min(max(choice[k] + random.choice((-1, 1)), 0), len(group.options) - 1)

    def neighbour(self, current: Choice, among: list[int], random: Random) -> Choice:
        """Return a design with one to three of these groups changed, mostly by a little."""
        choice = list(current)
        for _ in range(random.choice((1, 1, 2, 2, 3))):
            group = self.groups[k := random.choice(among)]
            if group.is_brace:
                self._change_braces(choice, k, random)
            elif k in self.ties and random.random() < 0.1:
                self._change_depth(choice, k, random)
            else:
                alike = group.nearest(choice[k], group.depth(choice[k]) if k in self.ties else 0.0)
                choice[k] = alike[min(int(min(len(alike), 40) ** random.random()), len(alike) - 1)]
        return tuple(choice)
