"""The steel of a building by kind of member, with BRBs at their equivalent volume (Takagi et al. 2021, eq. 5, 4.5)."""

from typing import TYPE_CHECKING

import numpy as np

from retrofit.structures.building_parameters import Parameters, Quantities
from retrofit.study.design import Design
from retrofit.variables import Variables

if TYPE_CHECKING:
    from retrofit.methods.prepared import Prepared

KINDS = ("columns", "beams", "braces", "BRBs", "secondary beams", "connections", "miscellaneous")
DENSITY = 7850.0


def brb_volume(yield_force: float, quantities: Quantities) -> float:
    """Return the volume of ordinary steel that costs as much as one BRB with its connections."""
    return quantities.per_brb + quantities.per_brb_kn * yield_force / 1e3 if yield_force else 0.0


def member_volumes(design: Design, quantities: Quantities) -> list[float]:
    """Return the volumes of the columns, the beams, the ordinary braces and the BRBs."""
    volumes, nodes = [0.0] * 4, design.model.nodes
    for name, info in design.members.items():
        member = design.model.members[name]
        if info.core:
            volumes[3] += brb_volume(info.core.yield_force, quantities)
        elif info.section and member.i is not None:
            rise = abs(nodes[member.j].position[2] - nodes[member.i].position[2]) / info.length
            volumes[0 if rise > 0.98 else 1 if rise < 0.2 else 2] += info.section.properties.area * info.length
    return volumes


def describe(prepared: "Prepared", variables: Variables) -> None:
    """Add the steel count of a generated building, or of any model under the limit strength calculation."""
    design = prepared.design
    generated = isinstance(design.parameters, Parameters)
    if not generated and prepared.study.analysis.method != "limit-strength":
        return
    quantities = design.parameters.quantities if generated else Quantities()
    members = member_volumes(design, quantities)
    volumes = [*members, quantities.secondary_beams, quantities.connections]
    volumes.append(quantities.miscellaneous * sum(volumes))
    variables.add_headline("steel_volume", sum(members), "m3", "Steel volume")
    variables.labels["steel_kind"] = KINDS
    variables.add("steel_volume_by_kind", "steel_kind", volumes, "m3", "Steel volume by kind of member")
    if area := design.parameters.floor_area * len(design.parameters.storeys) if generated else _floor_area(design):
        variables.add_headline("steel_per_floor_area", DENSITY * sum(volumes) / area, "kg/m2", "Steel per floor area")


def _floor_area(design: Design) -> float:
    """Return the summed areas of the rectangles around each floor's nodes."""
    plans = ([design.model.nodes[node].position[:2] for node in level.nodes] for level in design.levels[1:])
    return float(sum(np.ptp(plan, axis=0).prod() for plan in plans if plan))
