"""Sort a model's constraints into those that OpenSees can eliminate and those that it cannot."""

from collections import Counter
from typing import NamedTuple

from fe_core.model import Diaphragm, Model, Tie

IN_PLAN = ("x", "y", "rz")


class Constraints(NamedTuple):
    """OpenSees eliminates no chain of constraints, and its penalty handler spoils the periods."""

    floors: list[tuple[str, ...]]
    ties: list[Tie]
    sprung_ties: list[Tie]
    """Those that share a node with another constraint, and so become stiff springs."""
    sprung_supports: set[str]
    """The supported nodes that are constrained in a direction that they fix."""


def sort_constraints(model: Model) -> Constraints:
    floors: list[tuple[str, ...]] = []
    ties = []
    for constraint in model.constraints:
        dofs = tuple(dof for dof in getattr(constraint, "dofs", IN_PLAN) if dof in model.active)
        if isinstance(constraint, Diaphragm) and dofs == IN_PLAN:
            joined = [floor for floor in floors if set(floor) & set(constraint.nodes)]
            nodes = dict.fromkeys(node for floor in (*joined, constraint.nodes) for node in floor)
            floors = [floor for floor in floors if floor not in joined] + [tuple(nodes)]
        elif dofs:
            ties.append(Tie(constraint.nodes, dofs))
    uses = Counter(node for nodes in (*floors, *(tie.nodes for tie in ties)) for node in nodes)
    sprung = [tie for tie in ties if any(uses[node] > 1 for node in tie.nodes)]
    ties = [tie for tie in ties if tie not in sprung]
    supports = {
        node
        for tie in (*ties, *(Tie(floor, IN_PLAN) for floor in floors))
        for node in tie.nodes
        if node in model.supports and set(model.supports[node].fix) & set(tie.dofs)
    }
    return Constraints(floors, ties, sprung, supports)
