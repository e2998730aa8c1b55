"""A design as OpenSeesPy commands, on the same mesh and with the same lumped masses as our own analysis."""

import math
from collections import Counter, defaultdict
from typing import TYPE_CHECKING

import numpy as np

from fe_core.materials import Elastic
from fe_core.mesh.joints import find_joints, support_axes
from fe_core.mesh.loading import compile_loads
from fe_core.model import DOFS, Beam, Device, Hinges, Loads, Spring, Truss
from fe_core.sections import Section
from retrofit.exchange.opensees.commands import Commands
from retrofit.exchange.opensees.constraints import sort_constraints
from retrofit.study.design import Design

if TYPE_CHECKING:
    from fe_core import Structure

STIFF, SOFT, HINGE = 1e4, 1e-9, 1e3  # Over the stiffness of the element beside them.
_RIGID_SPRING = 1e14
_TRANSFORMS = {"linear": "Linear", "pdelta": "PDelta", "corotational": "Corotational"}


class StructureWriter:
    """Node tags are the mesh's numbers from 1; helper nodes follow them."""

    def __init__(self, design: Design, structure: "Structure", geometry: str) -> None:
        self.design, self.structure, self.geometry = design, structure, geometry
        self.model, self.division = design.model, structure.mesh.division
        self.index = {name: k for k, name in enumerate(self.model.nodes)}
        self.joints = find_joints(self.model, self.index, self.division)
        self.loading = compile_loads(structure.mesh, structure.elements.frames, design.dead_load or Loads())
        self.first = Commands()
        self.later = Commands([], self.first.tags, self.first.notes, self.first.made)
        self.reaction_nodes: dict[str, int] = {}
        self.brbs: dict[str, int] = {}
        self.element_ends: dict[int, list[int]] = {}
        self.fixed: dict[int, set[str]] = defaultdict(set)
        self.constraints = sort_constraints(self.model)
        self.handler = "Transformation" if self.constraints.floors or self.constraints.ties else "Plain"
        self._nodes()
        self._supports()
        beams = {name: k for k, name in enumerate(self.division.names)}
        for late in (False, True):
            for name, member in self.model.members.items():
                if member.staged != late:
                    continue
                out = self.later if late else self.first
                if isinstance(member, Beam):
                    self._beam(out, name, beams[name])
                else:
                    self._link(out, name, member)
        self._constraints()
        for tag, dofs in self.fixed.items():
            if dofs:
                self.first.call("fix", tag, *(dof in dofs for dof in DOFS))

    def _nodes(self) -> None:
        out, names = self.first, list(self.model.nodes)
        for k, (position, mass) in enumerate(zip(self.structure.positions, self.structure.masses, strict=True)):
            self._node(position, *(("-mass", *mass) if mass.any() else ()), name=names[k] if k < len(names) else "")
        idle = Counter(node for node, _ in self.joints.idle_rotations)
        for node, axis in self.joints.idle_rotations:
            if idle[node] == 3 or abs(axis).max() > 1 - 1e-12:
                self.fixed[node + 1] |= set(DOFS[3:]) if idle[node] == 3 else {DOFS[3 + abs(axis).argmax()]}
            else:
                out.zero_length((self._ground(node), node + 1), {4: out.material("Elastic", 1e6)}, _frame(axis))
        for owner, node in zip(
            self.division.inner_owner, range(len(names), len(self.structure.positions)), strict=True
        ):
            if self.division.beams[owner].staged:
                out.note(
                    "The inner nodes of staged beams hang on soft springs, and the beams start from where those lie."
                )
                soft = dict.fromkeys(range(1, 7), out.material("Elastic", 1e-3))
                out.zero_length((self._ground(node), node + 1), soft, np.eye(3))

    def _node(self, position: np.ndarray, *options: object, name: str = "", out: Commands | None = None) -> int:
        out = out or self.first
        tag, inactive = out.new("node", None, *position, *options, name=name), set(DOFS) - set(self.model.active)
        if out is self.first:
            self.fixed[tag] |= inactive
        elif inactive:
            out.call("fix", tag, *(dof in inactive for dof in DOFS))
        return tag

    def _ground(self, node: int) -> int:
        tag = self._node(self.structure.positions[node])
        self.fixed[tag] |= set(DOFS)
        return tag

    def _supports(self) -> None:
        out = self.first
        for name, support in self.model.supports.items():
            node = self.index[name]
            if support.axes is None and name not in self.constraints.sprung_supports:
                self.reaction_nodes[name] = node + 1
                self.fixed[node + 1] |= set(support.fix)
                continue
            out.note("Supports with their own axes, or on constrained nodes, are stiff springs.")
            self.reaction_nodes[name], stiff = self._ground(node), self._rigid(support.fix)
            out.zero_length((self.reaction_nodes[name], node + 1), stiff, support_axes(support), name=name)

    def _constraints(self) -> None:
        out = self.first
        for floor in self.constraints.floors:
            nodes = [self.index[name] for name in floor]
            out.call("rigidDiaphragm", 3, *(node + 1 for node in nodes))
            if np.ptp(self.structure.positions[nodes, 2]):
                out.note("OpenSees leaves out of a diaphragm the nodes that are not at its first node's exact height.")
        for tie in (*self.constraints.ties, *self.constraints.sprung_ties):
            first, *others = (self.index[name] + 1 for name in tie.nodes)
            for other in others:
                if tie in self.constraints.sprung_ties:
                    out.note("Ties that share a node with another constraint are stiff springs.")
                    out.zero_length((first, other), self._rigid(tie.dofs), np.eye(3))
                else:
                    out.call("equalDOF", first, other, *(DOFS.index(dof) + 1 for dof in tie.dofs))

    def _rigid(self, dofs: tuple[str, ...]) -> dict[int, int]:
        return {DOFS.index(dof) + 1: self.first.material("Elastic", _RIGID_SPRING) for dof in dofs}

    def _link(self, out: Commands, name: str, member: Truss | Device | Spring) -> None:
        j = self.index[member.j]
        if isinstance(member, Spring):
            i = self._ground(j) if member.i is None else self.index[member.i] + 1
            springs = {4 if member.rotational else 1: out.law(member.law)}
            damped = "-doRayleigh", isinstance(member.law, Elastic)
            out.zero_length((i, j + 1), springs, _frame(np.array(member.direction)), *damped, name=name)
            return
        info = self.design.members[name]
        if isinstance(member, Truss):
            area, material = member.section.area, out.material("Elastic", member.section.material.modulus)
        else:
            area = info.core.area if info.core else 1.0
            material = out.law(member.law, info.length, area)
        linear = self.geometry == "linear" or member.staged
        if self.geometry == "pdelta" and not linear:
            out.note("Bars are corotTruss, since OpenSees has no P-delta truss.")
        elif self.geometry != "linear" and linear:
            out.note("Staged bars are Truss, which starts unstressed but has no geometric stiffness.")
        arguments = self.index[member.i] + 1, j + 1, area, material, "-doRayleigh", isinstance(member, Truss)
        tag = out.new("element", "Truss" if linear else "corotTruss", *arguments, name=name)
        if info.core:
            self.brbs[name] = tag

    def _beam(self, out: Commands, name: str, number: int) -> None:
        division, beam = self.division, self.division.beams[number]
        elements = range(*np.searchsorted(division.owner, [number, number + 1]))
        released = self.joints.released[number]
        plain = self._is_plain(number)
        kind = "Corotational" if any(beam.bow) else _TRANSFORMS[self.geometry]
        if any(beam.bow):
            out.note(
                "Once tension has straightened a bowed brace, OpenSees may overshoot its buckling load for a step."
            )
        for element in elements:
            ends = self.element_ends[element] = [int(node) + 1 for node in division.ends[element]]
            outer = np.array([element == elements[0], element == elements[-1]])
            free = released & outer[:, None]
            for end in np.flatnonzero(outer):
                ends[end] = self._beam_end(out, element, int(end), free[end] & (not plain))
            transform = out.once("geomTransf", kind, *division.axes[element, 2])
            if plain:
                flags = [(flag, int(free[:, k] @ [1, 2])) for flag, k in (("-releasey", 2), ("-releasez", 3))]
                options = [part for pair in flags if pair[1] for part in pair]
                properties = _elastic(beam.section, SOFT if free[:, 1].any() else 1.0)
                out.new("element", "elasticBeamColumn", *ends, *properties, transform, *options, name=name)
            else:
                rule = out.once("beamIntegration", "Lobatto", self._section(out, beam), 5)
                out.new("element", "forceBeamColumn", *ends, transform, rule, "-iter", 30, 1e-10, name=name)

    def _is_plain(self, number: int) -> bool:
        """Tell whether elasticBeamColumn can stand for a beam, with its releases and its fixed-end moments."""
        beam, released = self.division.beams[number], self.joints.released[number]
        first, stop = np.searchsorted(self.division.owner, [number, number + 1])
        loaded = released[:, 2:].any() and self.loading.span[first:stop, 1:].any()
        return beam.plasticity is None and not (beam.shear_deformation or released[:, 0].any() or loaded)

    def _section(self, out: Commands, beam: Beam) -> int:
        section = beam.section
        if beam.plasticity != "fibre":
            area, modulus, shear, torsion, about_y, about_z = _elastic(section)
            factors = [min(value / area, 1e9) for value in (section.shear_area_y, section.shear_area_z)]
            return out.once(
                "section", "Elastic", modulus, area, about_z, about_y, shear, torsion, *factors * beam.shear_deformation
            )
        if beam.shear_deformation:
            out.note("Fibre members have no shear deformation here.")
        if section not in out.made:
            materials = [out.fibre_material(patch.material) for patch in section.patches]
            out.made[section] = out.new("section", "Fiber", "-GJ", section.shear_modulus * section.torsion)
            for material, (_, *fibres) in zip(materials, section.patches, strict=True):
                for fibre in zip(*fibres, strict=True):
                    out.call("fiber", *fibre, material)
        return out.made[section]

    def _beam_end(self, out: Commands, element: int, end: int, free: np.ndarray) -> int:
        """Return the node that an element ends on, beyond any rigid arm, release and hinge."""
        division, owner = self.division, self.division.owner[element]
        beam, node = division.beams[owner], division.ends[element, end]
        tag, arm = int(node) + 1, np.array((beam.offset_i, beam.offset_j)[end])
        tip, (area, modulus, shear, torsion, *inertias) = self.structure.positions[node] + arm, _elastic(beam.section)
        if arm.any():
            out.note("Rigid offsets are stiff beams.")
            transform = out.once("geomTransf", _TRANSFORMS[self.geometry], *_frame(arm)[2])
            stiff = HINGE * area, modulus, shear, *[HINGE * max(torsion, *inertias)] * 3
            tag, root = self._node(tip, out=out), tag
            out.new("element", "elasticBeamColumn", root, tag, *stiff, transform)
        hinges = beam.plasticity if isinstance(beam.plasticity, Hinges) else None
        if not (hinges or free.any()):
            return tag
        out.note("Releases of members that are not plain elastic beams, and hinges, are zero-length springs.")
        length = division.member_length[owner]
        bending = [6 * modulus * inertia / length for inertia in inertias]
        sizes = [modulus * area / length] * 3 + [max(bending), *bending]
        freed = (free[0], False, False, *free[1:])
        springs = [
            out.material("Elastic", size * (SOFT if loose else STIFF)) for size, loose in zip(sizes, freed, strict=True)
        ]
        if hinges:
            slope = hinges.hardening / (1 - hinges.hardening) / HINGE
            for k in np.flatnonzero(~free[2:]):
                springs[4 + k] = out.material(
                    "Steel01", (hinges.moment_y, hinges.moment_z)[k], HINGE * bending[k], slope
                )
            out.note(
                f"Hinges are springs {HINGE:g} times as stiff as their member, whose moments ignore the axial force."
            )
        inner = self._node(tip, out=out)
        out.zero_length((tag, inner), dict(enumerate(springs, 1)), division.axes[element])
        return inner

    def dead_load(self) -> Commands:
        """Return the loads of the first stage. Those along a member go to its elements' ends."""
        out, span = Commands(notes=self.first.notes), self.loading.span
        loads = np.zeros((self.first.tags["node"], 6))
        loads[: len(self.loading.nodal)] = self.loading.nodal
        for element in map(int, np.flatnonzero(span[:, 1:].any(axis=1))):
            out.note("Loads along a member, its weight included, act at its elements' ends as fixed-end forces.")
            turning = [-span[element, 2], span[element, 1]] @ self.division.axes[element, 1:]
            moment = turning * self.division.length[element] ** 2 / 12
            loads[np.array(self.element_ends[element]) - 1, 3:] += [moment, -moment]
        for node in np.flatnonzero(loads.any(axis=1)):
            out.call("load", node + 1, *loads[node])
        return out


def _elastic(section: Section, twist: float = 1.0) -> tuple[float, ...]:
    """Return A, E, G, J, Iy and Iz, none of them zero."""
    least = SOFT * max(section.inertia_y, section.inertia_z, section.torsion)
    inertias = (max(value, least) for value in (twist * section.torsion, section.inertia_y, section.inertia_z))
    return section.area, section.material.modulus, section.shear_modulus, *inertias


def _frame(first: np.ndarray) -> np.ndarray:
    """Return right-handed axes, as rows, of which the first is given."""
    x = first / math.hypot(*first)
    y = np.cross(np.eye(3)[abs(x).argmin()], x)
    y /= math.hypot(*y)
    return np.array([x, y, np.cross(x, y)])
