"""The fibres of OpenSees' patch, layer and fiber commands, each as (material, y, z, area)."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np

Fibre = tuple[int, float, float, float]


def fibres_of(command: str, arguments: tuple[Any, ...]) -> list[Fibre]:
    if command == "fiber":
        y, z, area, material = arguments[:4]
        return [(material, y, z, area)]
    kind, material, *rest = arguments
    shapes = {"rect": _rectangle, "quad": _quadrilateral, "quadr": _quadrilateral, "circ": _ring}
    points = (shapes if command == "patch" else {"straight": _row, "circ": _circle})[kind](*rest)  # type: ignore[operator]
    return [(material, *point) for point in points]


def _rectangle(along_y: int, along_z: int, y0: float, z0: float, y1: float, z1: float) -> Iterator[tuple[float, ...]]:
    return _quadrilateral(along_y, along_z, y0, z0, y1, z0, y1, z1, y0, z1)


def _quadrilateral(along_ij: int, along_jk: int, *corners: float) -> Iterator[tuple[float, ...]]:
    i, j, k, m = np.reshape(corners, (4, 2))
    for (a, b), (c, d) in product(pairwise(np.linspace(0, 1, along_ij + 1)), pairwise(np.linspace(0, 1, along_jk + 1))):
        cell = np.array(
            [(1 - v) * (i + u * (j - i)) + v * (m + u * (k - m)) for u, v in ((a, c), (b, c), (b, d), (a, d))]
        )
        ahead = np.roll(cell, -1, axis=0)
        wedges = (cell[:, 0] * ahead[:, 1] - cell[:, 1] * ahead[:, 0]) / 2
        yield *(wedges @ (cell + ahead) / (3 * wedges.sum())), abs(wedges.sum())


def _ring(around: int, across: int, y: float, z: float, *extent: float) -> Iterator[tuple[float, ...]]:
    inside, outside, start, end = (*extent, 0.0, 360.0)[:4]
    angles = np.radians(np.linspace(start, end, around + 1))
    for (a, b), (low, high) in product(pairwise(angles), pairwise(np.linspace(inside, outside, across + 1))):
        half = (b - a) / 2
        radius = 2 / 3 * (high**3 - low**3) / (high**2 - low**2) * math.sin(half) / half
        yield y + radius * math.cos(a + half), z + radius * math.sin(a + half), abs(half) * (high**2 - low**2)


def _row(count: int, area: float, y0: float, z0: float, y1: float, z1: float) -> Iterator[tuple[float, ...]]:
    for share in np.linspace(0, 1, count) if count > 1 else [0.5]:
        yield y0 + share * (y1 - y0), z0 + share * (z1 - z0), area


def _circle(count: int, area: float, y: float, z: float, radius: float, *arc: float) -> Iterator[tuple[float, ...]]:
    start, end = arc or (0.0, 360.0 - 360.0 / count)
    for angle in np.radians(np.linspace(start, end, count)):
        yield y + radius * math.cos(angle), z + radius * math.sin(angle), area
