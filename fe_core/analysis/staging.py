"""Install members unstressed in a structure that already carries its dead load."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fe_core.elements.records import ELASTIC_FRAME
from fe_core.errors import ConvergenceError
from fe_core.materials.link_laws import ELASTIC
from fe_core.structure import Structure

DORMANT = 1e-7  # The stiffness that a member keeps until it is installed, so that no node floats.
LARGEST_SHARE = 1e-2  # Of the loads' work, that dormant members may do.


@contextmanager
def staged_members_dormant(structure: Structure) -> Iterator[None]:
    """Take the staged members out for the block, then install them in the shape that the structure has taken."""
    elements, staged = structure.elements, structure.mesh.staged
    frames, links, laws = elements.frames, elements.links, elements.laws
    late_frames, late_links = np.flatnonzero(staged[frames["member"]]), np.flatnonzero(staged[links["member"]])
    kept_frames, kept_laws = frames[late_frames], laws[late_links]
    frames["kind"][late_frames], laws["kind"][late_links] = ELASTIC_FRAME, ELASTIC
    frames["axial"][late_frames] *= DORMANT
    frames["bending"][late_frames] *= DORMANT
    laws["stiffness"][late_links] *= DORMANT
    try:
        yield
        _require_unneeded(structure, late_frames, late_links)
    finally:
        for field in ("kind", "axial", "bending"):
            frames[field][late_frames] = kept_frames[field]
        laws[late_links] = kept_laws
        frames["rest"][late_frames] = frames["deformation"][late_frames]
        links["rest"][late_links] = links["deformation"][late_links]
        structure.awaits_staging = False
        structure.revert()


def _require_unneeded(structure: Structure, late_frames: np.ndarray, late_links: np.ndarray) -> None:
    elements = structure.elements
    frames, links = elements.frames[late_frames], elements.links[late_links]
    bending = (frames["force"] * frames["deformation"]).sum(axis=1)
    work = np.concatenate([bending, elements.laws["force"][late_links] * links["deformation"]])
    if work.sum() > LARGEST_SHARE * abs((structure.loading.nodal * structure.nodes.displacement).sum()) + 1e-12:
        member = structure.member_names[np.concatenate([frames["member"], links["member"]])[work.argmax()]]
        raise ConvergenceError(f"the structure cannot carry its dead load while member {member} is out")
