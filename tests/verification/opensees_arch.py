"""The reference arch in OpenSeesPy, with a node at the effective failure length above each end post's foot."""

import tomllib
from itertools import count, pairwise

import numpy as np
import openseespy.opensees as ops
from verification.crosscheck_data import REFERENCE, ground, table

MODEL = tomllib.loads((REFERENCE / "arch" / "model.toml").read_text())
STUDY = tomllib.loads((REFERENCE / "arch" / "study.toml").read_text())
POST = MODEL["sections"]["end-post"]
LEVER, WINDOW = (POST["depth"] - POST["tf"]) / 2e3, 0.7 * (POST["width"] - POST["tw"]) / 1e3


def _section(tag, spec):
    """Define a fibre section; return its modulus and its elastic properties."""
    steel = MODEL["materials"][spec["material"]]
    modulus = steel["E"] * 1e6
    if spec["shape"] == "general":
        return modulus, spec["area"] * 1e-6
    depth, width, tw, tf = (spec[key] / 1e3 for key in ("depth", "width", "tw", "tf"))
    clear, is_box = depth - 2 * tf, spec["shape"] == "box"
    plates = [(0, side * (depth - tf) / 2, width, tf) for side in (-1, 1)]
    plates += [(y, 0, tw, clear) for y in (((tw - width) / 2, (width - tw) / 2) if is_box else (0,))]
    y, z, b, h = np.transpose(plates)
    closed = 2 * ((depth - tf) * (width - tw)) ** 2 / ((depth - tf) / tw + (width - tw) / tf)
    torsion = closed if is_box else np.sum(np.maximum(b, h) * np.minimum(b, h) ** 3) / 3
    ops.uniaxialMaterial("Steel01", tag, steel["fy"] * 1e6, modulus, steel["hardening"])
    ops.section("Fiber", tag, "-GJ", modulus / 2.6 * torsion)
    for yc, zc, wide, high in plates:
        strips = (16, 1) if wide > high else (1, 16)
        ops.patch("rect", tag, *strips, yc - wide / 2, zc - high / 2, yc + wide / 2, zc + high / 2)
    ops.beamIntegration("Lobatto", tag, tag, 5)
    return modulus, b @ h, torsion, (b * h) @ (z**2 + h**2 / 12), (b * h) @ (y**2 + b**2 / 12)


def _build(scenario):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    tags, nodes, feet = count(1), {}, {}
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for row in table("arch", "nodes"):
        nodes[row["id"]], mass = next(tags), float(row["mass"]) * 1e3
        ops.node(nodes[row["id"]], *(float(row[axis]) for axis in "xyz"), "-mass", mass, mass, mass, 0, 0, 0)
        ops.load(nodes[row["id"]], 0, 0, -9.80665 * mass, 0, 0, 0)
    supports = {row["node"]: row["fix"].split() for row in table("arch", "supports")}
    for node, fixed in supports.items():
        ops.fix(nodes[node], *(int(dof in fixed) for dof in ("x", "y", "z", "rx", "ry", "rz")))
    sections = {name: (tag := next(tags), _section(tag, spec)) for name, spec in MODEL["sections"].items()}
    brbs = {group: change for change in scenario.get("replace", []) for group in change["groups"]}
    for row in table("arch", "members"):
        tag, ends = next(tags), (nodes[row["i"]], nodes[row["j"]])
        section, (modulus, area, *inertias) = sections[row["section"]]
        if row["type"] == "truss":
            if brb := brbs.get(row["group"]):
                ops.uniaxialMaterial("Steel01", tag, brb["fy"] * 1e6, brb["E"] * 1e6, 1 / 60)
            else:
                ops.uniaxialMaterial("Elastic", tag, modulus)
            ops.element("corotTruss", tag, *ends, brb["area"] * 1e-6 if brb else area, tag)
            continue
        ops.geomTransf("Corotational", tag, *np.eye(3)["xyz".index(row["up"] or "z")])
        if row["type"] == "beam":
            ops.element("elasticBeamColumn", tag, *ends, area, modulus, modulus / 2.6, *inertias, tag)
            continue
        start, stop = (np.array(ops.nodeCoord(end)) for end in ends)
        places = np.linspace(0, 1, int(row["divisions"]) + 1)[1:-1]
        if is_foot := row["section"] == "end-post" and row["i"] in supports:
            places = np.linspace(WINDOW / np.linalg.norm(stop - start), 1, 2 * int(row["divisions"]) + 1)[:-1]
        inner = [next(tags) for _ in places]
        for node, place in zip(inner, places, strict=True):
            ops.node(node, *(start + place * (stop - start)))
        for pair in pairwise([ends[0], *inner, ends[1]]):
            ops.element("forceBeamColumn", next(tags), *pair, tag, section)
        if is_foot:
            feet[row["id"]] = ends[0], inner[0]
    return feet


def _window_strain(foot, above):
    motion = np.subtract(ops.nodeDisp(above), ops.nodeDisp(foot))
    shortening = WINDOW - np.linalg.norm(motion[:3] + np.array([0, 0, WINDOW]))
    return (shortening + LEVER * abs(motion[3:5]).max()) / WINDOW


def foot_strains(scenario):
    """Return each end post's largest averaged flange strain at its foot, in yield strains."""
    feet = _build(scenario)
    for setting, *options in (
        ("constraints", "Plain"),
        ("numberer", "RCM"),
        ("system", "SparseSYM"),
        ("test", "NormDispIncr", 1e-7, 100),
        ("algorithm", "KrylovNewton"),
    ):
        getattr(ops, setting)(*options)
    ops.integrator("LoadControl", 0.2)
    ops.analysis("Static")
    assert ops.analyze(5) == 0
    ops.loadConst("-time", 0.0)
    record = ground("arch", "y")
    ops.timeSeries("Path", 2, "-dt", 0.01, "-values", *record)
    ops.pattern("UniformExcitation", 2, 2, "-accel", 2)
    ops.rayleigh(4 * np.pi * 0.03, 0, 0, 0)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    largest = np.zeros(len(feet))
    for _ in record[1:]:
        assert ops.analyze(1, 0.01) == 0
        largest = np.maximum(largest, [_window_strain(*nodes) for nodes in feet.values()])
    steel = MODEL["materials"][POST["material"]]
    return dict(zip(feet, (largest * steel["E"] / steel["fy"]).tolist(), strict=True))
