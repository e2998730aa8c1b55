"""Put a row's member, device or spring into a design."""

import math
from dataclasses import replace

from fe_core.materials import Bilinear, Elastic, Gap, Law, Steel
from fe_core.model import DOFS, ZERO, Beam, Device, Spring, Truss, Vector
from retrofit.devices.brb import brb_core
from retrofit.devices.dampers import damper_law
from retrofit.errors import InputError, Problem, refuse
from retrofit.study import grades
from retrofit.study.design import Design, MemberInfo
from retrofit.study.geometry import SHORTEST_MEMBER, chord, is_parallel, local_axes, scaled, unit
from retrofit.study.schema.base import AXES
from retrofit.study.schema.devices import AxialDeviceSpec, CoreSpec
from retrofit.study.schema.rows import MemberRow, Placement, SpringRow
from retrofit.study.sections import SectionInfo
from retrofit.study.units import Units

BOW, BRACE_DIVISIONS = 0.001, 8


def span(design: Design, row: Placement) -> Vector:
    """Return the vector from a member's node i to its node j, which must exist and lie apart."""
    nodes = design.model.nodes
    if row.i not in nodes or row.j not in nodes:
        require_nodes(design, row.i, row.j)
    vector = chord(nodes[row.i].position, nodes[row.j].position)
    if math.hypot(*vector) < SHORTEST_MEMBER:
        cause = f'member "{row.id}" has zero length: nodes "{row.i}" and "{row.j}" are at the same place.'
        raise refuse("", cause, "Move a node, or join the two with a tie or a spring.")
    return vector


def require_nodes(design: Design, *names: str) -> None:
    """Refuse every one of the names that is not a node."""
    errors = []
    for name in dict.fromkeys(names):
        try:
            design.library.find("nodes", name, design.model.nodes)
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(*(problem for error in errors for problem in error.problems))


def put_member(design: Design, row: MemberRow, units: Units) -> None:
    """Add a member, or overwrite the one of the same name."""
    library, size = design.library, units.factor("length")
    shaped = row.offset_i or row.offset_j or row.bow or "x" in row.release_i + row.release_j
    if shaped and row.type in ("truss", "device"):
        cause = f'{row.type} "{row.id}" cannot have an offset, a bow or an axial release.'
        raise refuse("", cause, 'Use type "beam" or "buckling-brace".')
    try:
        if row.type == "device":
            device = library.find("devices", row.section, library.devices)
        else:
            section = library.section(row.section, row.material)
    except InputError as error:
        raise InputError(*_span_problems(design, row), *error.problems) from None
    if row.type == "device":
        put_device(design, row, *device)
        return
    vector = _between_offsets(row, span(design, row), size)
    if row.type == "truss":
        design.model.members[row.id] = Truss(row.i, row.j, section.analysed, bool(row.staged))
    else:
        design.model.members[row.id] = _beam(row, section, vector, size, design.model.active)
    design.members[row.id] = _member_info(row, section, math.hypot(*vector), units)


def _span_problems(design: Design, row: Placement) -> tuple[Problem, ...]:
    try:
        span(design, row)
    except InputError as error:
        return error.problems
    return ()


def _between_offsets(row: MemberRow, vector: Vector, size: float) -> Vector:
    if not (row.offset_i or row.offset_j):
        return vector
    arms = chord(scaled(row.offset_i or ZERO, size), scaled(row.offset_j or ZERO, size))
    clear = (vector[0] + arms[0], vector[1] + arms[1], vector[2] + arms[2])
    if sum(a * b for a, b in zip(clear, vector, strict=True)) < SHORTEST_MEMBER * math.hypot(*vector):
        raise refuse("", f'the offsets of member "{row.id}" leave it no length.', "They use the length unit.")
    return clear


def _member_info(row: MemberRow, section: SectionInfo, length: float, units: Units) -> MemberInfo:
    size, factored = units.factor("length"), length * (row.buckling_factor or 1.0)
    about_y = row.buckling_length_y * size if row.buckling_length_y else factored
    about_z = row.buckling_length_z * size if row.buckling_length_z else factored
    return MemberInfo(
        row.type,
        length,
        *_labels(row),
        section=section,
        buckling_length=(about_y, about_z),
        unbraced_length=row.unbraced_length * size if row.unbraced_length else length,
        source=(row, units),
    )


def _labels(place: Placement) -> tuple[str, tuple[str, ...], str]:
    return place.group or "", place.tags, place.role or ""


def require_up_across(row: MemberRow, vector: Vector) -> None:
    """Refuse an `up` that leaves a member's local axes undefined."""
    if row.up and is_parallel(row.up, vector):
        cause = f'up ({", ".join(f"{part:g}" for part in row.up)}) is parallel to member "{row.id}".'
        raise refuse("", cause, "Give a direction across the member, along the section's depth.")


def _beam(row: MemberRow, section: SectionInfo, vector: Vector, size: float, active: tuple[str, ...]) -> Beam:
    require_up_across(row, vector)
    buckles = row.type == "buckling-brace"
    spreads = buckles or row.type == "fibre"
    _require_suitable(row, section, spreads)
    beam = Beam(
        row.i,
        row.j,
        section.analysed,
        plasticity="fibre" if spreads else section.hinges if row.type == "hinged" else None,
        divisions=row.divisions or (BRACE_DIVISIONS if buckles or row.bow else 1),
        up=row.up,
        release_i=row.release_i,
        release_j=row.release_j,
        offset_i=scaled(row.offset_i, size) if row.offset_i else ZERO,
        offset_j=scaled(row.offset_j, size) if row.offset_j else ZERO,
        shear_deformation=section.shear_deformation,
        staged=bool(row.staged),
    )
    if buckles and not (row.release_i or row.release_j):
        beam = replace(beam, release_i=("ry", "rz"), release_j=("ry", "rz"))
    if not (buckles or row.bow):
        return beam
    if beam.divisions < 2:
        raise refuse("", f'member "{row.id}" cannot bow with one division.', f"Give it {BRACE_DIVISIONS} or so.")
    bow = (row.bow or BOW) * math.hypot(*vector)
    axis = row.bow_axis or _bow_axis(section, vector, row.up, active)
    return replace(beam, bow=(bow, 0.0) if axis == "y" else (0.0, bow))


def _require_suitable(row: MemberRow, section: SectionInfo, spreads: bool) -> None:
    properties, cause = section.properties, ""
    if spreads and not properties.patches:
        cause, remedy = "has no fibres", 'Give it a shape, or use type "beam"'
    elif spreads and section.modified:
        cause, remedy = "has modifiers, which fibres cannot follow", 'Remove them, or use type "beam"'
    elif spreads and getattr(section.material, "yield_stress", 0.0) == math.inf:
        cause, remedy = "has a material with no strength", 'Give it a steel, or use type "beam"'
    elif not (properties.inertia_y or properties.inertia_z or properties.torsion):
        cause, remedy = "has no inertia", 'Give inertia_y, inertia_z and torsion, or use type "truss"'
    if cause:
        raise refuse("", f'section "{section.name}" of {row.type} member "{row.id}" {cause}.', f"{remedy}.")


def _bow_axis(section: SectionInfo, vector: Vector, up: Vector | None, active: tuple[str, ...]) -> str:
    """Return the local axis that a brace buckles along: within a planar model's plane, or else its weak direction."""
    held = [index for index, dof in enumerate(DOFS[:3]) if dof not in active]
    if held:
        _, y, z = local_axes(vector, up)
        return "y" if abs(y[held[0]]) < abs(z[held[0]]) else "z"
    return "y" if section.properties.inertia_z < section.properties.inertia_y * (1 - 1e-9) else "z"


def put_device(design: Design, place: Placement, spec: AxialDeviceSpec, units: Units, mass: float = 0.0) -> None:
    """Add a device, or overwrite the member of the same name. `mass` stands unless the table gives one."""
    vector, core = span(design, place), None
    law: Law
    if isinstance(spec, CoreSpec):
        steel = design.library.material(spec.material) if spec.material else Steel(grades.MODULUS)
        if not isinstance(steel, Steel) or not (spec.fy or math.isfinite(steel.yield_stress)):
            raise refuse("", f'the core\'s material "{spec.material}" is not a steel.', "Give a steel, or fy and E.")
        core = brb_core(spec, steel, vector, units)
        law = core.law
    else:
        law = damper_law(spec, units)
    mass = mass if spec.mass is None else spec.mass * units.factor("mass")
    design.model.members[place.id] = Device(place.i, place.j, law, mass, bool(place.staged))
    design.members[place.id] = MemberInfo(spec.device, math.hypot(*vector), *_labels(place), core=core)


def put_spring(design: Design, row: SpringRow, units: Units) -> None:
    """Add a spring. One that turns is given in moments and radians."""
    require_nodes(design, *filter(None, (row.i, row.j)))
    if row.i == row.j:
        cause = f'spring "{row.id}" joins node "{row.j}" to itself.'
        raise refuse("", cause, "Leave i out for a spring to the ground.")
    turns = row.about is not None or (row.dof or "").startswith("r")
    force, travel = (units.factor("moment"), 1.0) if turns else (units.factor("force"), units.factor("length"))
    stiffness = row.stiffness * force / travel
    law: Law = Elastic(stiffness)
    if row.yield_force:
        law = Bilinear(stiffness, row.yield_force * force, row.hardening or 0.0)
    elif row.type == "gap":
        law = Gap(stiffness, (row.gap or 0.0) * travel, row.acts_in or "compression")
    direction = row.along or row.about or AXES[(row.dof or "x")[-1]]
    design.model.members[row.id] = Spring(row.i, row.j, law, unit(direction), turns, bool(row.staged))
    design.members[row.id] = MemberInfo("spring", 0.0, row.group or "")
