"""Three-vectors as tuples, which kernels keep in registers."""

from typing import Any

from fe_core.compiling import subroutine

Vector = tuple[float, float, float]


@subroutine
def triple(array: Any, row: int, start: int) -> Vector:
    return array[row, start], array[row, start + 1], array[row, start + 2]


@subroutine
def accumulate(array: Any, row: int, start: int, vector: Vector) -> None:
    array[row, start] += vector[0]
    array[row, start + 1] += vector[1]
    array[row, start + 2] += vector[2]


@subroutine
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@subroutine
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@subroutine
def scale(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@subroutine
def blend(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@subroutine
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
