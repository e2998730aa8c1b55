"""Small models and short cuts for the tests of fe_core."""

import numpy as np

import fe_core as fe
from fe_core import sections

E, FY = 205e9, 235e6
STEEL = fe.Steel(E, FY, density=0)
PERFECT = fe.Steel(E, FY, hardening=0.0, density=0)
PLANAR = ("x", "z", "ry")
H = sections.h_shape(STEEL, 0.4, 0.2, 0.008, 0.013)
BOX = sections.box(STEEL, 0.4, 0.3, 0.012, 0.016)
PIN = ("ry", "rz")


def nodes(mass=0.0, **points):
    return {name: fe.Node(tuple(map(float, point)), mass) for name, point in points.items()}


def cantilever(section=BOX, tip=(4, 0, 0), mass=0.0, **options):
    members = {"m": fe.Beam("root", "tip", section, **options)}
    return fe.Model(nodes(root=(0, 0, 0)) | nodes(mass, tip=tip), members, {"root": fe.Support()})


def oscillator(mass, *laws):
    springs = {f"law {k}": fe.Spring(None, "a", law, (1, 0, 0)) for k, law in enumerate(laws)}
    return fe.Structure(fe.Model(nodes(mass, a=(0, 0, 0)), springs, active=("x",)))


def static(model, geometry="linear", **nodal):
    return fe.apply_loads(fe.Structure(model, geometry), fe.Loads(nodal))


def push(structure, node, dof, targets, step):
    unit = tuple(float(dof == other) for other in fe.model.DOFS)
    control = fe.DisplacementControl(node, dof, targets, step)
    return fe.Samples.join(list(fe.pushover(structure, fe.Loads({node: unit}), control)))


def shake(structure, ground, dt=0.01, direction=(1, 0, 0), **settings):
    motion = fe.GroundMotion(dt, np.outer(ground, direction))
    return fe.Samples.join(list(fe.time_history(structure, motion, fe.HistorySettings(dt, **settings))))


def wave(peak, seconds=4.0, dt=0.01):
    times = np.arange(round(seconds / dt) + 1) * dt
    return peak * np.sin(np.pi * times / seconds) ** 2 * (0.6 * np.sin(9 * times) + 0.4 * np.sin(23 * times))
