"""Small studies whose answers can be worked out by hand."""

import dataclasses
import math

import numpy as np

from retrofit import load_study
from retrofit.motions import Motion
from retrofit.results import check_table

E, FY, G = 200e9, 235e6, 9.80665
STEEL = {"steel": {"type": "steel", "E": 200000, "fy": 235, "density": 0}}
BOX = {"shape": "box", "depth": 400, "width": 400, "tw": 16, "tf": 16}
BOX_AREA, BOX_INERTIA = 0.4**2 - 0.368**2, (0.4**4 - 0.368**4) / 12
PIPE = {"shape": "pipe", "diameter": 100, "t": 5}
PIPE_AREA, PIPE_INERTIA = math.pi * 0.095 * 0.005, math.pi * (0.1**4 - 0.09**4) / 64
FIXED = "x y z rx ry rz"


def column(section=BOX, kind="beam", height=4.0, mass=50.0, **member):
    """A cantilever along z, with its depth along x and its mass on top."""
    return {
        "materials": STEEL,
        "sections": {"s": section | {"material": "steel"}},
        "nodes": [{"id": "base", "x": 0, "y": 0, "z": 0}, {"id": "top", "x": 0, "y": 0, "z": height, "mass": mass}],
        "members": [{"id": "c", "i": "base", "j": "top", "type": kind, "section": "s", "group": "columns"} | member],
        "supports": [{"node": "base", "fix": FIXED}],
    }


def bar(section=PIPE, length=4.0, mass=10.0):
    """A truss along x whose end can move only along it."""
    model = column(section, "truss")
    model["nodes"][1] = {"id": "top", "x": length, "y": 0, "z": 0, "mass": mass}
    model["supports"].append({"node": "top", "fix": "y z"})
    return model


def shear_building(masses=(20.0, 10.0), stiffness=8000.0, height=3.0, **spring):
    """Floors joined by springs along x, in t and kN/m."""
    floors = range(1, len(masses) + 1)
    return {
        "active": "x",
        "nodes": [{"id": f"F{k}", "x": 0, "y": 0, "z": k * height, "mass": m} for k, m in enumerate((0, *masses))],
        "springs": [
            {"id": f"S{k}", "i": f"F{k - 1}", "j": f"F{k}", "dof": "x", "stiffness": stiffness} | spring for k in floors
        ],
        "supports": [{"node": "F0", "fix": "x"}],
        "levels": [k * height for k in range(len(masses) + 1)],
    }


def with_brb(area=1000, **keys):
    brb = {"members": ["c"], "device": "brb", "area": area, "fy": 235, "E": 200000} | keys
    return [{"name": "brb", "replace": [brb]}]


def loaded(model, **forces):
    return model | {"loads": {"push": {"nodal": [{"node": "top"} | forces]}}}


def study(model, analysis=None, **tables):
    analysis = {"method": "static", "geometry": "linear", "gravity": False} | (analysis or {})
    return load_study({"format": 1, "model": model, "analysis": analysis} | tables)


def shaken(model, waves, analysis=None, dt=0.01, **tables):
    """A study under named accelerations along x, undamped unless it says otherwise."""
    analysis = {"method": "history", "damping": {"type": "mass", "ratio": 0}} | (analysis or {})
    base = study(model, analysis | {"method": "static"}, **tables)
    motions = tuple(Motion(name, dt, np.outer(wave, [1.0, 0, 0])) for name, wave in waves.items())
    return dataclasses.replace(
        base, motions=motions, analysis=base.analysis.model_copy(update={"method": analysis["method"]})
    )


def sine(peak, period=0.5, duration=2.0, dt=0.01):
    return peak * np.sin(2 * np.pi * dt * np.arange(round(duration / dt) + 1) / period)


def rows(results, kind, title=""):
    table = check_table(results)
    return table[(table.kind == kind) & table.title.str.contains(title)]


def row(results, kind, title=""):
    found = rows(results, kind, title)
    assert len(found) == 1, found
    return found.iloc[0]
