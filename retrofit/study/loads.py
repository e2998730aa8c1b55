"""Load cases, their combinations, and the mass that they stand for."""

import math
from collections.abc import Iterable
from dataclasses import replace

from fe_core.model import GRAVITY, Beam, Loads, MemberLoad, Model, Spring
from retrofit.errors import refuse
from retrofit.study.design import Design
from retrofit.study.findings import Findings
from retrofit.study.geometry import chord, in_global_axes, scaled
from retrofit.study.members import require_nodes, require_up_across, span
from retrofit.study.schema.model import LoadCaseSpec, ModelFile
from retrofit.study.schema.rows import MemberLoadRow
from retrofit.study.units import Units


def put_loads(design: Design, file: ModelFile, findings: Findings) -> None:
    """Add a file's load cases and combinations, and turn into mass those that it asks for."""
    cases, find = design.model.load_cases, design.library.find
    for name, case in file.loads.items():
        cases[name] = _load_case(design, name, case, file.units, findings)
    for name, factors in file.combinations.items():
        with findings.at("combinations", name, defining=("loads", name)):
            if name in cases:
                raise refuse("", "a load case has the same name.", "Rename one of them.")
            cases[name] = combined((find("loads", case, cases), factor) for case, factor in factors.items())
    if file.mass_from_loads:
        with findings.at("mass_from_loads"):
            weights = combined((find("loads", case, cases), factor) for case, factor in file.mass_from_loads.items())
            _add_mass(design.model, weights)


def _load_case(design: Design, name: str, case: LoadCaseSpec, units: Units, findings: Findings) -> Loads:
    loads = Loads(gravity=case.gravity, self_weight=case.self_weight)
    force, moment = units.factor("force"), units.factor("moment")
    for index, row in enumerate(case.nodal):
        with findings.at("loads", name, "nodal", index):
            require_nodes(design, row.node)
            values = (*scaled((row.fx, row.fy, row.fz), force), *scaled((row.mx, row.my, row.mz), moment))
            _add_nodal(loads, row.node, values)
    groups = design.groups if case.members else {}
    for index, load in enumerate(case.members):
        with findings.at("loads", name, "members", index):
            members = design.library.find("groups", load.group, groups) if load.group else [load.member or ""]
            for member in members:
                _add_member_load(design, loads, member, load, units)
    return loads


def _add_member_load(design: Design, loads: Loads, name: str, row: MemberLoadRow, units: Units) -> None:
    member = design.library.find("members", name, design.model.members)
    if isinstance(member, Spring):
        raise refuse("", f'spring "{name}" cannot carry a member load.', "Load its node.")
    if row.at is None:
        load = MemberLoad(name, scaled((row.wx, row.wy, row.wz), units.factor("stiffness")), None, row.local)
    else:
        load = MemberLoad(name, scaled((row.fx, row.fy, row.fz), units.factor("force")), row.at, row.local)
    if isinstance(member, Beam):
        loads.members.append(load)
        return
    if load.local and (source := design.members[name].source):  # The core's truss has no up, but its row may.
        truss, along = source[0], span(design, source[0])
        require_up_across(truss, along)
        load = replace(load, force=in_global_axes(load.force, along, truss.up), local=False)
    _add_at_ends(loads, design.model, load)


def _add_nodal(loads: Loads, node: str, values: tuple[float, ...]) -> None:
    before = loads.nodal.get(node, (0.0,) * 6)
    loads.nodal[node] = tuple(old + new for old, new in zip(before, (*values, 0.0, 0.0, 0.0), strict=False))


def _add_at_ends(loads: Loads, model: Model, load: MemberLoad) -> None:
    """Add a member's load to its two nodes, as a simple beam shares it."""
    member = model.members[load.member]
    start = member.i or member.j
    along = chord(model.nodes[start].position, model.nodes[member.j].position)
    if isinstance(member, Beam):
        along = chord(chord(member.offset_j, member.offset_i), along)
    up = member.up if isinstance(member, Beam) else None
    force = in_global_axes(load.force, along, up) if load.local else load.force
    total, at = (scaled(force, math.hypot(*along)), 0.5) if load.at is None else (force, load.at)
    _add_nodal(loads, start, scaled(total, 1 - at))
    _add_nodal(loads, member.j, scaled(total, at))


def moved_to_nodes(loads: Loads, model: Model, members: set[str]) -> Loads:
    """Return the loads with those on the given members moved to the members' ends."""
    kept = [load for load in loads.members if load.member not in members]
    if len(kept) == len(loads.members):
        return loads
    moved = replace(loads, nodal=dict(loads.nodal), members=kept)
    for load in loads.members:
        if load.member in members:
            _add_at_ends(moved, model, load)
    return moved


def all_on_nodes(loads: Loads, model: Model) -> dict[str, tuple[float, ...]]:
    """Return the six forces and moments on each node, once every member's load is moved to its ends."""
    return moved_to_nodes(loads, model, set(model.members)).nodal


def combined(cases: Iterable[tuple[Loads, float]]) -> Loads:
    """Return the sum of load cases, each times its factor."""
    total = Loads()
    for loads, factor in cases:
        total.gravity += factor * loads.gravity
        total.self_weight += factor * loads.self_weight
        total.members += [replace(load, force=scaled(load.force, factor)) for load in loads.members]
        for node, values in loads.nodal.items():
            _add_nodal(total, node, tuple(factor * value for value in values))
    return total


def _add_mass(model: Model, weights: Loads) -> None:
    for name, values in all_on_nodes(weights, model).items():
        node, mass = model.nodes[name], -values[2] / GRAVITY
        if mass < -1e-9:
            cause = f'the load on node "{name}" points up, which would be a negative mass of {mass:g} kg.'
            raise refuse("", cause, "A weight is a negative fz or wz.")
        mass = max(mass, 0.0)
        if isinstance(node.mass, tuple):
            model.nodes[name] = replace(node, mass=(*(own + mass for own in node.mass[:3]), *node.mass[3:]))
        else:
            model.nodes[name] = replace(node, mass=node.mass + mass)
