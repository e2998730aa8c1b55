"""What a scenario is, before any analysis: its geometry, members, masses and modes."""

import numpy as np

from fe_core.samples import Floats
from retrofit.methods.prepared import Prepared
from retrofit.results import steel_volume
from retrofit.variables import Variables


def describe(prepared: Prepared) -> Variables:
    model, scenario, members = prepared.design.model, prepared.scenario, prepared.members
    variables = Variables(
        labels={"node": list(model.nodes), "member": list(model.members), "support": list(model.supports)}
    )
    add = variables.add
    changes = scenario.model_dump(exclude={"name", "description", "staged"}, exclude_defaults=True)
    add("existing", "", not changes, "1", "whether the scenario changes nothing")
    add("scenario_description", "", scenario.description or "", "1", "description")
    add("position", "node axis", [node.position for node in model.nodes.values()], "m", "position")
    fixity = np.array([" ".join(support.fix) for support in model.supports.values()], object)
    add("support_fixity", "support", fixity, "1", "fixed directions")
    add("total_mass", "", prepared.total_mass, "kg", "total mass")
    add("steel_mass", "", members.steel_mass, "kg", "steel in the members and the BRBs' cores")
    add("brb_count", "", members.brb_count, "1", "number of BRBs")
    add("brb_mass", "", members.brb_mass, "kg", "steel in the BRBs' cores")
    _add_members(prepared, variables)
    _add_modes(prepared, variables)
    if (storeys := prepared.storeys).names:
        variables.labels["storey"] = storeys.names
        add("storey_bottom", "storey", storeys.elevations[:-1], "m", "elevation of the storey's floor")
        add("storey_top", "storey", storeys.elevations[1:], "m", "elevation of the floor above")
    steel_volume.describe(prepared, variables)
    return variables


def _add_members(prepared: Prepared, variables: Variables) -> None:
    members, add = prepared.members, variables.add
    ends = np.array([(member.i or "", member.j) for member in prepared.design.model.members.values()], object)
    add("member_node", "member end", ends.reshape(-1, 2), "1", "end nodes")
    add("member_kind", "member", members.type, "1", "kind of member")
    add("member_group", "member", np.array([member.group for member in members.info], object), "1", "group")
    add("member_role", "member", members.role, "1", "role")
    sections = np.array([member.section.name if member.section else "" for member in members.info], object)
    add("member_section", "member", sections, "1", "section")
    add("member_length", "member", members.length, "m", "length")
    add("yield_force", "member", members.yield_force, "N", "axial yield force")
    add("yield_strain", "member", members.yield_strain, "1", "yield strain")
    add("core_length", "member", members.core_length, "m", "length of the BRB's core")


def _add_modes(prepared: Prepared, variables: Variables) -> None:
    modes = prepared.modes
    variables.labels["mode"] = list(range(1, len(modes.periods) + 1))
    variables.add("period", "mode", modes.periods, "s", "elastic period before gravity")
    variables.add("mass_ratio", "mode axis", modes.mass_ratio, "1", "effective mass over the mass that can move")
    variables.add("mode_shape", "mode node axis", unit_shapes(modes.shapes), "1", "mode shape")


def unit_shapes(shapes: Floats) -> Floats:
    """Return the translations of (shape, node, 6), each shape's largest scaled to 1."""
    largest = abs(shapes[:, :, :3]).max(axis=(1, 2), keepdims=True, initial=0)
    return shapes[:, :, :3] / np.where(largest > 0, largest, 1)
