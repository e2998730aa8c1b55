"""The places at which a search decides: groups and members, tied by name or by symmetry."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
from scipy.spatial import KDTree

from retrofit.errors import refuse, suggest
from retrofit.optimize.settings import Choice, SearchSettings
from retrofit.study import Design

SAME_POINT = 0.005  # m


@dataclass(frozen=True)
class Site:
    """A place with the choice that governs it. `groups` and `singles` are its names as the study wrote them."""

    choice: int
    groups: tuple[str, ...]
    singles: tuple[str, ...]
    members: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.groups + self.singles


def find_sites(settings: SearchSettings, design: Design) -> list[Site]:
    """Return the places of the choices, with those that change together joined."""
    sites = _listed(settings.choices, design.groups, design.members)
    for patterns in settings.tie:
        sites = _joined(sites, selected(sites, patterns, "[optimize] tie"), "[optimize] tie")
    for axis in settings.mirror:
        for member, image in _mirror_images(design, [name for site in sites for name in site.members], axis):
            pair = [site for site in sites if member in site.members or image in site.members]
            sites = _joined(sites, pair, "[optimize] mirror")
    return sites


def _matching(patterns: Iterable[str], known: Collection[str], where: str, noun: str) -> list[str]:
    found = []
    for pattern in patterns:
        names = [pattern] if pattern in known else [name for name in known if fnmatchcase(name, pattern)]
        if not names:
            raise refuse(where, f'no {noun} is named "{pattern}".', suggest(pattern, known))
        found += names
    return list(dict.fromkeys(found))


def _listed(choices: Sequence[Choice], groups: Mapping[str, Sequence[str]], members: Collection[str]) -> list[Site]:
    sites = []
    taken: set[str] = set()
    for index, choice in enumerate(choices):
        where = f"[[optimize.choices]] {index + 1}"
        whole = [Site(index, (g,), (), tuple(groups[g])) for g in _matching(choice.groups, groups, where, "group")]
        single = [Site(index, (), (m,), (m,)) for m in _matching(choice.members, members, where, "member")]
        for site in whole + single:
            if twice := [member for member in site.members if member in taken]:
                raise refuse(where, f'member "{twice[0]}" is already in another place.', "Choose it once.")
            taken.update(site.members)
            sites.append(site)
    return sites


def selected(
    sites: Sequence[Site], patterns: Sequence[str], where: str, within: Mapping[str, Sequence[str]] | None = None
) -> list[Site]:
    """Return the sites so named, and those that hold a member of a group so named `within` the structure."""
    known = {**(within or {}), **{name: site.members for site in sites for name in site.names}}
    members = {member for name in _matching(patterns, known, where, "place") for member in known[name]}
    return [site for site in sites if not members.isdisjoint(site.members)]


def _joined(sites: list[Site], together: Sequence[Site], where: str) -> list[Site]:
    if len(together) < 2:
        return sites
    joined, *others = together
    for site in others:
        if site.choice != joined.choice:
            cause = f'"{joined.names[0]}" and "{site.names[0]}" are in different [[optimize.choices]] tables.'
            raise refuse(where, cause, "Put places that change together in one table.")
        groups, singles = joined.groups + site.groups, joined.singles + site.singles
        joined = Site(site.choice, groups, singles, joined.members + site.members)
    return [joined if site is together[0] else site for site in sites if site not in others]


def _mirror_images(design: Design, members: Sequence[str], axis: str) -> list[tuple[str, str]]:
    """Pair each member with its image in the plane through the middle of the structure, across the axis."""
    nodes, across = design.model.nodes, "xy".index(axis)
    along = [node.position[across] for node in nodes.values()]
    chosen = [design.model.members[name] for name in members]
    ends = np.array([[nodes[member.i or member.j].position, nodes[member.j].position] for member in chosen])
    images = ends.copy()
    images[..., across] = min(along) + max(along) - ends[..., across]
    either_way = np.concatenate([ends, ends[:, ::-1]]).reshape(-1, 6)
    distances, nearest = KDTree(either_way).query(images.reshape(-1, 6))
    for index in np.flatnonzero(distances > SAME_POINT).tolist():
        cause = f'member "{members[index]}" has no mirror image along {axis} among the choices.'
        raise refuse("[optimize] mirror", cause, "Choose its image too, or name the pairs under tie.")
    return [(name, members[int(image) % len(members)]) for name, image in zip(members, nearest, strict=True)]
