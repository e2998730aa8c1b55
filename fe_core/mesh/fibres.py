"""Fibre records: the sections' fibres, and integration points placed to suit the averaging windows.

An element is integrated piece by piece, with a break at the edge of each window. A window's mean strain is then
part of the element's own quadrature, and costs no extra node.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from fe_core.elements.records import FIBRE_BEAM, FIBRE_FRAME, PATCH, STATION, Fibres
from fe_core.materials.bilinear import plastic_modulus
from fe_core.materials.definitions import Concrete, Material
from fe_core.mesh.subdivision import Division
from fe_core.sections import Section

_ROOT = 0.5 / math.sqrt(5)
LOBATTO = {  # Points on (0, 1), and weights.
    3: ((0.0, 0.5, 1.0), (1 / 6, 2 / 3, 1 / 6)),
    4: ((0.0, 0.5 - _ROOT, 0.5 + _ROOT, 1.0), (1 / 12, 5 / 12, 5 / 12, 1 / 12)),
}
FORCE_TOLERANCE = 1e-9  # Of a section's strength.
CONCRETE_STRAIN = 0.002


def fibre_rigidities(section: Section) -> tuple[float, float, float]:
    """Return EA, EIy and EIz as the fibres give them."""
    sums = [p.material.modulus * np.array([p.area.sum(), p.area @ p.z**2, p.area @ p.y**2]) for p in section.patches]
    axial, about_y, about_z = np.sum(sums, axis=0)
    return axial, about_y, about_z


@lru_cache(maxsize=4096)
def _quadrature(windows: tuple[float, ...]) -> np.ndarray:
    """Return rows of position, weight and four window weights, for windows given as fractions by flange and end."""
    edges = sorted({0.0, 1.0, *windows[::2], *(round(1 - window, 9) for window in windows[1::2])})
    rows = [[0.0] * 6]
    for low, high in pairwise(edges):
        middle = (low + high) / 2
        inside = [(1 - middle if k % 2 else middle) < window for k, window in enumerate(windows)]
        is_long = high - low > 0.5 or (low == 0 or high == 1) and high - low > 0.15  # noqa: RUF021
        for place, weight in zip(*LOBATTO[4 if is_long else 3], strict=True):
            if place:
                rows.append([low + place * (high - low)] + [0.0] * 5)
            shares = [1.0, *(within / window for within, window in zip(inside, windows, strict=True))]
            rows[-1][1:] = [old + weight * (high - low) * new for old, new in zip(rows[-1][1:], shares, strict=True)]
    return np.array(rows)


def _material_row(material: Material) -> tuple[float, ...]:
    if isinstance(material, Concrete):
        return True, material.modulus, material.strength, 0.0, material.peak_strain, material.softening
    return False, material.modulus, material.yield_stress, plastic_modulus(material.modulus, material.hardening), 0, 0


class _SectionTable:
    """The distinct sections, each as a template of a beam record, with their patches and fibres."""

    def __init__(self, sections: list[Section]) -> None:
        self.templates, self.history_size = np.zeros(len(sections), FIBRE_BEAM), np.zeros(len(sections), int)
        rows: list[tuple[float, ...]] = []
        points, count = [np.zeros((3, 0))], 0
        for index, section in enumerate(sections):
            self._describe(self.templates[index], section, len(rows))
            for patch in section.patches:
                size = len(patch.area)
                rows.append((count, count + size, self.history_size[index], *_material_row(patch.material)))
                points.append(np.array([patch.y, patch.z, patch.area]))
                self.history_size[index] += size * (2 if isinstance(patch.material, Concrete) else 1)
                count += size
        self.patches, self.points = np.array(rows, PATCH), np.ascontiguousarray(np.hstack(points))

    @staticmethod
    def _describe(record: np.ndarray, section: Section, first_patch: int) -> None:
        materials = [patch.material for patch in section.patches]
        limit = min(0.0 if isinstance(m, Concrete) else m.yield_stress / m.modulus for m in materials)
        rigidity = np.array(fibre_rigidities(section))
        y, z = (np.concatenate([patch[k] for patch in section.patches]) for k in (1, 2))
        record["first_patch"], record["last_patch"] = first_patch, first_patch + len(materials)
        record["is_round"], record["has_concrete"], record["elastic_limit"] = section.round, limit == 0, limit
        record["compliance"], record["margin"] = 1 / rigidity, limit
        record["reach"] = np.hypot(y, z).max() if section.round else (abs(z).max(), abs(y).max())
        record["flanges"] = [(flange.low, flange.high) for flange in section.flanges]
        record["tolerance"] = rigidity[0] * (FORCE_TOLERANCE * min(limit or CONCRETE_STRAIN, CONCRETE_STRAIN)) ** 2


def fibre_records(frames: np.ndarray, division: Division, free: np.ndarray, shear_rigidity: np.ndarray) -> Fibres:
    """Return the fibre frames' records. `free` holds every element's releases."""
    chosen = np.flatnonzero(frames["kind"] == FIBRE_FRAME)
    used = [division.beams[owner].section for owner in division.owner[chosen]]
    places = {section: index for index, section in enumerate(dict.fromkeys(used))}
    table, kind = _SectionTable(list(places)), np.array([places[section] for section in used], int)
    beams, length, free = table.templates[kind], frames["length"][chosen], free[chosen]
    beams["tolerance"] *= length
    beams["shear_flexibility"] = 1 / (shear_rigidity[chosen] * length[:, None])
    beams["released"] = np.column_stack([free[:, :, 0].any(axis=1), free[:, :, 2:].reshape(-1, 4)])

    # Inside a member a window is centred on the node, so each element holds half of it.
    spans = np.reshape([[flange.length for flange in section.flanges] for section in places], (-1, 2))[kind]
    parts = np.where(division.at_member_end[chosen], 1.0, 0.5)
    windows = np.clip(spans[:, :, None] * parts[:, None, :] / length[:, None, None], 1e-4, 1.0).round(9)
    beams["window_centre"] = [0, 1] + windows * [0.5, -0.5]
    rules = [_quadrature(tuple(row)) for row in windows.reshape(-1, 4).tolist()]
    counts = np.array([len(rule) for rule in rules], int)
    beams["last_station"] = np.cumsum(counts)
    beams["first_station"] = beams["last_station"] - counts

    stations, rule = np.zeros(counts.sum(), STATION), np.concatenate([np.zeros((0, 6)), *rules])
    stations["position"], stations["weight"] = rule[:, 0], rule[:, 1] * np.repeat(length, counts)
    stations["window_weight"] = rule[:, 2:].reshape(-1, 2, 2)
    sizes = np.repeat(table.history_size[kind], counts)
    stations["history"] = np.cumsum(sizes) - sizes
    return Fibres(beams, stations, table.patches, table.points, np.zeros(sizes.sum()), np.zeros((6, 5)))
