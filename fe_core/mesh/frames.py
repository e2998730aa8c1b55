"""Frame and hinge records from divided beams."""

import math

import numpy as np

from fe_core.elements.records import ELASTIC_FRAME, FIBRE_FRAME, FRAME, HINGED_FRAME, HINGES
from fe_core.elements.transformation import COROTATIONAL
from fe_core.mesh.fibres import fibre_rigidities
from fe_core.mesh.subdivision import Division
from fe_core.model import Beam, Hinges


def rigidities(beams: list[Beam]) -> np.ndarray:
    """Return each beam's EA, GJ, EIy and EIz, then the shear rigidities that go with bending about y and z."""
    known: dict[tuple[int, bool, bool], tuple[float, ...]] = {}
    rows = []
    for beam in beams:
        section = beam.section
        key = id(section), beam.plasticity == "fibre", beam.shear_deformation
        if key not in known:
            modulus, shear = section.material.modulus, section.shear_modulus
            elastic = (modulus * section.area, modulus * section.inertia_y, modulus * section.inertia_z)
            axial, about_y, about_z = fibre_rigidities(section) if beam.plasticity == "fibre" else elastic
            areas = (section.shear_area_z, section.shear_area_y) if beam.shear_deformation else (math.inf, math.inf)
            known[key] = axial, shear * section.torsion, about_y, about_z, shear * areas[0], shear * areas[1]
        rows.append(known[key])
    return np.reshape(rows, (-1, 6))


def _bending(flexural: np.ndarray, shear: np.ndarray, length: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return ii, ij and jj for each element and axis, with the `free` ends condensed."""
    ratio = 12 * flexural / (shear * length**2)
    near, far = (flexural / length * term / (1 + ratio) for term in (4 + ratio, 2 - ratio))
    propped = flexural / length * 12 / (4 + ratio)
    at_i, at_j = free[:, 0], free[:, 1]
    terms = np.where(at_j, propped, near) * ~at_i, far * ~(at_i | at_j), np.where(at_i, propped, near) * ~at_j
    return np.stack(terms, axis=-1)


def frame_records(
    division: Division, rigidity: np.ndarray, free: np.ndarray, members: np.ndarray, geometry: int
) -> np.ndarray:
    """Return the elements, given their rigidities and releases. `members` is each beam's place among all members."""
    beams, owner, at_end = division.beams, division.owner, division.at_member_end
    frames = np.zeros(len(owner), FRAME)
    frames["i"], frames["j"] = division.ends.T
    frames["length"], frames["axes"], frames["member"] = division.length, division.axes, members[owner]
    frames["share"] = division.length / np.bincount(owner, division.length)[owner]
    frames["is_first"], frames["is_last"] = at_end.T
    frames["bowed"] = np.array([any(beam.bow) for beam in beams], bool)[owner]
    frames["geometry"] = np.where(frames["bowed"], COROTATIONAL, geometry)  # A bow is there in order to buckle.
    frames["arms"] = division.member_arms[owner] * at_end[:, :, None]
    frames["has_arms"] = frames["arms"].any(axis=(1, 2))

    length = division.length[:, None]
    frames["axial"] = rigidity[:, :2] / length * ~free[:, :, :2].any(axis=1)
    frames["bending"] = _bending(rigidity[:, 2:4], rigidity[:, 4:], length, free[:, :, 2:])

    kinds = [HINGED_FRAME if isinstance(b.plasticity, Hinges) else FIBRE_FRAME if b.plasticity else 0 for b in beams]
    frames["kind"] = np.array(kinds, int)[owner]
    frames["kind"][(frames["kind"] == HINGED_FRAME) & ~at_end.any(axis=1)] = ELASTIC_FRAME
    for kind in (HINGED_FRAME, FIBRE_FRAME):
        frames["detail"][frames["kind"] == kind] = np.arange((frames["kind"] == kind).sum())
    return frames


def hinge_records(frames: np.ndarray, division: Division, rigidity: np.ndarray) -> np.ndarray:
    """Return the hinges of the hinged frames, in their order."""
    hinged = np.flatnonzero(frames["kind"] == HINGED_FRAME)
    records = np.zeros(len(hinged), HINGES)
    if not hinged.size:
        return records
    owners = division.owner[hinged]
    beams = [division.beams[owner] for owner in owners]
    given = [beam.plasticity for beam in beams if isinstance(beam.plasticity, Hinges)]
    at_end = division.at_member_end[hinged, None, :]
    records["strength"] = np.where(at_end, np.array([(h.moment_y, h.moment_z) for h in given])[:, :, None], np.inf)
    ratio = np.array([hinges.hardening / (1 - hinges.hardening) for hinges in given])
    records["plastic_slope"] = 6 * rigidity[hinged, 2:4] * (ratio / division.member_length[owners])[:, None]
    records["squash_load"], records["interaction"] = np.transpose([(h.squash_load, h.interaction) for h in given])
    records["reduction"] = 1.0
    return records
