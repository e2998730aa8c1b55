"""Finite rotations. A node's unknowns are its total rotation vector, so updates add and tangents are symmetric."""

import math

from fe_core.compiling import subroutine
from fe_core.elements.vectors import Vector, add, blend, cross, dot

# The rotation vector, then sin(t) / t, (1 - cos t) / t^2 and (t - sin t) / t^3 of its angle t.
Rotation = tuple[Vector, Vector]


@subroutine
def rodrigues_terms(vector: Vector) -> Vector:
    square = dot(vector, vector)
    if square < 0.01:
        second = 1 / 2 - square * (1 / 24 - square * (1 / 720 - square * (1 / 40320 - square / 3628800)))
        third = 1 / 6 - square * (1 / 120 - square * (1 / 5040 - square * (1 / 362880 - square / 39916800)))
        return 1.0 - square * third, second, third
    angle = math.sqrt(square)
    first = math.sin(angle) / angle
    return first, (1.0 - math.cos(angle)) / square, (1.0 - first) / square


@subroutine
def swing(rotation: Rotation, arm: Vector) -> Vector:
    """Return how far the rotation moves the tip of `arm`."""
    vector, terms = rotation
    once = cross(vector, arm)
    return blend(terms[0], once, terms[1], cross(vector, once))


@subroutine
def conjugate_moment(rotation: Rotation, moment: Vector) -> Vector:
    """Return the force that does the work of a spatial moment on the rotation vector."""
    vector, terms = rotation
    once = cross(vector, moment)
    return add(moment, blend(-terms[1], once, terms[2], cross(vector, once)))
