"""Refuse a model that names what does not exist, or holds impossible values."""

import numpy as np

from fe_core.errors import ModelError
from fe_core.model import DOFS, Beam, Hinges, Model, Spring, Tie

RELEASES = ("x", "rx", "ry", "rz")


def _known(owner: str, kind: str, names: tuple[str, ...], known: object) -> None:
    for name in names:
        if name not in known:  # type: ignore[operator]
            raise ModelError(f'{owner} names the {kind} "{name}", which does not exist there.')


def _check_beam(name: str, beam: Beam) -> None:
    _known(f"Member {name}", "release", beam.release_i + beam.release_j, RELEASES)
    if beam.divisions < 1:
        raise ModelError(f"Member {name} needs at least one division.")
    if isinstance(beam.plasticity, Hinges):
        hinges = beam.plasticity
        if not (min(hinges.moment_y, hinges.moment_z, hinges.squash_load) > 0 and 0 <= hinges.hardening < 1):
            raise ModelError(f"Member {name} needs positive hinge strengths, and hardening from 0 to below 1.")
    elif beam.plasticity == "fibre":
        section = beam.section
        if not section.patches or min(section.inertia_y, section.inertia_z) <= 1e-12 * section.area**2:
            raise ModelError(f"Member {name} is a fibre beam, so its section needs fibres that span an area.")
    elif beam.plasticity is not None:
        raise ModelError(f'Member {name}: plasticity is "fibre", Hinges or None.')


def check_model(model: Model) -> None:
    """Raise `ModelError` at the first fault."""
    if not model.members:
        raise ModelError("The model has no members.")
    _known("The list of active directions", "direction", model.active, DOFS)
    for name, member in model.members.items():
        ends = (member.j,) if isinstance(member, Spring) and member.i is None else (member.i, member.j)
        _known(f"Member {name}", "node", ends, model.nodes)  # type: ignore[arg-type]
        if member.i == member.j:
            raise ModelError(f"Member {name} joins node {member.j} to itself.")
        if isinstance(member, Beam):
            _check_beam(name, member)
    for name, support in model.supports.items():
        _known("A support", "node", (name,), model.nodes)
        _known(f"The support at {name}", "direction", support.fix, DOFS)
    for constraint in model.constraints:
        _known("A constraint", "node", constraint.nodes, model.nodes)
        if isinstance(constraint, Tie):
            _known("A tie", "direction", constraint.dofs, DOFS)


def node_arrays(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Return the named nodes' positions and their six masses."""
    positions, masses = np.zeros((len(model.nodes), 3)), np.zeros((len(model.nodes), 6))
    for index, (name, node) in enumerate(model.nodes.items()):
        positions[index] = node.position
        if not isinstance(node.mass, tuple | list | np.ndarray):
            masses[index, :3] = node.mass
        elif len(node.mass) in (3, 6):
            masses[index, : len(node.mass)] = node.mass
        else:
            raise ModelError(f"Node {name} needs one mass, three or six.")
    sound = np.isfinite(positions).all(axis=1) & ((masses >= 0) & np.isfinite(masses)).all(axis=1)
    if not sound.all():
        raise ModelError(f"Node {list(model.nodes)[sound.argmin()]} needs a finite position, and no negative mass.")
    return positions, masses
