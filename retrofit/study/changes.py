"""Apply a scenario's changes to a design."""

from dataclasses import replace
from typing import Any

from fe_core.model import Beam, Device, Spring
from retrofit.errors import refuse
from retrofit.study.assembly import put_node, put_rows, put_supports
from retrofit.study.design import Design, MemberInfo
from retrofit.study.findings import Findings
from retrofit.study.loads import moved_to_nodes
from retrofit.study.members import put_device, put_member, put_spring
from retrofit.study.schema.devices import BucklingBraceSpec
from retrofit.study.schema.rows import MemberRow, Placement
from retrofit.study.schema.scenario import Add, Change, Replace, Retrofit, Scenario, Selection
from retrofit.study.units import Units

BENDING_SUFFIX = "/bending"


def apply_scenario(design: Design, scenario: Scenario, units: Units, findings: Findings) -> None:
    """Change the design in place: first what is added, then what is changed, replaced and removed."""
    put_rows(design, scenario.nodes, lambda row: put_node(design, row, units), findings, ("nodes",))
    put_rows(design, scenario.add, lambda row: _add(design, _staged(row, scenario), units), findings, ("add",))
    springs = [_staged(row, scenario) for row in scenario.springs]
    put_rows(design, springs, lambda row: put_spring(design, row, units), findings, ("springs",))
    groups = design.groups if scenario.change or scenario.replace or scenario.remove else {}
    for index, change in enumerate(scenario.change):
        with findings.at("change", index):
            for name in _selected(design, change, groups):
                _change(design, name, change)
    gone: set[str] = set()
    for index, table in enumerate(scenario.replace):
        with findings.at("replace", index):
            names = _claimed(_selected(design, table, groups), gone)
            if not isinstance(table, BucklingBraceSpec):
                _unload(design, names)
            for name in names:
                _replace(design, name, table, units, _is_staged(table, scenario))
    removed: list[str] = []
    for index, selection in enumerate(scenario.remove):
        with findings.at("remove", index):
            removed += _claimed(_selected(design, selection, groups), gone)
    put_supports(design, scenario.supports, findings, ("supports",))
    if removed:
        _remove(design, removed)


def _staged(row: Any, scenario: Scenario) -> Any:
    return row.model_copy(update={"staged": True}) if scenario.staged and row.staged is None else row


def _is_staged(table: Retrofit, scenario: Scenario) -> bool:
    """A brace that is merely allowed to buckle is an existing one, which carries its dead load."""
    existing = isinstance(table, BucklingBraceSpec) and table.section is None
    return scenario.staged and not existing if table.staged is None else table.staged


def _add(design: Design, row: Add, units: Units) -> None:
    if isinstance(row, MemberRow):
        put_member(design, row, units)
    else:
        put_device(design, row, row, units)


def _selected(design: Design, selection: Selection, groups: dict[str, list[str]]) -> list[str]:
    names = [name for group in selection.groups for name in design.library.find("groups", group, groups)]
    for name in selection.members:
        design.library.find("members", name, design.members)
        names.append(name)
    return list(dict.fromkeys(names))


def _claimed(names: list[str], gone: set[str]) -> list[str]:
    if twice := [name for name in names if name in gone]:
        more = f", as are {len(twice) - 1} more" if len(twice) > 1 else ""
        raise refuse("", f'member "{twice[0]}" is replaced or removed twice{more}.', "Choose each member once.")
    gone.update(names)
    return names


def _unload(design: Design, names: list[str]) -> None:
    cases = design.model.load_cases
    for case, loads in cases.items():
        cases[case] = moved_to_nodes(loads, design.model, set(names))


def _source(design: Design, name: str) -> tuple[MemberRow, Units]:
    member = design.members[name]
    if member.source is None:
        raise refuse("", f'member "{name}" is a {member.type}, which has no section.', "Choose frame members.")
    return member.source


def _change(design: Design, name: str, change: Change) -> None:
    row, units = _source(design, name)
    values = change.values
    if change.section and not change.material:
        section = design.members[name].section
        defined = change.section in design.library.sections
        values["material"] = None if defined or section is None else section.material_name
    if change.type == "truss":
        _unload(design, [name])
    put_member(design, row.model_copy(update=values), units)


def _replace(design: Design, name: str, table: Replace, units: Units, staged: bool) -> None:
    old, info = design.model.members[name], design.members[name]
    if isinstance(old, Spring):
        raise refuse("", f'"{name}" is a spring, which no device can replace.', "Remove it, and add the device.")
    if isinstance(table, BucklingBraceSpec):
        _let_buckle(design, name, table, staged)
        return
    mass = old.mass if isinstance(old, Device) else old.section.mass_per_length * info.length
    if table.device == "brc" and isinstance(old, Beam):
        _keep_bending(design, name, old, staged)
        mass = 0.0
    labels: dict[str, Any] = {"group": info.group, "tags": info.tags, "role": info.role}
    place = Placement.model_construct(id=name, i=old.i, j=old.j, staged=staged or old.staged, **labels)
    put_device(design, place, table, units, mass)


def _let_buckle(design: Design, name: str, table: BucklingBraceSpec, staged: bool) -> None:
    if table.section:
        _change(design, name, Change(members=(name,), section=table.section))
    row, units = _source(design, name)
    bow = table.model_dump(include={"bow", "bow_axis"}, exclude_unset=True)  # Otherwise the member's own stands.
    values = {"type": "buckling-brace", "divisions": table.divisions, "staged": staged or row.staged}
    put_member(design, row.model_copy(update=values | bow), units)
    brace = design.model.members[name]
    if isinstance(brace, Beam):
        hinges = ("ry", "rz") if table.ends == "pinned" else ()
        design.model.members[name] = replace(brace, release_i=hinges, release_j=hinges)


def _keep_bending(design: Design, name: str, column: Beam, staged: bool) -> None:
    """Leave beside a buckling-restrained column an elastic beam that carries no axial force: its restrainer."""
    if name + BENDING_SUFFIX in design.members:
        raise refuse("", f'the name "{name}{BENDING_SUFFIX}" is needed for a restrainer.', "Rename that member.")
    info = design.members[name]
    releases = column.release_j if "x" in column.release_i + column.release_j else ("x", *column.release_j)
    beam = replace(column, plasticity=None, release_j=releases, bow=(0.0, 0.0), staged=staged or column.staged)
    design.model.members[name + BENDING_SUFFIX] = beam
    lengths: dict[str, Any] = {"buckling_length": info.buckling_length, "unbraced_length": info.unbraced_length}
    design.members[name + BENDING_SUFFIX] = MemberInfo("beam", info.length, info.group, section=info.section, **lengths)


def _remove(design: Design, names: list[str]) -> None:
    """Take away members, and the nodes that only they used, unless those carry mass, load or a constraint."""
    _unload(design, names)
    model, freed = design.model, set()
    for name in names:
        member = model.members.pop(name)
        freed |= {member.i or member.j, member.j}
        del design.members[name]
    freed -= {end for member in model.members.values() for end in (member.i, member.j)} | model.supports.keys()
    freed -= {node for constraint in model.constraints for node in constraint.nodes}
    freed -= {node for loads in model.load_cases.values() for node in loads.nodal}
    idle = {name for name in freed if not model.nodes[name].mass}
    for name in idle:
        del model.nodes[name]
    if idle:
        kept = [tuple(node for node in level.nodes if node not in idle) for level in design.levels]
        design.levels = tuple(old._replace(nodes=new) for old, new in zip(design.levels, kept, strict=True) if new)
