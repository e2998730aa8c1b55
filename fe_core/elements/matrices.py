"""Each family's matrices in the present state. An element's stiffness is B' k B plus its geometric stiffness."""

from typing import NamedTuple

import numpy as np

from fe_core.elements.hinges import hinged_tangents
from fe_core.elements.links import link_matrices
from fe_core.elements.records import FIBRE_FRAME, HINGED_FRAME, Elements
from fe_core.elements.transformation import frame_matrices

_WITHOUT_TORSION = np.array([0, 2, 3, 4, 5])


class FamilyMatrices(NamedTuple):
    """Arrays whose first axis is the element."""

    compatibility: np.ndarray
    basic: np.ndarray
    geometric: np.ndarray

    def stiffness(self) -> np.ndarray:
        return self.compatibility.transpose(0, 2, 1) @ (self.basic @ self.compatibility) + self.geometric


def elastic_basic(frames: np.ndarray) -> np.ndarray:
    """Return the frames' elastic 6 x 6 basic stiffness."""
    basic = np.zeros((len(frames), 6, 6))
    for k in range(2):
        basic[:, k, k] = frames["axial"][:, k]
        basic[:, 2 + k :: 2, 2 + k :: 2] = frames["bending"][:, k, [[0, 1], [1, 2]]]
    return basic


def _fibre_tangents(beams: np.ndarray) -> np.ndarray:
    lower, kept = np.tril(beams["flexibility"]), 1 - beams["released"]
    mask = kept[:, :, None] * kept[:, None, :]
    flexibility = (lower + np.tril(lower, -1).transpose(0, 2, 1)) * mask
    return np.linalg.inv(flexibility + np.eye(5) * beams["released"][:, None, :]) * mask


def softened_frames(elements: Elements) -> tuple[np.ndarray, np.ndarray]:
    """Return the frames whose basic tangent may differ from the elastic one, and those tangents."""
    frames, hinges, beams = elements.frames, elements.hinges, elements.fibres.beams
    has_turned = (hinges["cumulative"] > 0) | hinges["trial_plastic"].any(axis=(1, 2))
    hinged = np.flatnonzero(frames["kind"] == HINGED_FRAME)
    hinged = hinged[has_turned[frames["detail"][hinged]]]
    fibred = np.flatnonzero(frames["kind"] == FIBRE_FRAME)
    fibred = fibred[(beams["inelastic"] & ~beams["stale"])[frames["detail"][fibred]]]
    chosen = np.concatenate([hinged, fibred])
    records, count = frames[chosen], len(hinged)
    basic = elastic_basic(records)
    if hinged.size:
        basic[:count] = hinged_tangents(basic[:count], records[:count], hinges[records["detail"][:count]])
    if fibred.size:
        basic[count:, _WITHOUT_TORSION[:, None], _WITHOUT_TORSION] = _fibre_tangents(beams[records["detail"][count:]])
    return chosen, basic


def element_matrices(elements: Elements, displacement: np.ndarray) -> tuple[FamilyMatrices, FamilyMatrices]:
    """Return the frames' and the links' matrices in the trial state, which `displacement` must have produced."""
    count = len(elements.frames)
    compatibility, geometric = np.zeros((count, 6, 12)), np.zeros((count, 12, 12))
    frame_matrices(elements.frames, displacement, np.zeros((4, 6)), compatibility, geometric)
    basic, (softened, tangents) = elastic_basic(elements.frames), softened_frames(elements)
    basic[softened] = tangents
    frames = FamilyMatrices(compatibility, basic, (geometric + geometric.transpose(0, 2, 1)) / 2)
    compatibility, geometric = link_matrices(elements.links, elements.laws["force"], displacement)
    return frames, FamilyMatrices(compatibility, elements.laws["tangent"][:, None, None].copy(), geometric)
