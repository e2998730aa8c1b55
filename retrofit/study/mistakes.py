"""Mistakes that show only in a model or a study as a whole."""

import numpy as np

from fe_core.materials import Concrete
from fe_core.model import DOFS, GRAVITY, Beam, Diaphragm, Model, Spring
from retrofit.study import limits
from retrofit.study.design import Design
from retrofit.study.findings import Findings
from retrofit.study.geometry import SAME_LEVEL
from retrofit.study.schema.model import ModelFile

COINCIDENT = 1e-3
_NEIGHBOURS = 30
_SKEW = np.array([0.5377, 0.6143, 0.5775])  # A unit vector along which no two points of a regular grid tie.
_NAMED_IN_WARNING = 5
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
        _warn(design, file, findings)


def element_count(model: Model) -> int:
    return sum(member.divisions if isinstance(member, Beam) else 1 for member in model.members.values())


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMED_IN_WARNING
    return ", ".join(names[:_NAMED_IN_WARNING]) + (f" and {more} more" if more > 0 else "")


def _warn(design: Design, file: ModelFile, findings: Findings) -> None:
    model = design.model
    positions = np.array([node.position for node in model.nodes.values()])
    size = float(np.ptp(positions, axis=0).max())
    if size and not _PLAUSIBLE_SIZE[0] <= size <= _PLAUSIBLE_SIZE[1]:
        findings.warn(("nodes",), f"the structure measures {size:g} m. Check [units] length.")
    if pairs := _coincident(model, positions):
        listed = _listed([f'"{a}" with "{b}"' for a, b in pairs])
        findings.warn(("nodes",), f"coincident nodes are not connected: {listed}. Merge or tie them if they should be.")
    to_mass = file.units.factor("force") / GRAVITY / file.units.factor("mass")
    if twice := [f'"{n.id}"' for n in file.nodes if n.weight and abs(n.weight * to_mass - n.mass) < 0.03 * n.mass]:
        findings.warn(("nodes",), f"mass and weight add up, but look like the same amount twice at {_listed(twice)}.")
    if model.active == DOFS and (limp := _limp_sections(design)):
        text = (
            f"beams of {_listed(limp)} have no stiffness for an inertia or a torsion constant that is zero or left out."
        )
        findings.warn(("sections",), text)
    footing = max(
        (model.nodes[name].position[2] for name, held in model.supports.items() if {"x", "y"} & set(held.fix)),
        default=np.inf,
    )
    if design.levels and design.levels[0].z > footing + SAME_LEVEL:
        text = f"the lowest level lies above the supports, at z = {footing:g} m, so no storey below it is checked."
        findings.warn(("levels",), f"{text} List the base too.")
    if held := _held_concrete(model):
        text = (
            f"a diaphragm keeps the concrete members {_listed(held)} from lengthening, which overstates their strength."
        )
        findings.warn(("diaphragms",), text)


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
