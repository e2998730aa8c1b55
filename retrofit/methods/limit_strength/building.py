"""A design as the building code sees it: sections, strengths, floors and loads."""

import math
from functools import cached_property

import numpy as np

from fe_core.materials import Elastic, Steel
from fe_core.model import GRAVITY, Beam, Hinges, Loads, Spring
from fe_core.samples import Floats, Samples
from retrofit.codes import member_stress, storey_shear
from retrofit.codes.member_stress import AXIAL, BOX, PIPE, H, Lengths, Profiles, Resistances
from retrofit.errors import refuse, suggest
from retrofit.methods.buckling_lengths import CANTILEVER, find_buckling_lengths
from retrofit.methods.limit_strength.framing import BEAM, BRACE, COLUMN, Framing
from retrofit.methods.limit_strength_settings import LimitStrengthSettings
from retrofit.methods.members import true_properties
from retrofit.methods.premises import omitted_base
from retrofit.study.design import Design, MemberInfo

OVERSTRENGTH = 1.1
_SHAPES = {"box": BOX, "h": H, "pipe": PIPE}
_FIXED_BASE, _PINNED_END = 1.0, 10.0  # The alignment chart's usual values of G.


class Building:
    """`masses` is the horizontal mass that moves with each named node."""

    def __init__(self, design: Design, settings: LimitStrengthSettings, masses: Floats) -> None:
        if len(design.levels) < 2:
            raise refuse("", "the limit strength calculation needs storeys.", "Give the model levels, ground included.")
        if omission := omitted_base(design):
            raise refuse("", f"{omission}.")
        self.design, self.settings, self.masses = design, settings, masses
        names = [name for name, info in design.members.items() if _is_frame(design, name, info)]
        self.infos = [design.members[name] for name in names]
        self.framing = Framing(design.model, names, np.array([level.z for level in design.levels]))
        self.profiles = Profiles(*np.array([_profile(*pair) for pair in zip(names, self.infos, strict=True)]).T)
        self.storey_names = np.array([level.name for level in design.levels[1:]], object)
        nearest = abs(self.framing.positions[:, 2, None] - self.framing.elevations).argmin(axis=1)
        self.on_floor = nearest == np.arange(1, len(design.levels))[:, None]
        self.floor_masses = self.on_floor @ masses
        for name in self.storey_names[self.floor_masses <= 0]:
            raise refuse("", f'level "{name}" has no mass.', "Give its nodes a mass or a weight, or drop the level.")
        self.shares = self.on_floor * masses / self.floor_masses[:, None]
        """(floor, node): each node's share of its floor's mass."""
        for storey in set(range(len(self.storey_names))) - set(self.framing.storey[self.framing.kind == COLUMN]):
            raise refuse("", f'storey "{self.storey_names[storey]}" has no upright column.', "Check the levels.")

    def _load_case(self, key: str) -> Loads | None:
        name, cases = getattr(self.settings, key), self.design.model.load_cases
        if name not in cases and key in self.settings.model_fields_set:
            raise refuse("", f'limit_strength.{key}: there is no load case "{name}".', suggest(name, cases))
        return cases.get(name)

    @cached_property
    def long_term_loads(self) -> Loads:
        return self._load_case("long_term_loads") or self.design.dead_load or Loads(gravity=1.0)

    @cached_property
    def gravity_in_earthquake(self) -> Loads:
        lighter = self._load_case("seismic_weight") if self.settings.gravity_in_earthquake != "long-term" else None
        return lighter or self.long_term_loads

    @cached_property
    def floor_weights(self) -> Floats:
        """The seismic weights, which set the Ai loads and the equivalent mass."""
        case = self._load_case("seismic_weight")
        if case is None:
            pairs = zip(self.design.levels[1:], GRAVITY * self.floor_masses, strict=True)
            return np.array([level.weight or weight for level, weight in pairs])
        weights = case.gravity * GRAVITY * self.masses
        for node, force in case.nodal.items():
            weights[self.framing.node_index[node]] -= force[2]
        if case.members or case.self_weight or (self.on_floor @ weights <= 0).any():
            cause = f'the load case "{self.settings.seismic_weight}" does not give every floor a weight at its nodes.'
            raise refuse("", cause, "Use downward nodal loads or gravity only.")
        return self.on_floor @ weights

    @cached_property
    def design_shears(self) -> Floats:
        """The storey shears at the allowable-stress coefficient."""
        s, elevations = self.settings, self.framing.elevations
        period = s.design_period or storey_shear.design_period(elevations[-1] - elevations[0])
        rt = s.rt or storey_shear.vibration_factor(period, s.soil)
        return storey_shear.storey_shears(self.floor_weights, period, s.zone * rt * s.c0)

    def lateral_forces(self, axis: int) -> Floats:
        """Return the design earthquake's (node, 3) forces, which follow the mass within a floor."""
        return np.outer(storey_shear.floor_forces(self.design_shears) @ self.shares, np.eye(3)[axis])

    def as_loads(self, forces: Floats) -> Loads:
        pairs = zip(self.design.model.nodes, forces.tolist(), strict=True)
        return Loads(nodal={node: tuple(force) for node, force in pairs if any(force)})

    def forces(self, samples: Samples) -> Floats:
        """Return (instant, member, 6): the axial force, the beams' as collectors included, then the end moments."""
        axial = samples.axial_force[:, self.framing.index]
        axial = axial + (self.framing.collector @ axial.T).T
        return np.concatenate([axial[..., None], samples.moment[:, self.framing.index]], axis=-1)

    @cached_property
    def yield_forces(self) -> Floats:
        """(member, 6): the forces at which a BRB yields or a hinge forms; infinite for the others."""
        limits, p = np.full((len(self.infos), 6), np.inf), self.profiles
        for k, (info, member) in enumerate(zip(self.infos, self.framing.members, strict=True)):
            if info.core:
                limits[k, 0] = info.core.yield_force
            elif isinstance(member, Beam) and isinstance(member.plasticity, Hinges):
                limits[k, 2:] = (member.plasticity.moment_y, member.plasticity.moment_z) * 2
            elif isinstance(member, Beam):
                factor = 1.0 if member.plasticity else OVERSTRENGTH
                limits[k, 2:] = factor * p.strength[k] * np.array((p.plastic_y[k], p.plastic_z[k]) * 2)
        return limits

    @cached_property
    def bending_ends_push(self) -> Floats:
        """1 for the members whose bending counts towards buckling: not the beams that can yield in the model."""
        yielding = np.array([bool(getattr(member, "plasticity", None)) for member in self.framing.members])
        return 1.0 - (yielding & ((self.framing.kind == BEAM) | (self.settings.buckling_stress == "axial")))

    @cached_property
    def _own_lengths(self) -> Floats:
        """(member, 3): the buckling and unbraced lengths that the model gives; NaN where it gives none."""
        own = np.array([(*info.buckling_length, info.unbraced_length) for info in self.infos])
        return np.where((own > 0) & ~np.isclose(own, self.framing.length[:, None]), own, np.nan)

    @cached_property
    def held_lengths(self) -> Lengths:
        """The lengths with every storey braced: the model's own, or else the span or the longer run that it is in."""
        f, spacing = self.framing, self.settings.beam_bracing
        span, runs = f.span[:, None], find_buckling_lengths(self.design).length[f.index]
        default = np.select(
            [f.kind[:, None] == BEAM, np.isin(f.kind, (COLUMN, BRACE))[:, None]],
            [np.minimum(span, (np.inf, spacing, spacing)), np.maximum(span, np.c_[runs, span])],
        )
        return Lengths(f.length, *np.where(np.isnan(self._own_lengths), default, self._own_lengths).T)

    def lengths(self, profiles: Profiles, braced: np.ndarray) -> Lengths:
        """Return the lengths, with columns free to sway where `braced`, an array (storey, axis), is false."""
        f, held = self.framing, self.held_lengths
        about = [held.about_y.copy(), held.about_z.copy()]
        rigidity = np.concatenate([profiles.inertia_y / f.span, profiles.inertia_z / f.span])
        at_base = np.full(len(f.positions), _PINNED_END)
        for axis in np.flatnonzero(~braced.all(axis=0)):
            columns, beams = (part @ rigidity for part in f.moment_joints(int(axis)))
            for node, support in f.model.supports.items():
                at_base[f.node_index[node]] = _FIXED_BASE if ("ry", "rx")[axis] in support.fix else _PINNED_END
            ratio = np.divide(columns, beams, out=at_base.copy(), where=beams > 0)
            factor = member_stress.sway_length_factor(*ratio[f.span_ends].T)
            unbraced = (f.kind == COLUMN) & ~braced[f.storey, axis]
            framed = unbraced & (beams > 0)[f.span_ends].any(axis=1)
            cantilevers = unbraced & ~np.isin(f.storey, f.storey[framed])  # No moment frame is there to lean on.
            factor[cantilevers], sways = CANTILEVER, framed | cantilevers
            for lengths, own, direction in zip(about, self._own_lengths.T, (f.deep, f.across), strict=False):
                chosen = sways & (abs(direction[:, axis]) > 0.7) & (np.isnan(own) | np.isclose(own, f.span))
                lengths[chosen] = np.maximum(lengths, factor * f.span)[chosen]
        return held._replace(about_y=about[0], about_z=about[1])

    @cached_property
    def bracing(self) -> Floats:
        """(storey, axis, member): 1 where a brace holds the storey along that axis."""
        f = self.framing
        holds = (f.kind >= BRACE) & (abs(f.along[:, :2].T) > 0.2)
        return ((f.storey == np.arange(len(self.storey_names))[:, None, None]) & holds).astype(float)

    @cached_property
    def resistances(self) -> Resistances:
        braced = (self.bracing.sum(axis=2) > 0) | ~np.isin(["x", "y"], self.design.model.active)
        return member_stress.resistances(self.profiles, self.lengths(self.profiles, braced))


def _is_frame(design: Design, name: str, info: MemberInfo) -> bool:
    """Return whether the checks cover a member. Dampers and elastic springs have nothing to check."""
    member = design.model.members[name]
    if info.type in ("viscous", "viscoelastic") or (isinstance(member, Spring) and isinstance(member.law, Elastic)):
        return False
    if info.type not in ("truss", "beam", "fibre", "hinged", "brb"):
        cause = f'the limit strength calculation does not cover member "{name}", a {info.type}.'
        raise refuse("", cause, 'Use method = "history" or "pushover".')
    return True


def axial_profile(strength: float, modulus: float, area: float, inertias: tuple[float, float]) -> tuple[float, ...]:
    """Return the fields of `Profiles` for a member that does not bend. Its plates are placeholders."""
    return (AXIAL, 1.0, 1.0, 0.1, 0.1, strength, modulus, area, *inertias, 0.0, 0.0, 0.0)


def _profile(name: str, info: MemberInfo) -> tuple[float, ...]:
    if info.core:
        return axial_profile(info.core.yield_stress, info.core.modulus, info.core.area, (1.0, 1.0))
    section = info.section
    assert section is not None
    steel, (area, inertia_y, inertia_z) = section.material, true_properties(section)
    if isinstance(steel, Steel) and math.isfinite(steel.yield_stress):
        if info.type == "truss" and inertia_y > 0 and inertia_z > 0:
            return axial_profile(steel.yield_stress, steel.modulus, area, (inertia_y, inertia_z))
        if section.shape in _SHAPES and not (section.fill or section.stiffeners):
            shape = _SHAPES[section.shape]
            plates = (section.depth, section.width, section.tw, section.tf)
            if shape == PIPE:
                plates = (section.diameter, section.diameter, section.t, section.t)
            return (shape, *plates, steel.yield_stress, steel.modulus, *member_stress.plated_properties(shape, *plates))
    cause = f'the allowable-stress rules do not cover section "{section.name}" of member "{name}".'
    raise refuse("", cause, "Use a plain steel box, H or pipe; for a truss, any steel section with inertias.")
