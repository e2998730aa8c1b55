"""Regenerate opensees.json: PYTHONPATH=tests python tests/verification/opensees_answers.py [--arch]

The arch takes a quarter of an hour, so its stored answers are kept unless it is asked for.
"""

import json
import math
import sys
from itertools import count

import numpy as np
import openseespy.opensees as ops
from verification import crosscheck_data as data
from verification import opensees_arch
from verification.crosscheck_data import BAY, COLUMN, FY, GIRDER, STOREY, E, G


def start(dimensions):
    ops.wipe()
    ops.model("basic", "-ndm", dimensions, "-ndf", 3 * dimensions - 3)


def set_solver():
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 200)
    ops.algorithm("KrylovNewton")


def hold(loads):
    ops.timeSeries("Linear", 8)
    ops.pattern("Plain", 8, 8)
    for node, load in loads.items():
        ops.load(node, *load)
    set_solver()
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)


def cycle(loads, node, dof, steps):
    ops.timeSeries("Linear", 9)
    ops.pattern("Plain", 9, 9)
    for loaded, load in loads.items():
        ops.load(loaded, *load)
    set_solver()
    curve = [(ops.nodeDisp(node, dof), 0.0)]
    for step in steps:
        ops.integrator("DisplacementControl", node, dof, step / 8)
        ops.analysis("Static", "-noWarnings")
        for _ in range(8):
            if ops.analyze(1):  # Stiff hinges that unload defeat the tangent.
                ops.test("NormDispIncr", 1e-11, 200_000)
                ops.algorithm("ModifiedNewton", "-initial")
                assert ops.analyze(1) == 0
                ops.test("NormDispIncr", 1e-9, 200)
                ops.algorithm("KrylovNewton")
        curve.append((ops.nodeDisp(node, dof), ops.getLoadFactor(9)))
    return data.loop_summary(*np.transpose(curve))


def shake(records, damping, read):
    for direction, record in records.items():
        ops.timeSeries("Path", direction, "-dt", 0.01, "-values", *record)
        ops.pattern("UniformExcitation", direction, direction, "-accel", direction)
    ops.rayleigh(damping, 0, 0, 0)
    set_solver()
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    rows = [read()]
    for _ in range(len(record) - 1):
        assert ops.analyze(1, 0.01) == 0
        rows.append(read())
    return np.transpose(rows)


def buckling_brace():
    start(2)
    length, diameter, t, bow, step = data.BRACE.values()
    for k in range(17):
        ops.node(k + 1, length * k / 16, bow * math.sin(math.pi * k / 16))
    ops.fix(1, 1, 1, 0)
    ops.fix(17, 0, 1, 0)
    ops.uniaxialMaterial("Steel01", 1, FY, E, data.HARDENING)
    ops.section("Fiber", 1)
    ops.patch("circ", 1, 48, 2, 0, 0, diameter / 2 - t, diameter / 2, 0, 360)
    ops.beamIntegration("Lobatto", 1, 1, 5)
    ops.geomTransf("Corotational", 1)
    for k in range(1, 17):
        ops.element("forceBeamColumn", k, k, k + 1, 1, 1)
    return cycle({17: (1, 0, 0)}, 17, 1, data.increments(data.BRACE_TARGETS, step))


def hinged_frame():
    start(2)
    tags = count(100)
    for level in range(3):
        for side in range(2):
            ops.node(10 * level + side + 1, side * BAY, level * STOREY)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    columns = [(low, low + 10, COLUMN, STOREY) for low in (1, 2, 11, 12)]
    for i, j, (area, inertia, moment), length in [*columns, (11, 12, GIRDER, BAY), (21, 22, GIRDER, BAY)]:
        rigid, slope = 2e3 * 6 * E * inertia / length, 6 * E * inertia / length * 0.01 / 0.99
        ends = next(tags), next(tags)
        for joint, end in zip((i, j), ends, strict=True):
            ops.node(end, *ops.nodeCoord(joint))
            ops.equalDOF(joint, end, 1, 2)
            ops.uniaxialMaterial("Steel01", end, moment, rigid, slope / rigid)
            ops.element("zeroLength", end, joint, end, "-mat", end, "-dir", 3)
        ops.element("elasticBeamColumn", next(tags), *ends, area, E, inertia, 1)
    return cycle({11: (1 / 3, 0, 0), 21: (2 / 3, 0, 0)}, 21, 1, data.increments(data.FRAME_TARGETS, data.FRAME_STEP))


def concrete_section():
    """With a modulus of twice the secant one, the highway-bridge curve is Concrete02's parabola."""
    start(2)
    depth, width, fc, bar, cover, fy, axial = data.RC.values()
    ops.node(1, 0, 0)
    ops.node(2, 0, 0)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 0, 1, 0)
    ops.uniaxialMaterial("Concrete02", 1, -fc, -0.002, -fc, -0.05, 0.999, 0.0, 1e9)
    ops.uniaxialMaterial("Steel01", 2, fy, E, data.HARDENING)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 100, 1, -depth / 2, -width / 2, depth / 2, width / 2)
    for side in (-1, 1):
        ops.fiber(side * (depth / 2 - cover), 0, 2 * bar, 2)
    ops.element("zeroLengthSection", 1, 1, 2, 1)
    hold({2: (-axial, 0, 0)})
    return cycle({2: (0, 0, 1)}, 2, 3, data.increments(data.RC_TARGETS, data.RC_STEP))


def damper():
    start(2)
    mass, stiffness, coefficient, exponent, brace = data.DAMPER.values()
    ops.node(1, 0, 0)
    ops.node(2, 1, 0, "-mass", mass, 0, 0)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 0, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, stiffness)
    ops.uniaxialMaterial("ViscousDamper", 2, brace, coefficient, exponent)
    for tag in (1, 2):
        ops.element("twoNodeLink", tag, 1, 2, "-mat", tag, "-dir", 1)
    moved, force = shake({1: data.ground("pier", "x")}, 0.0, lambda: (ops.nodeDisp(2, 1), ops.eleForce(2, 4)))
    return {"displacement": abs(moved).max(), "force": abs(force).max(), "energy": np.trapezoid(force, moved)}


def staged_retrofit():
    start(2)
    for tag, point in enumerate([(0, 0), (BAY, 0), (0, STOREY), (BAY, STOREY), (BAY / 2, STOREY)], 1):
        ops.node(tag, *point)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    for tag, (i, j, (area, inertia, _)) in enumerate(
        [(1, 3, COLUMN), (2, 4, COLUMN), (3, 5, GIRDER), (5, 4, GIRDER)], 1
    ):
        ops.element("elasticBeamColumn", tag, i, j, area, E, inertia, 1)
    hold({5: (0, -data.STAGED["load"], 0)})
    ops.uniaxialMaterial("Steel01", 1, FY, E, 1 / 60)
    for foot in (1, 2):  # A truss made now takes its nodes' present positions as unstressed.
        ops.element("Truss", 10 + foot, foot, 5, data.STAGED["area"], 1)
    loop = cycle({5: (1, 0, 0)}, 5, 1, data.increments(data.STAGED_TARGETS, data.STAGED_STEP))
    return loop | {
        "force: left brace at the end": ops.basicForce(11)[0],
        "displacement: sag at the end": ops.nodeDisp(5, 2),
    }


def diaphragm_building():
    start(3)
    tags = count(100)
    ops.geomTransf("Linear", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    ops.uniaxialMaterial("Steel01", 1, FY, E, 1 / 60)
    for level in range(4):
        floor = [10 * level + corner for corner in (1, 2, 3, 4)]
        for node, (x, y), mass in zip(floor, data.CORNERS, data.CORNER_MASSES, strict=True):
            ops.node(node, x, y, level * STOREY, "-mass", mass, mass, mass, 0, 0, 0)
            if not level:
                ops.fix(node, 1, 1, 1, 1, 1, 1)
        if level:
            lead = 10 * level + 5
            ops.node(lead, 4.0, 3.0, level * STOREY)
            ops.fix(lead, 0, 0, 1, 1, 1, 0)
            ops.rigidDiaphragm(3, lead, *floor)
            for node, beside in zip(floor, np.roll(floor, 1).tolist(), strict=True):
                for other, (area, inertia, _), axes in ((node - 10, COLUMN, 1), (beside, GIRDER, 2)):
                    ops.element("elasticBeamColumn", next(tags), other, node, area, E, G, 1e-4, inertia, inertia, axes)
            ops.element("Truss", level, floor[0] - 10, floor[1], data.BUILDING_BRB_AREA, 1)
    set_solver()
    periods = 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", 3))

    def read():
        ops.reactions()
        shear = sum(ops.eleForce(tag, 1) for tag in (1, 100, 102, 104, 106))
        return ops.nodeDisp(33, 1), ops.nodeDisp(33, 2), shear, ops.basicDeformation(1)[0], ops.basicForce(1)[0]

    records = {1: data.ground("building", "x"), 2: data.ground("building", "y")}
    x, y, shear, stretch, force = shake(records, data.BUILDING_DAMPING, read)
    return {f"period {k}": period for k, period in enumerate(periods, 1)} | {
        "displacement: roof corner along x": abs(x).max(),
        "displacement: roof corner along y": abs(y).max(),
        "force: base shear along x": abs(shear).max(),
        "energy: lowest BRB": np.trapezoid(force, stretch),
    }


def main():
    problems = buckling_brace, hinged_frame, concrete_section, damper, staged_retrofit, diaphragm_building
    if "--arch" in sys.argv:
        found = {"arch": {case["name"]: opensees_arch.foot_strains(case) for case in opensees_arch.STUDY["scenarios"]}}
    else:
        found = {problem.__name__: problem() for problem in problems}
    stored = json.loads(data.ANSWERS.read_text()) if data.ANSWERS.exists() else {}
    data.ANSWERS.write_text(json.dumps(stored | found, indent=1) + "\n")


if __name__ == "__main__":
    main()
