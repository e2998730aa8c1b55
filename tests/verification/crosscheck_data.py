"""The problems that both programs solve, in SI units. Neither program is imported here."""

import csv
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parents[1] / "reference"
ANSWERS = Path(__file__).with_name("opensees.json")
E, FY, HARDENING = 205e9, 235e6, 0.01
G = E / 2.6

# A pin-ended tube with a bow of a five-hundredth, cycled along its axis.
BRACE = {"length": 5.0, "diameter": 0.1398, "t": 0.0045, "bow": 0.01, "step": 2e-4}
BRACE_TARGETS = [sign * size for size in (0.005, 0.012, 0.025, 0.04) for sign in (-1, 1)]

# A two-storey, one-bay frame: area, inertia and plastic moment.
COLUMN, GIRDER = (0.02, 4e-4, 9e5), (0.01, 3e-4, 4.5e5)
BAY, STOREY = 6.0, 4.0
FRAME_TARGETS, FRAME_STEP = [0.25, -0.25, 0.1], 0.005

# A reinforced-concrete column in uniform bending, under a constant axial load.
RC = {"depth": 0.6, "width": 0.4, "fc": 30e6, "bar": 1.2e-3, "cover": 0.06, "fy": 345e6, "axial": 1.0e6}
RC_TARGETS, RC_STEP = [0.01, -0.01, 0.025, -0.025, 0.0], 2.5e-4

# An oscillator with a power-law damper on a flexible brace.
DAMPER = {"mass": 1e5, "stiffness": 4e6, "coefficient": 1.5e5, "exponent": 0.4, "brace": 4e7}

# A portal with an inverted V of BRBs, fitted under dead load and then cycled.
STAGED = {"load": 4e5, "area": 1.5e-3}
STAGED_TARGETS, STAGED_STEP = [0.008, -0.008, 0.03, -0.03, 0.0], 5e-4

# Three storeys on four columns with rigid floors, eccentric masses, and BRBs in one face.
CORNERS = [(0.0, 0.0), (8.0, 0.0), (8.0, 6.0), (0.0, 6.0)]
CORNER_MASSES = [2e4, 4e4, 3e4, 1.5e4]
BUILDING_BRB_AREA, BUILDING_DAMPING = 2e-3, 0.3


def ground(study, axis):
    return np.loadtxt(REFERENCE / study / f"ground-{axis}.csv", delimiter=",", skiprows=1)[:, 1]


def table(study, name):
    with (REFERENCE / study / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def increments(targets, step):
    """Return the equal steps that lead through the targets."""
    legs = np.diff(targets, prepend=0.0)
    counts = np.ceil(abs(legs) / step - 1e-9).astype(int)
    return np.repeat(legs / counts, counts)


def loop_summary(displacement, force):
    """Return the measures by which two loops are compared."""
    displacement, force = np.asarray(displacement), np.asarray(force)
    turns = np.flatnonzero(np.diff(np.sign(np.diff(displacement))) != 0) + 1
    return {
        "force: largest": float(force.max()),
        "force: smallest": float(force.min()),
        "force: at the last reversal": float(force[turns[-1]]),
        "force: at the reversal before": float(force[turns[-2]]),
        "energy": float(np.trapezoid(force, displacement)),
    }
