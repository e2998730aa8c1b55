"""Between a frame element's nodes and its basic system, for linear, P-delta and corotational geometry.

The basic deformations are elongation, twist, and the rotations from the chord about y and z at i, then at j.
The corotational ones are read from the angles between the chord and each end's turned axes.
"""

import math
from typing import Any, NamedTuple

from fe_core.compiling import lean_kernel, subroutine
from fe_core.elements.rotations import Rotation, conjugate_moment, rodrigues_terms, swing
from fe_core.elements.vectors import Vector, accumulate, add, blend, cross, dot, scale, subtract, triple

LINEAR, PDELTA, COROTATIONAL = range(3)
GEOMETRIES = {"linear": LINEAR, "pdelta": PDELTA, "corotational": COROTATIONAL}
Basic = tuple[float, float, float, float, float, float]


class Pose(NamedTuple):
    """Where an element lies. `sway` is the chord's turn under P-delta, and `slopes` those of its arcsines."""

    chord: Vector
    length: float
    y_i: Vector
    z_i: Vector
    y_j: Vector
    z_j: Vector
    arm_i: Vector
    arm_j: Vector
    sway: Vector
    slopes: tuple[float, float, float, float, float]


@subroutine
def _arcsine(sine: float) -> tuple[float, float]:
    """Return the arcsine to fifth order, which stays defined for any trial state, and its slope."""
    square = sine * sine
    return sine * (1.0 + square * (1 / 6 + square * 0.075)), 1.0 + square * (0.5 + square * 0.375)


@subroutine
def _small_motion(frame: Any, apart: Vector, turn_i: Vector, turn_j: Vector) -> tuple[Pose, Basic]:
    x, y, z = triple(frame.axes, 0, 0), triple(frame.axes, 1, 0), triple(frame.axes, 2, 0)
    arm_i, arm_j = triple(frame.arms, 0, 0), triple(frame.arms, 1, 0)
    if frame.has_arms:
        apart = add(apart, subtract(cross(turn_j, arm_j), cross(turn_i, arm_i)))
    about_y, about_z = -dot(apart, z) / frame.length, dot(apart, y) / frame.length
    sway = blend(about_z, y, -about_y, z) if frame.geometry == PDELTA else (0.0, 0.0, 0.0)
    pose = Pose(x, frame.length, y, z, y, z, arm_i, arm_j, sway, (1.0, 1.0, 1.0, 1.0, 1.0))
    at_i, at_j = (dot(turn_i, y), dot(turn_i, z)), (dot(turn_j, y), dot(turn_j, z))
    twist = dot(subtract(turn_j, turn_i), x)
    return pose, (dot(apart, x), twist, at_i[0] - about_y, at_i[1] - about_z, at_j[0] - about_y, at_j[1] - about_z)


@subroutine
def _large_motion(frame: Any, apart: Vector, turn_i: Rotation, turn_j: Rotation) -> tuple[Pose, Basic]:
    span, y, z = scale(frame.length, triple(frame.axes, 0, 0)), triple(frame.axes, 1, 0), triple(frame.axes, 2, 0)
    arm_i, arm_j = triple(frame.arms, 0, 0), triple(frame.arms, 1, 0)
    if frame.has_arms:
        moved_i, moved_j = swing(turn_i, arm_i), swing(turn_j, arm_j)
        apart, arm_i, arm_j = add(apart, subtract(moved_j, moved_i)), add(arm_i, moved_i), add(arm_j, moved_j)
    now = add(span, apart)
    length = math.sqrt(dot(now, now))
    chord = scale(1.0 / length, now)
    y_i, z_i = add(y, swing(turn_i, y)), add(z, swing(turn_i, z))
    y_j, z_j = add(y, swing(turn_j, y)), add(z, swing(turn_j, z))
    twist = _arcsine(0.5 * (dot(y_j, z_i) - dot(z_j, y_i)))
    a, b = _arcsine(dot(z_i, chord)), _arcsine(-dot(y_i, chord))
    c, d = _arcsine(dot(z_j, chord)), _arcsine(-dot(y_j, chord))
    pose = Pose(chord, length, y_i, z_i, y_j, z_j, arm_i, arm_j, (0.0, 0.0, 0.0), (twist[1], a[1], b[1], c[1], d[1]))
    return pose, (dot(apart, add(span, now)) / (length + frame.length), twist[0], a[0], b[0], c[0], d[0])


@subroutine
def locate(frame: Any, apart: Vector, turn_i: Rotation, turn_j: Rotation) -> tuple[Pose, Basic]:
    """Return the pose and basic deformations, from node j's displacement less node i's, and their rotations."""
    if frame.geometry == COROTATIONAL:
        return _large_motion(frame, apart, turn_i, turn_j)
    return _small_motion(frame, apart, turn_i[0], turn_j[0])


@subroutine
def end_forces(frame: Any, pose: Pose, basic: Any, turn_i: Rotation, turn_j: Rotation) -> tuple[Vector, Vector, Vector]:
    """Return the force at j, which is minus that at i, and the moments at i and j."""
    slopes, chord = pose.slopes, pose.chord
    lever_i = blend(basic[2] * slopes[1], pose.z_i, -basic[3] * slopes[2], pose.y_i)
    lever_j = blend(basic[4] * slopes[3], pose.z_j, -basic[5] * slopes[4], pose.y_j)
    shear = scale(1.0 / pose.length, add(lever_i, lever_j))
    force = add(shear, blend(basic[0] - dot(shear, chord), chord, basic[0], pose.sway))
    torque = scale(0.5 * basic[1] * slopes[0], subtract(cross(pose.y_j, pose.z_i), cross(pose.z_j, pose.y_i)))
    moment_i, moment_j = subtract(cross(lever_i, chord), torque), add(cross(lever_j, chord), torque)
    if frame.has_arms:
        arm_i, arm_j = pose.arm_i, pose.arm_j
        moment_i, moment_j = subtract(moment_i, cross(arm_i, force)), add(moment_j, cross(arm_j, force))
        if frame.geometry == PDELTA:  # The axial force also acts on the turned arms.
            axial = scale(basic[0], chord)
            moment_i = subtract(moment_i, cross(cross(turn_i[0], arm_i), axial))
            moment_j = add(moment_j, cross(cross(turn_j[0], arm_j), axial))
    if frame.geometry == COROTATIONAL:
        return force, conjugate_moment(turn_i, moment_i), conjugate_moment(turn_j, moment_j)
    return force, moment_i, moment_j


@lean_kernel
def _add_nodal_forces(frame: Any, motion: Any, basic: Any, weight: float, out: Any, row: int) -> None:
    """Add to a row of twelve the nodal forces of `basic` forces, with the two nodes displaced by `motion`."""
    vector_i, vector_j = triple(motion, 0, 3), triple(motion, 1, 3)
    turn_i, turn_j = (vector_i, rodrigues_terms(vector_i)), (vector_j, rodrigues_terms(vector_j))
    pose, _ = locate(frame, subtract(triple(motion, 1, 0), triple(motion, 0, 0)), turn_i, turn_j)
    force, moment_i, moment_j = end_forces(frame, pose, basic, turn_i, turn_j)
    accumulate(out, row, 0, scale(-weight, force))
    accumulate(out, row, 3, scale(weight, moment_i))
    accumulate(out, row, 6, scale(weight, force))
    accumulate(out, row, 9, scale(weight, moment_j))


@lean_kernel
def frame_matrices(frames: Any, displacement: Any, scratch: Any, compatibility: Any, geometric: Any) -> None:
    """Fill each element's 6 x 12 compatibility matrix and 12 x 12 geometric stiffness, which start at zero.

    The latter is the central difference of the end forces at constant basic forces. `scratch` is 4 x 6.
    """
    unit, basic = scratch[2], scratch[3]
    for index in range(len(frames)):
        frame = frames[index]
        large, loaded = frame.geometry == COROTATIONAL, False
        for k in range(6):
            scratch[0, k] = displacement[frame.i, k] if large else 0.0
            scratch[1, k] = displacement[frame.j, k] if large else 0.0
            unit[k], basic[k] = 0.0, frame.force[k]
            loaded |= basic[k] != 0.0
        for k in range(6):
            unit[k] = 1.0
            _add_nodal_forces(frame, scratch, unit, 1.0, compatibility[index], k)
            unit[k] = 0.0
        if frame.geometry == LINEAR or not loaded:
            continue
        for row in range(3, 12):
            end, k = divmod(row, 6)
            centre, step = scratch[end, k], 1e-5 * (frame.length if k < 3 else 1.0)
            for side in (-1.0, 1.0):
                scratch[end, k] = centre + side * step
                _add_nodal_forces(frame, scratch, basic, 0.5 * side / step, geometric[index], row)
            scratch[end, k] = centre
        for row in range(3):
            for k in range(12):
                geometric[index, row, k] = -geometric[index, row + 6, k]
