"""The lightest sections for the forces that the last analysis found: a step towards a fully stressed frame."""

from random import Random

import numpy as np

from fe_core.samples import Floats
from retrofit.codes import member_stress
from retrofit.codes.member_stress import Lengths, Profiles
from retrofit.optimize.sizing.screen import Screen
from retrofit.optimize.sizing.space import Choice
from retrofit.structures.building_parameters import COLUMNS

_OVERSTRESS = 1e3
"""The price, in m3, of a unit of stress ratio above 1."""


def demands_of(forces: list[Floats]) -> Floats:
    """Return (member, end of any case, 4): tension, compression and the two moments, from the screen's forces."""
    cases = np.concatenate(forces)
    axial = np.stack([cases[..., 0], -cases[..., 0]], axis=-1).clip(0)
    ends = [np.concatenate([axial, abs(cases[..., at : at + 2])], axis=-1) for at in (2, 4)]
    return np.concatenate(ends).transpose(1, 0, 2)


class Repair:
    def __init__(self, screen: Screen) -> None:
        self._space = space = screen.space
        self._members, self._sections, self._per_force = {}, {}, {}
        for k, group in enumerate(space.groups):
            if group.is_brace:
                continue
            self._members[k] = members = np.flatnonzero(screen.group_of == k)
            self._sections[k] = Profiles(*group.profiles.T)
            count = len(group.options)
            sections = Profiles(*np.tile(group.profiles, (len(members), 1)).T)
            lengths = Lengths(*(np.repeat(length[members], count) for length in screen.held_lengths))
            allowed = np.array(member_stress.resistances(sections, lengths)[:4])
            self._per_force[k] = 1 / allowed.reshape(4, len(members), count).transpose(1, 0, 2)

    def ratios(self, k: int, option: int, demands: Floats, attraction: float) -> Floats:
        """Return the stress ratio that each of a group's options would have, where `option` has these `demands`.

        Moments grow with the inertia to the power `attraction`: a column's come from its drift, and a beam's, which
        come more from its load, at half that power.
        """
        sections = self._sections[k]
        power = attraction if self._space.groups[k].symbol in COLUMNS else attraction / 2
        growth = np.ones((4, len(sections.area)))
        growth[2:] = [(inertia / inertia[option]) ** power for inertia in (sections.inertia_y, sections.inertia_z)]
        return (demands[self._members[k]] @ (self._per_force[k] * growth)).max(axis=(0, 1))

    def resized(self, choice: Choice, demands: Floats, random: Random) -> Choice:
        """Return the design with the lightest sections for these demands."""
        space, result, attraction = self._space, list(choice), random.uniform(0.3, 0.9)
        costs = {
            k: space.groups[k].volumes + _OVERSTRESS * np.maximum(self.ratios(k, choice[k], demands, attraction) - 1, 0)
            for k in self._members
        }
        for k in set(costs) - set(space.ties):
            result[k] = int(costs[k].argmin())
        for together, depths in {tuple(tie[0]): tie[1] for tie in space.ties.values()}.items():
            by_depth = [
                np.where(self._sections[k].depth == np.array(depths)[:, None], costs[k], np.inf) for k in together
            ]
            best = int(np.sum([table.min(axis=1) for table in by_depth], axis=0).argmin())
            for k, table in zip(together, by_depth, strict=True):
                result[k] = int(table[best].argmin())
        return tuple(result)
