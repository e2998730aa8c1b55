"""One scenario's structure: the core's model, and what the checks need to know about its parts. All in SI units."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fe_core.model import Loads, Model
from retrofit.devices.brb import Core
from retrofit.study.library import Library
from retrofit.study.schema.model import BearingSpec
from retrofit.study.schema.rows import MemberRow
from retrofit.study.sections import SectionInfo
from retrofit.study.units import Units


class MemberInfo(NamedTuple):
    """What a member is. Its nodes, law, releases and mass stand under the same name in `Design.model.members`."""

    type: str
    """truss, beam, fibre, hinged, buckling-brace, brb, brc, delayed-brb, viscous, viscoelastic or spring."""
    length: float
    group: str = ""
    tags: tuple[str, ...] = ()
    role: str = ""
    section: SectionInfo | None = None
    core: Core | None = None
    """Of a brb, a brc or a delayed-brb."""
    buckling_length: tuple[float, float] = (0.0, 0.0)
    """For buckling about local y and z."""
    unbraced_length: float = 0.0
    """Of the compression flange."""
    source: tuple[MemberRow, Units] | None = None
    """The row that a scenario's change starts from."""


class Level(NamedTuple):
    """A floor. A storey lies between each two. `weight` is given only where it is not that of the masses."""

    name: str
    z: float
    nodes: tuple[str, ...]
    weight: float | None = None


@dataclass
class Design:
    """A structure ready for analysis. `members` keeps the order of `model.members`."""

    model: Model = field(default_factory=Model)
    members: dict[str, MemberInfo] = field(default_factory=dict)
    bearings: dict[str, BearingSpec] = field(default_factory=dict)
    """By support node."""
    levels: tuple[Level, ...] = ()
    """From the lowest up."""
    dead_load: Loads | None = None
    """What is applied first and stays on, if anything."""
    parameters: Any = None
    """The generator's `Parameters`, for a generated structure."""
    library: Library = field(default_factory=Library, repr=False)

    @property
    def groups(self) -> dict[str, list[str]]:
        """The members of each group and tag."""
        groups: dict[str, list[str]] = {}
        for name, member in self.members.items():
            for group in dict.fromkeys((member.group, *member.tags)):
                groups.setdefault(group, []).append(name)
        groups.pop("", None)
        return groups

    def copy(self) -> "Design":
        """Return a design whose dictionaries can be changed without touching this one's."""
        old = self.model
        tables = dict(old.nodes), dict(old.members), dict(old.supports), list(old.constraints), dict(old.load_cases)
        model = Model(*tables, old.active)
        return replace(self, model=model, members=dict(self.members), bearings=dict(self.bearings))
