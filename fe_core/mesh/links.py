"""Link records from trusses, devices and springs."""

import numpy as np

from fe_core.elements.records import BAR, LINK, ROTATION_SPRING, TRANSLATION_SPRING
from fe_core.elements.transformation import LINEAR
from fe_core.errors import ModelError
from fe_core.materials.definitions import Elastic
from fe_core.materials.link_laws import law_records
from fe_core.mesh.subdivision import require_length
from fe_core.model import Beam, Device, Model, Spring, Truss


def link_records(
    model: Model, node_index: dict[str, int], positions: np.ndarray, geometry: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the links, their laws and their masses."""
    chosen = [(k, name, m) for k, (name, m) in enumerate(model.members.items()) if not isinstance(m, Beam)]
    names, members = [name for _, name, _ in chosen], [member for _, _, member in chosen]
    links = np.zeros(len(chosen), LINK)
    links["member"] = [place for place, _, _ in chosen]
    links["i"] = [-1 if member.i is None else node_index[member.i] for member in members]
    links["j"] = [node_index[member.j] for member in members]
    links["geometry"] = geometry
    span = positions[links["j"]] - positions[links["i"]]
    for index, member in enumerate(members):
        if isinstance(member, Spring):
            if not 0 < np.linalg.norm(member.direction) < np.inf:
                raise ModelError(f"Spring {names[index]} needs a direction.")
            span[index] = member.direction
            links["kind"][index] = ROTATION_SPRING if member.rotational else TRANSLATION_SPRING
    links["geometry"][links["kind"] != BAR] = LINEAR
    links["length"] = np.linalg.norm(span, axis=1)
    require_length(names, links["length"])
    links["direction"] = span / links["length"][:, None]

    laws, masses = [], []
    for member, length in zip(members, links["length"].tolist(), strict=True):
        if isinstance(member, Truss):
            laws.append(Elastic(member.section.material.modulus * member.section.area / length))
            masses.append(member.section.mass_per_length * length)
        else:
            laws.append(member.law)  # type: ignore[arg-type]
            masses.append(member.mass if isinstance(member, Device) else 0.0)
    links["is_device"] = [
        isinstance(m, Device) or not isinstance(w, Elastic) for m, w in zip(members, laws, strict=True)
    ]
    return links, law_records(laws), np.array(masses, float)
