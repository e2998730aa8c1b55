"""Find the members of a design that the items of `[details]` stand for."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from retrofit.details.cft import Connection
from retrofit.details.refusals import located, mm, require
from retrofit.details.resolve import Brace, place_of, resolve_brace, resolve_connection
from retrofit.details.schema import ConnectionDetail, Details, Item
from retrofit.errors import suggest
from retrofit.study import Design, Study, build_design


class BeamEnd(NamedTuple):
    """A beam whose ends meet a filled tube. `lever_arm` is the distance between its flanges' centres."""

    member: str
    detail: ConnectionDetail
    connection: Connection
    lever_arm: float


def details_of(study: Study) -> Details:
    return study.tables.get("details") or Details()


def _chosen(item: Item, design: Design) -> list[str]:
    groups = design.groups
    names = [name for group in item.groups for name in groups.get(group, ())] + list(item.members)
    return [name for name in dict.fromkeys(names) if name in design.members]


def _require_known(study: Study, design: Design, kind: str, item: Item) -> None:
    """Refuse a name that no scenario knows: a misspelt group would otherwise go unchecked in silence."""
    for key, names in (("groups", item.groups), ("members", item.members)):
        for name in (name for name in names if name not in getattr(design, key)):
            known = {known for other in _designs(study) for known in getattr(other, key)}
            require(name in known, place_of(kind, item.name) + key, f'"{name}" is not known.', suggest(name, known))


def _require_brb(study: Study, design: Design, item: Item) -> None:
    """Refuse details that no scenario can use. A search places BRBs of its own."""
    designs = chain([design], _designs(study))
    used = "optimize" in study.tables or any(d.members[name].core for d in designs for name in _chosen(item, d))
    cause = "no scenario puts a BRB in these members."
    require(used, place_of("braces", item.name) + "groups", cause, "Name the members that a scenario replaces.")


def _designs(study: Study) -> Iterator[Design]:
    yield study.existing
    yield from (build_design(study, scenario) for scenario in study.scenarios)


def placed_braces(study: Study, design: Design) -> dict[str, Brace]:
    """Return the BRBs of a design that have details, by member. Of two items for a member, the later one holds."""
    braces: dict[str, Brace] = {}
    with located(f"{study.name}, "):
        for detail in (detail for detail in details_of(study).braces if detail.placed):
            _require_known(study, design, "braces", detail)
            _require_brb(study, design, detail)
            for name in _chosen(detail, design):
                if core := design.members[name].core:
                    with located(f'member "{name}", '):
                        braces[name] = resolve_brace(detail, study.units, (core, design.members[name].length))
    return braces


def placed_connections(study: Study, design: Design) -> list[BeamEnd]:
    """Return the beams of a design that meet a CFT connection."""
    beams = []
    with located(f"{study.name}, "):
        for detail in (detail for detail in details_of(study).connections if detail.placed):
            _require_known(study, design, "connections", detail)
            connection, place = resolve_connection(detail, study.units), place_of("connections", detail.name)
            for name in _chosen(detail, design):
                member = design.members[name]
                flanged = member.type in ("beam", "fibre", "hinged") and member.section and member.section.shape == "h"
                require(bool(flanged), place + "members", f'"{name}" is not a beam of H section.', "Leave it out.")
                assert member.section is not None
                width = member.section.width
                cause = f'differs from the {mm(width)} flange of "{name}".'
                require(
                    abs(width / connection.flange_width - 1) < 0.01, place + "flange_width", cause, "Split the item."
                )
                beams.append(BeamEnd(name, detail, connection, member.section.depth - member.section.tf))
    return beams
