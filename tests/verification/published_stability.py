"""Published second-order problems. Each yields (quantity, published value, ours, absolute tolerance)."""

import math

import numpy as np
from verification.published_frames import PLANAR, section

import fe_core as fe
from fe_core import sections


def column(member, height, supports, loads, geometry="corotational"):
    nodes = {name: fe.Node((0, 0, height * k / 2)) for k, name in enumerate(("foot", "middle", "top"))}
    members = {
        "lower": fe.Beam("foot", "middle", member, divisions=5),
        "upper": fe.Beam("middle", "top", member, divisions=5),
    }
    return fe.apply_loads(fe.Structure(fe.Model(nodes, members, supports, active=PLANAR), geometry), loads)


def design_guide_columns():
    """Columns at two thirds of their buckling load | AISC Design Guide 25, as quoted by OpenSees' AISC25.tcl"""
    loads, member = fe.Loads({"top": (10, 0, -2729.373)}), section(29500, 51.7, 2150)
    for tip, fixed, drift, moment in (("Free", (), 1.187933, 5202.311), ("Held", ("ry",), 0.1185705, 1141.812)):
        found = column(member, 196, {"foot": fe.Support(), "top": fe.Support(fixed)}, loads, "pdelta")
        yield f"{tip} tip, drift", drift, found.displacement[0, 2, 0], 0.005 * drift
        yield f"{tip} tip, base moment", moment, abs(found.reaction[0, 0, 4]), 0.005 * moment


def benchmark_columns():
    """Second-order benchmark columns | AISC 360 commentary, as quoted by Pynite's tests"""
    member, wind = section(29000, 14.1, 484), [fe.MemberLoad(name, (0.2 / 12, 0, 0)) for name in ("lower", "upper")]
    pins = {"foot": fe.Support(("x", "z")), "top": fe.Support(("x",))}
    for axial, moment, sag in ((0, 235, 0.197), (150, 269, 0.224), (300, 313, 0.261), (450, 375, 0.311)):
        found = column(member, 336, pins, fe.Loads({"top": (0, 0, -axial)}, wind), "pdelta")
        yield f"Pinned, P = {axial}, moment", moment, abs(found.moment[0, 0, 3]), 0.01 * moment
        yield f"Pinned, P = {axial}, deflection", sag, found.displacement[0, 1, 0], 0.01 * sag
    for axial, moment, drift in ((0, 336, 0.901), (100, 469, 1.33), (150, 598, 1.75), (200, 848, 2.56)):
        found = column(member, 336, {"foot": fe.Support()}, fe.Loads({"top": (1, 0, -axial)}), "pdelta")
        yield f"Cantilever, P = {axial}, moment", moment, abs(found.reaction[0, 0, 4]), 0.01 * moment
        yield f"Cantilever, P = {axial}, drift", drift, found.displacement[0, 2, 0], 0.01 * drift


def polyline(points, member, **parts):
    nodes = {str(k): fe.Node(tuple(point)) for k, point in enumerate(points)}
    members = {str(k): fe.Beam(str(k - 1), str(k), member) for k in range(1, len(nodes))}
    return fe.Structure(fe.Model(nodes, members, **parts), "corotational")


def curved_cantilever():
    """A 45-degree bend under a tip load | Bathe and Bolourchi (1979), as quoted by Kynema; sources spread by 2.4 %"""
    arc = [(100 * (1 - math.cos(angle)), 100 * math.sin(angle), 0) for angle in np.linspace(0, math.pi / 4, 9)]
    member, tips = sections.general(fe.Steel(1e7, poisson=0.0), 1, 1 / 12, 1 / 12, 1 / 6), []
    for steps in (8, 10):
        structure = polyline(arc, member, supports={"0": fe.Support()})
        tips.append(fe.apply_loads(structure, fe.Loads({"8": (0, 0, 600)}), steps).displacement[0, -1])
    for k, (name, published) in enumerate((("Radial", -13.4), ("Along the root", -23.5), ("Along the load", 53.4))):
        yield name, published, tips[0][k], 0.024 * abs(published)
    yield "Ten load steps against eight", tips[0][2], tips[1][2], 1e-5


def williams_toggle():
    """Williams' toggle | Williams (1964), from his approximate formula, which holds up to the peak"""
    member = section(1.0, 1.885e6, 9270)
    for slope, published in ((0.0247, {0.1: 19.25, 0.2: 25.89}), (0.02985, {0.1: 25.32, 0.2: 33.75})):
        run, rise = 12.94 * math.cos(slope), 12.94 * math.sin(slope)
        points = [(run * t, 0, rise * (1 - abs(1 - t))) for t in np.linspace(0, 2, 41)]
        structure = polyline(points, member, supports={"0": fe.Support(), "40": fe.Support()}, active=PLANAR)
        control = fe.DisplacementControl("20", "z", [-0.3], 0.01)
        loads = [step.time[0] for step in fe.pushover(structure, fe.Loads({"20": (0, 0, -1)}), control)]
        for sag, load in published.items():
            yield f"Slope {slope}, load at {sag}", load, loads[round(100 * sag) - 1], 0.01 * load
    yield "Slope 0.02985, peak load", 34.13, max(loads), 0.34


def lee_frame():
    """Lee's frame, through snap-back by arc length | Lee, Manuel and Rossow (1968); the limit load is the figure
    commonly quoted, not read in the paper"""
    points = [(0, 0, 6 * k) for k in range(20)] + [(6 * k, 0, 120) for k in range(21)]
    pins = {name: fe.Support(("x", "z")) for name in ("0", "40")}
    structure = polyline(points, section(720, 6, 2), supports=pins, active=PLANAR)
    path = fe.Samples.join(list(fe.pushover(structure, fe.Loads({"24": (0, 0, -1)}), fe.ArcLength(6.0, 100))))
    sag = -path.displacement[:, 24, 2]
    assert path.time.min() < 0 and (np.diff(sag) < 0).any(), "the path must pass the snap-back"
    yield "Limit load", 1.856, path.time[: path.time.argmin()].max(), 0.005
