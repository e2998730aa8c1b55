"""Turn a validated model file into a design."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from fe_core.model import DOFS, GRAVITY, Diaphragm, Node, Support, Tie
from retrofit.errors import InputError, refuse
from retrofit.study.design import Design, Level
from retrofit.study.findings import Findings, Location
from retrofit.study.geometry import SAME_LEVEL, cross, is_parallel, local_axes, scaled, unit
from retrofit.study.loads import put_loads
from retrofit.study.members import put_member, put_spring, require_nodes
from retrofit.study.schema.model import ModelFile
from retrofit.study.schema.rows import NodeRow, Placement, SpringRow, SupportRow
from retrofit.study.units import Units

_PLANES = {"xz": ("x", "z", "ry"), "yz": ("y", "z", "rx"), "xy": ("x", "y", "rz")}
_Row = TypeVar("_Row", bound=NodeRow | Placement | SpringRow)


def assemble(file: ModelFile, findings: Findings) -> Design:
    """Return the design that a file describes. Its problems are left in `findings`, for the caller to raise."""
    design, units = Design(), file.units
    design.model.active = _PLANES[file.plane] if file.plane else file.active or DOFS
    design.library.define(file, findings)
    put_rows(design, file.nodes, lambda row: put_node(design, row, units), findings, ("nodes",))
    put_rows(design, file.members, lambda row: put_member(design, row, units), findings, ("members",))
    put_rows(design, file.springs, lambda row: put_spring(design, row, units), findings, ("springs",))
    put_supports(design, file.supports, findings, ("supports",))
    for index, tie in enumerate(file.ties):
        with findings.at("ties", index):
            design.model.constraints.append(Tie(_chosen_nodes(design, tie.nodes, None, 2), tie.dofs))
    for index, floor in enumerate(file.diaphragms):
        with findings.at("diaphragms", index):
            z = None if floor.z is None else floor.z * units.factor("length")
            design.model.constraints.append(Diaphragm(_chosen_nodes(design, floor.nodes, z, 2)))
    _put_levels(design, file, findings)
    put_loads(design, file, findings)
    return design


def put_rows(
    design: Design, rows: Iterable[_Row], put: Callable[[_Row], None], findings: Findings, table: Location
) -> None:
    """Put each row into the design, refusing an id that is taken."""
    seen: dict[str, int] = {}
    kind, taken = ("nodes", design.model.nodes) if table[-1] == "nodes" else ("members", design.members)
    for index, row in enumerate(rows):
        if row.id in seen or row.id in taken:
            first = f"by {findings.where((*table, seen[row.id]))}" if row.id in seen else "in the model"
            findings.error((*table, index), f'the id "{row.id}" is already used {first}.', "Make every id unique.")
            continue
        seen[row.id] = index
        try:
            put(row)
        except InputError as error:
            findings.record((*table, index), error)
            findings.rejected |= {(kind, row.id), ("groups", getattr(row, "group", None) or "")}


def put_node(design: Design, row: NodeRow, units: Units) -> None:
    size = units.factor("mass")
    mass = row.mass * size + row.weight * units.factor("force") / GRAVITY
    position = scaled((row.x, row.y, row.z), units.factor("length"))
    if row.mass_x or row.mass_y or row.mass_z or row.mass_rx or row.mass_ry or row.mass_rz:
        rotary = scaled((row.mass_rx, row.mass_ry, row.mass_rz), units.factor("rotary_inertia"))
        masses = (mass + row.mass_x * size, mass + row.mass_y * size, mass + row.mass_z * size, *rotary)
        design.model.nodes[row.id] = Node(position, masses)
    else:
        design.model.nodes[row.id] = Node(position, mass)


def put_supports(design: Design, rows: Sequence[SupportRow], findings: Findings, table: Location) -> None:
    """Set the supports of the rows' nodes. A row that fixes nothing takes a support away."""
    seen = set()
    for index, row in enumerate(rows):
        with findings.at(*table, index):
            require_nodes(design, row.node)
            if row.node in seen:
                raise refuse("", f'node "{row.node}" has a support already.', "List all its directions in one row.")
            seen.add(row.node)
            _put_support(design, row)


def _put_support(design: Design, row: SupportRow) -> None:
    supports, axes = design.model.supports, None
    if row.axis_x and row.axis_z and is_parallel(row.axis_x, row.axis_z):
        raise refuse("", f'axis_x and axis_z of support "{row.node}" are parallel.', "Give two that cross.")
    if row.axis_x:
        x, _, z = local_axes(row.axis_x, row.axis_z)
        axes = x, z
    elif row.axis_z:
        near_x = (0.0, 1.0, 0.0) if is_parallel(row.axis_z, (1.0, 0.0, 0.0)) else (1.0, 0.0, 0.0)
        axes = unit(cross(cross(row.axis_z, near_x), row.axis_z)), unit(row.axis_z)
    elif row.node in supports:
        axes = supports[row.node].axes
    if row.bearing and not row.fix:
        raise refuse("", f'support "{row.node}" has a bearing but fixes nothing.', "List the directions that it holds.")
    if row.bearing:
        design.bearings[row.node] = design.library.find("bearings", row.bearing, design.library.bearings)
    if row.fix:
        supports[row.node] = Support(row.fix, axes)
    else:
        supports.pop(row.node, None)
        design.bearings.pop(row.node, None)


def _chosen_nodes(design: Design, names: tuple[str, ...], z: float | None, least: int) -> tuple[str, ...]:
    require_nodes(design, *names)
    if z is not None and not names:
        names = tuple(name for name, node in design.model.nodes.items() if abs(node.position[2] - z) <= SAME_LEVEL)
    if len(set(names)) < least:
        place = "" if z is None else f" at z = {z:g} m"
        raise refuse("", f"{len(set(names))} nodes are chosen{place}.", f"It needs at least {least}.")
    return tuple(dict.fromkeys(names))


def _put_levels(design: Design, file: ModelFile, findings: Findings) -> None:
    levels: list[Level] = []
    for index, level in sorted(enumerate(file.levels), key=lambda item: item[1].z):
        with findings.at("levels", index):
            z, name = level.z * file.units.factor("length"), level.name or str(len(levels))
            if any(z - other.z <= SAME_LEVEL or name == other.name for other in levels):
                raise refuse("", f'level "{name}" at z = {level.z:g} repeats another.', "Give each level once.")
            weight = None if level.weight is None else level.weight * file.units.factor("force")
            levels.append(Level(name, z, _chosen_nodes(design, level.nodes, z, 1), weight))
    design.levels = tuple(levels)
