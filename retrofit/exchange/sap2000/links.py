"""Linear links as springs."""

from collections import defaultdict

import numpy as np

from retrofit.exchange.sap2000.joints import GLOBAL, LOCAL_DOFS, SAME_PLACE, Joints
from retrofit.exchange.sap2000.placement import line_axes
from retrofit.exchange.sap2000.tables import Record

_TABLES = ("CONNECTIVITY - LINK", "LINK PROPERTY ASSIGNMENTS", "LINK LOCAL AXES ASSIGNMENTS - TYPICAL")


def read_links(joints: Joints, own_mass: bool) -> None:
    """Turn undamped linear links into springs: those of no length, and those that act along their axis alone."""
    tables, draft = joints.tables, joints.draft
    properties = tables.by("Link", "LINK PROPERTY DEFINITIONS - GENERAL")
    directions: dict[str, list[Record]] = defaultdict(list)
    links = tables.by("Link", *_TABLES)
    if properties and not links:
        draft.remark("link properties that nothing uses are left out", *properties)
    for row in tables.take("LINK PROPERTY DEFINITIONS - LINEAR"):
        directions[row.text("Link")].append(row)
    for name, row in links.items():
        if (kind := row.text("LinkProp")) not in properties:
            raise row.undefined("link property", kind)
        i = joints.named(row, "JointI")
        j = joints.named(row, "JointJ") if row.has("JointJ") else i
        along, general = draft.positions[j] - draft.positions[i], properties[kind]
        long = bool(np.linalg.norm(along) > SAME_PLACE)
        if row.word("LinkFDProp") not in ("", "none") or not _is_plain_spring(general, directions[kind], long):
            draft.omit("links other than plain linear springs", name)
            continue
        mass = general.number("Mass", default=0) * tables.mass
        if mass or general.number("Weight", default=0):
            draft.remark("links keep their mass, but add no self-weight to a load pattern", name)
        for joint in (i, j):
            draft.masses[joint][:3] += mass * own_mass / 2
        axes = line_axes(along if long else GLOBAL[2], row.number("Angle", default=0))
        ends = {"j": j} if i == j else {"i": i, "j": j}
        stiffness = {one.text("DOF"): _stiffness(one) for one in directions[kind]}
        joints.add_springs(f"link-{name}", ends, axes, [stiffness.get(dof, 0.0) for dof in LOCAL_DOFS])


def _stiffness(direction: Record) -> float:
    return direction.number("TransKE", "RotKE", default=0)


def _is_plain_spring(general: Record, directions: list[Record], long: bool) -> bool:
    """Tell a linear link with no damping, fixity or rotary inertia, and no shear that acts on a lever."""
    if general.word("LinkType") != "linear" or any(general.number(f"RotInert{k}", default=0) for k in "123"):
        return False
    for one in directions:
        if one.text("DOF") not in LOCAL_DOFS or one.flag("Fixed") or one.number("TransCE", "RotCE", default=0):
            return False
        if one.text("DOF") in ("U2", "U3") and _stiffness(one) and (long or one.number("DJ", default=0)):
            return False
    return bool(directions)
