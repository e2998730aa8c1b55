"""A structure described by named nodes and members, in SI units, with Z up.

A member's local x runs from end i to end j, local z lies along the section's depth, in the plane of x and `up`,
and local y = z cross x lies along its width.
"""

from dataclasses import dataclass, field
from typing import Literal

from fe_core.materials import Law
from fe_core.sections import Section

Vector = tuple[float, float, float]
Geometry = Literal["linear", "pdelta", "corotational"]
DOFS = ("x", "y", "z", "rx", "ry", "rz")
GRAVITY = 9.80665
ZERO: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Node:
    """A point. `mass` is one value for the three translations, or six: x, y, z and the rotary inertias."""

    position: Vector
    mass: float | tuple[float, ...] = 0.0


@dataclass(frozen=True)
class Support:
    """Fixed directions, from `DOFS`. `axes` gives the support's own x and z where they are not the global ones."""

    fix: tuple[str, ...] = DOFS
    axes: tuple[Vector, Vector] | None = None


@dataclass(frozen=True)
class Truss:
    """An elastic bar. A `staged` member of any kind is installed unstressed once the dead load is in place."""

    i: str
    j: str
    section: Section
    staged: bool = False


@dataclass(frozen=True)
class Device:
    """An axial member with a force-elongation law. It takes no stiffness-proportional damping."""

    i: str
    j: str
    law: Law
    mass: float = 0.0
    staged: bool = False


@dataclass(frozen=True)
class Spring:
    """A law on the motion of j relative to i along, or about, a fixed direction. `i = None` is the ground.

    Only an elastic spring takes stiffness-proportional damping.
    """

    i: str | None
    j: str
    law: Law
    direction: Vector
    rotational: bool = False
    staged: bool = False


@dataclass(frozen=True)
class Hinges:
    """Rigid-plastic hinges at both ends of an elastic beam, about local y (bending in the depth's plane) and z.

    `hardening` is the member's second slope over its first in antisymmetric bending. With a finite `squash_load`
    the moments fall with the axial force of the last converged step, as min(1, `interaction` x (1 - N / Ny)).
    """

    moment_y: float
    moment_z: float
    hardening: float = 0.01
    squash_load: float = float("inf")
    interaction: float = 1.18


@dataclass(frozen=True)
class Beam:
    """A beam-column: elastic, with `Hinges`, or with plasticity that spreads through the section's fibres.

    Releases are local directions among x, rx, ry and rz. Offsets are rigid arms from the nodes, in global axes.
    `bow` is the initial out-of-straightness at mid-length along local y and z, in the shape of a half sine; in a
    spatial model those are the section's principal axes.
    """

    i: str
    j: str
    section: Section
    plasticity: Literal["fibre"] | Hinges | None = None
    divisions: int = 1
    up: Vector | None = None
    release_i: tuple[str, ...] = ()
    release_j: tuple[str, ...] = ()
    offset_i: Vector = ZERO
    offset_j: Vector = ZERO
    shear_deformation: bool = False
    bow: tuple[float, float] = (0.0, 0.0)
    staged: bool = False


Member = Truss | Device | Spring | Beam


@dataclass(frozen=True)
class Tie:
    """Nodes that move equally in the given global directions."""

    nodes: tuple[str, ...]
    dofs: tuple[str, ...]


@dataclass(frozen=True)
class Diaphragm:
    """Nodes that move as one rigid body in plan: x, y and rz."""

    nodes: tuple[str, ...]


@dataclass(frozen=True)
class MemberLoad:
    """A force on a member: per unit length over all of it, or concentrated `at` a fraction of its length."""

    member: str
    force: Vector
    at: float | None = None
    local: bool = False


@dataclass
class Loads:
    """A load case. `nodal` holds three forces, or six forces and moments, in global axes.

    `gravity` is a factor on the weight of every mass, nodal and members' own; `self_weight` on the members' alone.
    """

    nodal: dict[str, tuple[float, ...]] = field(default_factory=dict)
    members: list[MemberLoad] = field(default_factory=list)
    gravity: float = 0.0
    self_weight: float = 0.0


@dataclass
class Model:
    """Plain data: fill the dictionaries, then hand the model to `Structure`.

    `active` lists the global directions that exist, such as x, z and ry for a planar frame. A concentrated member
    load needs a node under it, so it must be in `load_cases` before the structure is built.
    """

    nodes: dict[str, Node] = field(default_factory=dict)
    members: dict[str, Member] = field(default_factory=dict)
    supports: dict[str, Support] = field(default_factory=dict)
    constraints: list[Tie | Diaphragm] = field(default_factory=list)
    load_cases: dict[str, Loads] = field(default_factory=dict)
    active: tuple[str, ...] = DOFS
