"""The checks of the limit strength method for a design in milliseconds, the cheapest first.

The elastic analyses are exact for linear geometry. The pushover leaves gravity out of the yield conditions, and lets
no hinge unload.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fe_core.samples import Floats
from retrofit.codes import member_stress, steel_design
from retrofit.codes.member_stress import Lengths, Profiles, Resistances
from retrofit.methods.limit_strength.building import Building
from retrofit.methods.limit_strength.capacity import at_step, capacity_curve, first_reaching
from retrofit.methods.limit_strength.framing import BRB
from retrofit.methods.limit_strength.push import BUCKLING_FACTOR, NUDGE, buckling_index
from retrofit.optimize.sizing.reduction import Stiffness, Symmetry, deformation_matrix, unit_stiffness
from retrofit.optimize.sizing.space import Choice, Space

Corrections = Mapping[str, float | Floats]
"""Factors on the ratios of a check, by its name: one, or one for each group."""

_SHEAR_OVER_ELASTIC_MODULUS = 1 / 2.6
_TYPICAL_DS = 0.3
_LEAST_HARDENING = 1e-4


class Ratios(NamedTuple):
    """A check's demands over its limits. `forces` (case, member, 6) are what it asks of the long-term strengths."""

    name: str
    values: Floats
    forces: Floats | None = None


class Members(NamedTuple):
    """One design's arrays over the members that symmetry leaves, and each group's EA, GJ, EIy and EIz."""

    rigidities: Floats
    stiffness: Floats
    allowed: Resistances
    yield_forces: Floats


class Loading:
    """The system for loads along one axis. A *response* holds the members' forces, then what `watched` gives."""

    def __init__(self, screen: "Screen", axis: int, watched: sparse.csr_array) -> None:
        symmetry, framing = screen.symmetry, screen.building.framing
        self.shapes = symmetry.shapes(axis)
        self.deformation = screen.deformation @ self.shapes
        self.watched = sparse.csr_array(watched @ self.shapes)
        self.system = Stiffness(self.deformation, screen.unit * symmetry.weights[:, None, None, None], screen.group_of)
        self.collector = sparse.csr_array(framing.collector[symmetry.members] @ symmetry.axial_forces(axis))
        self._outputs = sparse.vstack([self.deformation, self.watched], format="csr")
        self._weighted = (self.deformation.toarray() * np.repeat(symmetry.weights, 6)[:, None]).reshape(
            len(symmetry.members), 6, -1
        )
        self.split = self.deformation.shape[0]

    def respond(self, stiffness: Floats, loads: Floats) -> Floats:
        response = self._outputs @ self.system.solve(loads)
        response[: self.split] = np.einsum("mij,mj->mi", stiffness, response[: self.split].reshape(-1, 6)).ravel()
        return response

    def influence(self, stiffness: Floats, hinge: int) -> Floats:
        """Return the response to a unit plastic deformation of a hinge or a BRB, and of its mirror images."""
        member, mode = divmod(hinge, 6)
        response = self.respond(stiffness, stiffness[member, mode] @ self._weighted[member])
        response[6 * member : 6 * member + 6] -= stiffness[member, mode]
        return response

    def forces(self, responses: Floats) -> Floats:
        """Return (..., member, 6), with the beams' forces as collectors."""
        forces = responses[..., : self.split].reshape(*responses.shape[:-1], -1, 6).copy()
        forces[..., 0] += (self.collector @ forces[..., 0].T).T
        return forces


class Screen:
    def __init__(self, building: Building, space: Space) -> None:
        self.building, self.space, self.settings = building, space, building.settings
        framing, given = building.framing, space.given
        self.symmetry = Symmetry(framing, space.group_of)
        kept = self.symmetry.members
        self.group_of = space.group_of[kept]
        self._starts = np.searchsorted(self.group_of, np.arange(len(space.groups)))
        self._is_brace = np.array([group.is_brace for group in space.groups])
        self._is_brb = is_brb = framing.kind[kept] == BRB
        self.deformation = deformation_matrix(framing)[(6 * kept[:, None] + np.arange(6)).ravel()]
        self.unit = unit_stiffness(framing, framing.kind == BRB)[kept]
        self.held_lengths = Lengths(*(length[kept] for length in building.held_lengths))
        self._bending = building.bending_ends_push[kept] * ~is_brb
        of_group = np.eye(len(space.groups))[space.group_of]
        self._bracing = building.bracing @ of_group
        self._joints = [part @ sparse.block_diag([of_group] * 2).toarray() for part in framing.floor_joints]
        hinges = np.array([getattr(framing.members[k], "plasticity", None) or given.brb for k in kept], object)
        slope = np.maximum([law.hardening for law in hinges], _LEAST_HARDENING)
        self._springs = np.where(is_brb, 1, 6 / framing.length[kept]) * slope / (1 - slope)

        beams, sags = framing.deflections
        self._vertical = Loading(
            self, 2, sparse.diags_array(1 / ((self.settings.deflection or np.inf) * framing.span[beams])) @ sags
        )
        self._gravity = []
        for loads in (building.long_term_loads, building.gravity_in_earthquake):
            forces = np.zeros((len(framing.positions), 6))
            forces[[framing.node_index[node] for node in loads.nodal], 2] = [force[2] for force in loads.nodal.values()]
            self._gravity.append(self._vertical.shapes.T @ forces.ravel())
        self._lateral = {
            axis: self._sideways(axis) for axis in sorted({"xy".index(d[-1]) for d in self.settings.directions})
        }

    def _sideways(self, axis: int) -> tuple[Loading, Floats]:
        """Return the system that watches the columns' drifts and then the floors, with the design earthquake."""
        building = self.building
        columns, drifts = building.framing.drifts
        floors = sparse.kron(building.shares, np.eye(6)[[axis]], format="csr")
        own = np.isin(building.framing.span_of[columns], building.framing.span_of[self.symmetry.members])
        loading = Loading(self, axis, sparse.vstack([drifts[axis][np.flatnonzero(own)], floors], format="csr"))
        return loading, loading.shapes.T @ np.pad(building.lateral_forces(axis), ((0, 0), (0, 3))).ravel()

    def ratios(self, choice: Choice, corrections: Corrections, y_first: bool = False) -> Iterator[Ratios]:
        """Yield the checks one by one, so that a caller can stop at the first that rules the design out."""
        for name, values, forces in self._ratios(choice, corrections, y_first):
            factor = corrections.get(name, 1.0)
            on_members = factor[self.group_of, None] if isinstance(factor, np.ndarray) else factor
            yield Ratios(name, factor * values, None if forces is None else on_members * forces)

    def _ratios(self, choice: Choice, corrections: Corrections, y_first: bool) -> Iterator[Ratios]:
        table = np.array([group.profiles[option] for group, option in zip(self.space.groups, choice, strict=True)])
        groups = Profiles(*table.T)
        moments = np.where(self._is_brace, 0.0, groups.strength) * (groups.plastic_y, groups.plastic_z)
        columns, beams = (part @ moments.ravel() for part in self._joints)
        yield Ratios("column_to_beam", self.settings.column_to_beam * beams / np.maximum(columns, 1.0))

        members = self._members(table, moments)
        standing = members.rigidities * ~(self._is_brace & self.space.given.staged_braces)[:, None]
        self._vertical.system.factor(standing)
        stiffness = self._stiffness(standing) if self.space.given.staged_braces else members.stiffness
        responses = np.array([self._vertical.respond(stiffness, loads) for loads in self._gravity])
        long_term, gravity = self._vertical.forces(responses)
        stress = self._by_group(member_stress.stress_ratio(members.allowed, long_term))
        yield Ratios("stress", stress[~self._is_brace], long_term[None])
        yield Ratios("deflection", abs(responses[0, self._vertical.split :]).max(keepdims=True))

        for axis in sorted(self._lateral, reverse=y_first):
            loading, loads = self._lateral[axis]
            loading.system.factor(members.rigidities)
            elastic = loading.respond(members.stiffness, loads)
            both = (gravity + np.multiply.outer((1, -1), loading.forces(elastic))) / steel_design.SHORT_TERM
            stress = self._by_group(member_stress.stress_ratio(members.allowed, both).max(axis=0))
            yield Ratios("brb_elastic", stress[self._is_brace])
            yield Ratios("stress", stress[~self._is_brace], both)
            drifts = abs(elastic[loading.split : -len(self.building.floor_masses)])
            yield Ratios("design_drift", drifts.max(keepdims=True) / self.settings.design_drift)
            yield from self._limits(axis, members, gravity, self._push(loading, members, elastic), corrections)

    def _stiffness(self, rigidities: Floats) -> Floats:
        return (rigidities[self.group_of, None] @ self.unit.reshape(-1, 4, 36)).reshape(-1, 6, 6)

    def _by_group(self, ratios: Floats) -> Floats:
        return np.maximum.reduceat(ratios, self._starts)

    def _members(self, table: Floats, moments: Floats) -> Members:
        groups, braces = Profiles(*table.T), self._is_brace
        present = np.isfinite(groups.strength)  # A place without a brace has no stiffness, and no limit to its force.
        properties = (groups.area, _SHEAR_OVER_ELASTIC_MODULUS * groups.torsion, groups.inertia_y, groups.inertia_z)
        rigidities = np.where(braces, 0.0, groups.modulus)[:, None] * np.column_stack(properties)
        rigidities[braces & present, 0] = self.space.given.brb.stiffness_ratio * groups.strength[braces & present]
        lengths, braced = self.held_lengths, self._bracing @ present > 0
        if not braced.all():
            free = self.building.lengths(Profiles(*table[self.space.group_of].T), braced)
            lengths = Lengths(*(length[self.symmetry.members] for length in free))
        sections = Profiles(*table[self.group_of].T)
        limits = np.full((len(self.group_of), 6), np.inf)
        limits[:, 2:] = self.space.given.strength_factor * moments.T[self.group_of][:, (0, 1, 0, 1)]
        limits[self._is_brb] = np.inf
        limits[self._is_brb, 0] = sections.strength[self._is_brb]
        sections = sections._replace(strength=np.minimum(sections.strength, 1e30))
        allowed = member_stress.resistances(sections, lengths)
        return Members(rigidities, self._stiffness(rigidities), allowed, limits.ravel())

    def _push(self, loading: Loading, members: Members, elastic: Floats) -> Floats:
        """Return the load factor and the response, (event, 1 + response), from one yield to the next."""
        settings, floors = self.settings, len(self.building.floor_masses)
        last = max(settings.safety_drift, settings.ultimate_drift * settings.require_ultimate_strength)
        limits = np.r_[members.yield_forces, np.full(len(elastic) - loading.split - floors, last * (1 + 1e-9))]
        watched = np.flatnonzero(np.isfinite(limits))
        limits = limits[watched]
        springs = (self._springs[:, None] * members.rigidities[self.group_of][:, (0, 0, 2, 3, 2, 3)]).ravel()
        state, factor, rate = NUDGE * elastic, NUDGE, elastic
        path, factors, active = [state], [factor], []
        influences = np.empty((0, len(elastic)))
        while True:
            speed = rate[watched]
            room = (limits - np.sign(speed) * state[watched]) / np.maximum(abs(speed), 1e-30)
            event = int(room.argmin())
            state, factor = state + room[event] * rate, factor + room[event]
            path.append(state)
            factors.append(factor)
            if watched[event] >= loading.split:
                return np.column_stack([factors, path])
            limits[event] = np.inf
            active.append(int(watched[event]))
            if len(active) > len(influences):
                influences = np.concatenate([influences, np.empty((32, len(elastic)))])
            influences[len(active) - 1] = loading.influence(members.stiffness, active[-1])
            known = influences[: len(active)]
            rate = elastic + np.linalg.solve(np.diag(springs[active]) - known[:, active].T, elastic[active]) @ known

    def _limits(
        self, axis: int, members: Members, gravity: Floats, path: Floats, corrections: Corrections
    ) -> Iterator[Ratios]:
        """Ask that the response comes before both the safety drift and buckling, which tells each group's share."""
        building, settings, loading = self.building, self.settings, self._lateral[axis][0]
        floors, name = len(building.floor_masses), "xy"[axis]
        drifts = abs(path[:, 1 + loading.split : -floors]).max(axis=1)
        last = first_reaching(drifts, settings.safety_drift)
        steps = np.r_[np.arange(0, last, 0.25) if settings.buckling == "limit" else 0.0, last]
        before = np.minimum(steps.astype(int), len(path) - 2)
        watched = path[:, [0, *range(-floors, 0)]]
        points = watched[before] + (steps - before)[:, None] * np.diff(watched, axis=0)[before]
        curve = capacity_curve(
            building.floor_weights, points[:, 1:], points[:, 0] * building.design_shears[0], settings
        )
        ratio = corrections.get(f"limit_strength {name}", 1.0) * curve.demand / curve.acceleration
        yield Ratios(f"limit_strength {name}", curve.demand[-1:] / curve.acceleration[-1:])
        step = last
        if settings.buckling == "limit":
            step = float(np.interp(min(first_reaching(1 / ratio, 1.0), len(steps)), np.arange(len(steps)), steps))
        if settings.require_ultimate_strength:
            reached = first_reaching(drifts, settings.ultimate_drift)
            required = (settings.ds or _TYPICAL_DS) * settings.ultimate_c0 / settings.c0
            yield Ratios(f"ultimate_strength {name}", required / at_step(path[:, :1], reached))
            step = max(step, min(first_reaching(path[:, 0], required), reached))
        both = gravity + np.multiply.outer((1, -1), loading.forces(at_step(path, step)[1:]))
        both[..., 1:] *= self._bending[:, None]
        index = buckling_index(members.allowed, both, self._bending).max(axis=0)
        yield Ratios(f"early_buckling {name}", self._by_group(index * ~self._is_brb), both / BUCKLING_FACTOR)
