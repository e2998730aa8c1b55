"""Elements with one deformation: bars along their chord, and springs in a fixed direction."""

import math
from typing import Any

import numpy as np

from fe_core.compiling import lean_kernel
from fe_core.elements.records import BAR, ROTATION_SPRING
from fe_core.elements.transformation import COROTATIONAL, LINEAR, PDELTA
from fe_core.elements.vectors import accumulate, add, blend, dot, scale, subtract, triple
from fe_core.materials.link_laws import respond


@lean_kernel
def add_link_forces(links: Any, laws: Any, displacement: Any, forces: Any, dt: float) -> None:
    """Set each link's trial state, and add its forces to the nodes'. End i below zero is the ground."""
    for index in range(len(links)):
        link, law = links[index], laws[index]
        start = 3 if link.kind == ROTATION_SPRING else 0
        apart = triple(displacement, link.j, start)
        if link.i >= 0:
            apart = subtract(apart, triple(displacement, link.i, start))
        line = (link.direction[0], link.direction[1], link.direction[2])
        link.deformation = dot(apart, line)
        if link.geometry == COROTATIONAL:
            now = add(scale(link.length, line), apart)
            length = math.sqrt(dot(now, now))
            link.deformation = (2.0 * link.length * link.deformation + dot(apart, apart)) / (length + link.length)
            line = scale(1.0 / length, now)
        elif link.geometry == PDELTA:
            line = blend(1.0 - link.deformation / link.length, line, 1.0 / link.length, apart)
        respond(law, link.deformation - link.rest, dt)
        accumulate(forces, link.j, start, scale(law.force, line))
        if link.i >= 0:
            accumulate(forces, link.i, start, scale(-law.force, line))


def link_dofs(links: np.ndarray) -> np.ndarray:
    """Return the six nodal directions that each link touches. The ground borrows node j's, with no weight."""
    ends = np.column_stack([np.where(links["i"] < 0, links["j"], links["i"]), links["j"]]).astype(np.int64)
    first = 6 * ends + 3 * (links["kind"] == ROTATION_SPRING)[:, None]
    return (first[:, :, None] + np.arange(3)).reshape(-1, 6)


def link_matrices(links: np.ndarray, forces: np.ndarray, displacement: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each link's 1 x 6 compatibility matrix and 6 x 6 geometric stiffness."""
    line, length = links["direction"].copy(), links["length"].copy()
    if (large := links["geometry"] == COROTATIONAL).any():
        apart = displacement[links["j"][large], :3] - displacement[links["i"][large], :3]
        now = line[large] * length[large, None] + apart
        length[large] = np.linalg.norm(now, axis=1)
        line[large] = now / length[large, None]
    taut = np.where((links["kind"] == BAR) & (links["geometry"] != LINEAR), forces / length, 0.0)
    across = taut[:, None, None] * (np.eye(3) - line[:, :, None] * line[:, None, :])
    compatibility = np.hstack([-line * (links["i"] >= 0)[:, None], line])
    return compatibility[:, None, :], np.block([[across, -across], [-across, across]])
