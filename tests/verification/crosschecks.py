"""Our answers to the problems of `crosscheck_data`, under the names that opensees.json gives them."""

import numpy as np
from verification import crosscheck_data as data
from verification.crosscheck_data import BAY, COLUMN, FY, GIRDER, STOREY, E

import fe_core as fe
from fe_core import sections

STEEL = fe.Steel(E, FY, data.HARDENING, density=0)
PLANAR = ("x", "z", "ry")
TITLES = {
    "buckling_brace": "A tube brace with a bow, cycled through buckling and yield",
    "hinged_frame": "A two-storey frame with end hinges, pushed and reversed",
    "concrete_section": "A reinforced-concrete section under axial load, cycled in bending",
    "damper": "An oscillator with a power-law damper on a flexible brace",
    "staged_retrofit": "BRBs fitted to a portal under dead load, then cycled",
    "diaphragm_building": "Three storeys with rigid floors and eccentric BRBs, under two components",
}


def tolerance(quantity):
    return 0.05 if quantity.startswith("energy") else 0.015 if quantity.startswith("period") else 0.03


def plane(points, **parts):
    return fe.Model({name: fe.Node((x, 0, z)) for name, (x, z) in points.items()}, active=PLANAR, **parts)


def elastic(i, j, properties, **options):
    return fe.Beam(i, j, sections.general(STEEL, properties[0], properties[1], properties[1], 1e-4), **options)


def brb(i, j, area, length, **options):
    return fe.Device(i, j, fe.Bilinear(E * area / length, FY * area), **options)


def cycle(structure, loads, control):
    steps = fe.Samples.join([structure.sample(), *fe.pushover(structure, fe.Loads(loads), control)])
    moved = steps.displacement[:, structure.node_names.index(control.node), fe.model.DOFS.index(control.dof)]
    return data.loop_summary(moved, steps.time)


def shake(structure, records, damping):
    acceleration = np.zeros((len(records[0]), 3))
    acceleration[:, : len(records)] = np.transpose(records)
    settings = fe.HistorySettings(0.01, fe.Damping(damping))
    return fe.Samples.join(list(fe.time_history(structure, fe.GroundMotion(0.01, acceleration), settings)))


def buckling_brace():
    length, diameter, t, bow, step = data.BRACE.values()
    tube = sections.pipe(STEEL, diameter, t)
    brace = fe.Beam("a", "b", tube, "fibre", release_i=("ry", "rz"), release_j=("ry", "rz"), bow=(0, bow))
    supports = {"a": fe.Support(("x", "z")), "b": fe.Support(("z",))}
    model = plane({"a": (0, 0), "b": (length, 0)}, members={"brace": brace}, supports=supports)
    return cycle(fe.Structure(model), {"b": (1, 0, 0)}, fe.DisplacementControl("b", "x", data.BRACE_TARGETS, step))


def hinged_frame():
    points = {f"{side}{level}": (x, level * STOREY) for level in range(3) for side, x in (("L", 0), ("R", BAY))}
    model = plane(points, supports={"L0": fe.Support(), "R0": fe.Support()})
    for level in (1, 2):
        columns = [(f"{side}{level - 1}", f"{side}{level}", COLUMN) for side in "LR"]
        for i, j, member in [*columns, (f"L{level}", f"R{level}", GIRDER)]:
            model.members[i + j] = elastic(i, j, member, plasticity=fe.Hinges(member[2], member[2]))
    control = fe.DisplacementControl("L2", "x", data.FRAME_TARGETS, data.FRAME_STEP)
    return cycle(fe.Structure(model), {"L1": (1 / 3, 0, 0), "L2": (2 / 3, 0, 0)}, control)


def concrete_section():
    depth, width, fc, bar, cover, fy, axial = data.RC.values()
    y, z = np.array([-1, 1, -1, 1]) * (width / 2 - cover), np.array([-1, -1, 1, 1]) * (depth / 2 - cover)
    bars = sections.Patch(fe.Steel(E, fy), y, z, np.full(4, bar))
    section = sections.rectangle(fe.Concrete(2 * fc / 0.002, fc), depth, width, bars=bars)
    members = {"column": fe.Beam("a", "b", section, "fibre")}
    structure = fe.Structure(plane({"a": (0, 0), "b": (1, 0)}, members=members, supports={"a": fe.Support()}))
    fe.apply_loads(structure, fe.Loads({"b": (-axial, 0, 0)}))
    return cycle(structure, {"b": (0, 0, 0, 0, 1, 0)}, fe.DisplacementControl("b", "ry", data.RC_TARGETS, data.RC_STEP))


def damper():
    mass, stiffness, coefficient, exponent, brace = data.DAMPER.values()
    laws = {"spring": fe.Elastic(stiffness), "damper": fe.Damper(coefficient, exponent, series_stiffness=brace)}
    members = {name: fe.Spring(None, "a", law, (1, 0, 0)) for name, law in laws.items()}
    structure = fe.Structure(fe.Model({"a": fe.Node((0, 0, 0), mass)}, members, active=("x",)))
    steps = shake(structure, [data.ground("pier", "x")], 0.0)
    force, energy = abs(steps.axial_force[:, 1]).max(), steps.energy[-1, 4]
    return {"displacement": abs(steps.displacement).max(), "force": force, "energy": energy}


def staged_retrofit():
    points = {"L0": (0, 0), "R0": (BAY, 0), "L1": (0, STOREY), "R1": (BAY, STOREY), "M": (BAY / 2, STOREY)}
    model = plane(points, supports={"L0": fe.Support(), "R0": fe.Support()})
    for side in "LR":
        model.members[f"brace {side}"] = brb(f"{side}0", "M", data.STAGED["area"], 5.0, staged=True)
        model.members[f"column {side}"] = elastic(f"{side}0", f"{side}1", COLUMN)
        model.members[f"girder {side}"] = elastic(f"{side}1", "M", GIRDER)
    structure = fe.Structure(model)
    fe.apply_loads(structure, fe.Loads({"M": (0, 0, -data.STAGED["load"])}))
    loop = cycle(structure, {"M": (1, 0, 0)}, fe.DisplacementControl("M", "x", data.STAGED_TARGETS, data.STAGED_STEP))
    end = structure.sample()
    return loop | {
        "force: left brace at the end": end.axial_force[0, 0],
        "displacement: sag at the end": end.displacement[0, 4, 2],
    }


def diaphragm_building():
    model = fe.Model(supports={f"0{corner}": fe.Support() for corner in range(4)})
    for level in range(4):
        for corner, ((x, y), mass) in enumerate(zip(data.CORNERS, data.CORNER_MASSES, strict=True)):
            model.nodes[f"{level}{corner}"] = fe.Node((x, y, level * STOREY), mass if level else 0.0)
    for level in (1, 2, 3):
        model.members[f"brb {level}"] = brb(f"{level - 1}0", f"{level}1", data.BUILDING_BRB_AREA, np.hypot(8, STOREY))
        model.constraints.append(fe.Diaphragm(tuple(f"{level}{corner}" for corner in range(4))))
        for corner in range(4):
            node = f"{level}{corner}"
            model.members[f"column {node}"] = elastic(f"{level - 1}{corner}", node, COLUMN)
            model.members[f"girder {node}"] = elastic(f"{level}{(corner - 1) % 4}", node, GIRDER)
    structure = fe.Structure(model)
    periods = fe.modal_analysis(structure, 3).periods
    steps = shake(structure, [data.ground("building", axis) for axis in "xy"], data.BUILDING_DAMPING)
    roof = abs(steps.displacement[:, structure.node_names.index("32")]).max(axis=0)
    return {f"period {k}": period for k, period in enumerate(periods, 1)} | {
        "displacement: roof corner along x": roof[0],
        "displacement: roof corner along y": roof[1],
        "force: base shear along x": abs(steps.reaction[:, :, 0].sum(axis=1)).max(),
        "energy: lowest BRB": np.trapezoid(steps.axial_force[:, 0], steps.elongation[:, 0]),
    }


def solve(name):
    return globals()[name]()
