"""Mistakes that show only in a model as a whole."""

from collections.abc import Iterator

import numpy as np

from fe_core.materials import Concrete
from fe_core.model import DOFS, GRAVITY, Beam, Diaphragm, Model, Spring
from retrofit.errors import first_few
from retrofit.study import limits
from retrofit.study.design import Design
from retrofit.study.findings import Findings, Location
from retrofit.study.geometry import SAME_LEVEL
from retrofit.study.loads import all_on_nodes
from retrofit.study.schema.model import ModelFile

Doubts = Iterator[tuple[Location, str]]

COINCIDENT = 1e-3
_NEIGHBOURS = 30
_SKEW = np.array([0.5377, 0.6143, 0.5775])  # A unit vector along which no two points of a regular grid tie.
_PLAUSIBLE_SIZE = (0.02, 2500.0)


def check_model(design: Design, file: ModelFile, findings: Findings) -> None:
    """Record orphan nodes, a model with no support, and what merely looks wrong."""
    model = design.model
    unread = {kind for kind, _ in findings.rejected} & {"members", "springs", "ties", "diaphragms", "supports"}
    used = {end for rows in (file.members, file.springs) for row in rows for end in (row.i, row.j)}
    used |= {node for constraint in model.constraints for node in constraint.nodes}
    used |= {name for kind, name in findings.rejected if kind == "ends"}
    if not (file.members or file.springs):
        if not unread:
            findings.error((), "the model has no members.", "Give members.")
    elif not any((kind, "*") in findings.rejected for kind in unread):
        for index, row in enumerate(file.nodes):
            if row.id not in used:
                findings.error(("nodes", index), f'node "{row.id}" belongs to no member.', "Connect it, or delete it.")
    if not (unread or any(row.fix for row in file.supports) or any(row.i is None for row in file.springs)):
        findings.error((), "the structure is a mechanism: it has no supports.", "Give supports.")
    if (elements := element_count(model)) > limits.ELEMENTS:
        findings.error(("members",), f"divisions make {elements:,} elements.", f"The limit is {limits.ELEMENTS:,}.")
    if model.nodes and not findings.problems:
        for doubts in (_doubts_of_nodes, _doubts_of_members, _doubts_of_floors, _doubts_of_loads):
            for location, text in doubts(design, file):
                findings.warn(location, text)


def element_count(model: Model) -> int:
    return sum(member.divisions if isinstance(member, Beam) else 1 for member in model.members.values())


def _doubts_of_nodes(design: Design, file: ModelFile) -> Doubts:
    positions = np.array([node.position for node in design.model.nodes.values()])
    size = float(np.ptp(positions, axis=0).max())
    if size and not _PLAUSIBLE_SIZE[0] <= size <= _PLAUSIBLE_SIZE[1]:
        yield ("nodes",), f"the structure measures {size:g} m. Check [units] length."
    if pairs := [f'"{a}" with "{b}"' for a, b in _coincident(design.model, positions)]:
        remedy = "Merge or tie them if they should be."
        yield ("nodes",), f"coincident nodes are not connected: {first_few(pairs)}. {remedy}"
    to_mass = file.units.factor("force") / GRAVITY / file.units.factor("mass")
    if twice := [f'"{n.id}"' for n in file.nodes if n.weight and abs(n.weight * to_mass - n.mass) < 0.03 * n.mass]:
        yield ("nodes",), f"mass and weight add up, but look like the same amount twice at {first_few(twice)}."


def _doubts_of_members(design: Design, file: ModelFile) -> Doubts:
    if design.model.active == DOFS and (limp := _limp_sections(design)):
        missing = "an inertia or a torsion constant that is zero or left out"
        yield ("sections",), f"beams of {first_few(limp)} have no stiffness for {missing}."
    if devices := [f'"{row.id}"' for row in file.members if row.type == "device" and row.material]:
        yield ("members",), f"the material of {first_few(devices)} is not used: a device takes that of its own table."


def _doubts_of_floors(design: Design, file: ModelFile) -> Doubts:
    model = design.model
    footings = [model.nodes[name].position[2] for name, held in model.supports.items() if {"x", "y"} & set(held.fix)]
    if design.levels and footings and design.levels[0].z > max(footings) + SAME_LEVEL:
        cause = f"the lowest level lies above the supports, at z = {max(footings):g} m"
        yield ("levels",), f"{cause}, so no storey below it is checked. List the base too."
    if concrete := _held_concrete(model):
        cause = f"a diaphragm keeps the concrete members {first_few(concrete)} from lengthening"
        yield ("diaphragms",), f"{cause}, which overstates their strength."


def _doubts_of_loads(design: Design, file: ModelFile) -> Doubts:
    model = design.model
    if model.active == DOFS:
        return
    for case in (case for case in file.loads if case not in file.mass_from_loads):
        peaks = np.abs([(0.0,) * 6, *all_on_nodes(model.load_cases[case], model).values()]).max(axis=0)
        loaded = (dof for dof, peak in zip(DOFS, peaks, strict=True) if peak > 1e-6 * peaks.max())
        if lost := " ".join(dof for dof in loaded if dof not in model.active):
            yield ("loads", case), f"loads in {lost} have no effect: the model has only {' '.join(model.active)}."


def _coincident(model: Model, positions: np.ndarray) -> list[tuple[str, str]]:
    """Return the pairs of nodes at one place that no spring or tie joins."""
    order = np.argsort(positions @ _SKEW)
    ordered, names, pairs = positions[order], list(model.nodes), []
    along = ordered @ _SKEW
    for shift in range(1, min(_NEIGHBOURS, len(order))):
        near = np.flatnonzero(along[shift:] - along[:-shift] <= COINCIDENT)
        if not near.size:
            break
        same = near[np.linalg.norm(ordered[near + shift] - ordered[near], axis=1) <= COINCIDENT]
        pairs += [sorted((order[k], order[k + shift])) for k in same]
    if not pairs:
        return []
    joints: list[tuple[str | None, ...]] = [
        (link.i, link.j) for link in model.members.values() if isinstance(link, Spring)
    ]
    joints += [tie.nodes for tie in model.constraints if not isinstance(tie, Diaphragm)]
    joints_of: dict[str | None, set[int]] = {name: set() for name in (None, *names)}
    for index, joint in enumerate(joints):
        for name in joint:
            joints_of[name].add(index)
    return [(names[a], names[b]) for a, b in sorted(pairs) if not joints_of[names[a]] & joints_of[names[b]]]


def _limp_sections(design: Design) -> list[str]:
    used = {
        member.section.name: member.section.properties
        for member in design.members.values()
        if member.section and member.type != "truss"
    }
    return [f'"{name}"' for name, one in used.items() if not (one.inertia_y and one.inertia_z and one.torsion)]


def _held_concrete(model: Model) -> list[str]:
    floor_of = {
        node: k for k, floor in enumerate(model.constraints) if isinstance(floor, Diaphragm) for node in floor.nodes
    }
    return [
        f'"{name}"'
        for name, beam in (model.members.items() if floor_of else ())
        if isinstance(beam, Beam) and beam.plasticity == "fibre" and floor_of.get(beam.i, -1) == floor_of.get(beam.j)
        if any(isinstance(patch.material, Concrete) for patch in beam.section.patches)
    ]
