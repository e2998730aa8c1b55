"""Vectors as plain tuples, which beat arrays for one member at a time."""

import math

from fe_core.model import Vector

SHORTEST_MEMBER = 1e-6
SAME_LEVEL = 0.002
_NEARLY_VERTICAL = math.sin(math.radians(1))


def scaled(vector: Vector, factor: float) -> Vector:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


def chord(start: Vector, end: Vector) -> Vector:
    return end[0] - start[0], end[1] - start[1], end[2] - start[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def unit(vector: Vector) -> Vector:
    return scaled(vector, 1 / math.hypot(*vector))


def is_parallel(a: Vector, b: Vector, sine: float = 1e-3) -> bool:
    return math.hypot(*cross(a, b)) <= sine * math.hypot(*a) * math.hypot(*b)


def local_axes(along: Vector, up: Vector | None) -> tuple[Vector, Vector, Vector]:
    """Return a member's local x, y and z."""
    if up is None:
        up = (1.0, 0.0, 0.0) if is_parallel(along, (0.0, 0.0, 1.0), _NEARLY_VERTICAL) else (0.0, 0.0, 1.0)
    x, y = unit(along), unit(cross(up, along))
    return x, y, cross(x, y)


def in_global_axes(local: Vector, along: Vector, up: Vector | None) -> Vector:
    """Return a vector that is given in a member's local axes."""
    axes = local_axes(along, up)
    x, y, z = (sum(part * axis[k] for part, axis in zip(local, axes, strict=True)) for k in range(3))
    return x, y, z
