"""A flat core that buckles between rigid, smooth walls (Usami, section 2.4): fibre beams on gap springs.

Half of the core is modelled, from its pinned end to its middle. The core snaps from one shape to the next, which a
static analysis cannot follow. So its end carries a very large mass, which a slow ground motion moves along the
wanted path, and damping absorbs each snap.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import fe_core
from fe_core.materials import Gap, Steel
from fe_core.model import Beam, Model, Node, Spring, Support
from fe_core.samples import Floats, Samples
from fe_core.sections import rectangle
from retrofit.details.refusals import mm, require, require_positive

ELEMENT_THICKNESSES = 1.0  # An element's length, in thicknesses of the core; a half wave takes three or more.
WALL_STIFFNESS = 1e-2  # Of the core's own stiffness through its thickness.
BOW = 0.5  # Of the clearance.
STEPS_PER_YIELD = 8
KEPT_STEP = 2
STEP_TRANSITS = 0.5  # A time step, over the time that sound takes along the core.
DRAG = 1.0  # Mass-proportional damping times the time step.
DRIVER_MASS = 1e4  # Over the core's.
TOLERANCE = 1e-5  # Of the driver's inertia force.


@dataclass(frozen=True)
class FlatCore:
    """A plate of steel with `clearance` to a wall on each side."""

    steel: Steel
    length: float
    width: float
    thickness: float
    clearance: float

    def __post_init__(self) -> None:
        require_positive(length=self.length, width=self.width, thickness=self.thickness, clearance=self.clearance)
        require(
            self.thickness <= self.width, "thickness", "exceeds the width.", "The core buckles across its thickness."
        )
        require(self.clearance < self.thickness, "clearance", f"{mm(self.clearance)} is more than the core is thick.")

    @property
    def yield_elongation(self) -> float:
        return self.length * self.steel.yield_stress / self.steel.modulus


class CoreResponse(NamedTuple):
    """The whole core's loop, and its shape at the greatest shortening.

    `wall_force` is the greatest sum on one wall at any instant; it drops each time that a new wave forms.
    """

    elongation: Floats
    force: Floats
    position: Floats
    deflection: Floats
    waves: float
    wall_force: float


def core_model(core: FlatCore, elements: int) -> Model:
    """Return the half model. Node 0 is the end that is driven."""
    section, step = rectangle(core.steel, core.thickness, core.width), core.length / 2 / elements
    wall = WALL_STIFFNESS * core.steel.modulus * core.width * step / core.thickness
    model = Model(active=("x", "z", "ry"))
    for k in range(elements + 1):
        bow = BOW * core.clearance * math.sin(math.pi * k * step / core.length)
        model.nodes[str(k)] = Node((k * step, 0.0, bow))
        if k:
            stiffness = wall / 2 if k == elements else wall
            model.members[f"core {k}"] = Beam(str(k - 1), str(k), section, "fibre", up=(0.0, 0.0, 1.0))
            for name, gap, side in (("above", core.clearance - bow, 1.0), ("below", core.clearance + bow, -1.0)):
                model.members[f"{name} {k}"] = Spring(None, str(k), Gap(stiffness, gap, "tension"), (0.0, 0.0, side))
    driver = DRIVER_MASS * section.mass_per_length * core.length
    model.nodes["0"] = Node((0.0, 0.0, 0.0), (driver, 0.0, 0.0, 0.0, 0.0, 0.0))
    model.supports = {"0": Support(("z",)), str(elements): Support(("x", "ry"))}
    return model


def _drive(core: FlatCore, targets: Sequence[float]) -> "tuple[fe_core.GroundMotion, fe_core.HistorySettings]":
    """Return the ground motion that takes the heavy end smoothly through the targets, and how to integrate it."""
    dt = STEP_TRANSITS * core.length / math.sqrt(core.steel.modulus / core.steel.density)
    travel = [np.zeros(3)]
    for start, end in pairwise([0.0, *targets]):
        steps = KEPT_STEP * math.ceil(max(abs(end - start) / core.yield_elongation, 2) * STEPS_PER_YIELD / KEPT_STEP)
        eased = (1 - np.cos(np.pi * np.arange(1, steps + 1) / steps)) / 2
        travel.append(-(start + (end - start) * eased) / 2)
    velocity = np.gradient(np.concatenate(travel), dt)
    acceleration = np.zeros((velocity.size, 3))
    acceleration[:, 0] = -(np.gradient(velocity, dt) + DRAG / dt * velocity)
    damping = fe_core.Damping(mass=DRAG / dt)
    settings = fe_core.HistorySettings(dt, damping, hht_alpha=-0.3, tolerance=TOLERANCE, most_halvings=10)
    return fe_core.GroundMotion(dt, acceleration), settings


def buckle_core(core: FlatCore, targets: Sequence[float], elements: int | None = None) -> CoreResponse:
    """Drive the core through the target elongations. Raises `ConvergenceError` if it cannot get there."""
    elements = elements or min(math.ceil(core.length / 2 / (ELEMENT_THICKNESSES * core.thickness)), 400)
    model = core_model(core, elements)
    motion, settings = _drive(core, targets)
    blocks = fe_core.time_history(fe_core.Structure(model, geometry="corotational"), motion, settings)
    samples = Samples.join([block.take(slice(None, None, KEPT_STEP)) for block in blocks])
    elongation = -2 * samples.displacement[:, 0, 0]
    shortest = len(elongation) - 1 - int(np.argmin(elongation[::-1].round(9)))
    rest = np.array([node.position for node in model.nodes.values()])
    half = rest[:, 2] + samples.displacement[shortest, :, 2]
    deflection = np.r_[half, half[-2::-1]]
    contact = samples.axial_force.reshape(-1, elements, 3)[:, :, 1:]
    return CoreResponse(
        elongation=elongation,
        force=samples.axial_force[:, ::3].mean(axis=1),
        position=np.linspace(0, core.length, deflection.size),
        deflection=deflection,
        waves=count_half_waves(deflection, core.clearance) / 2,
        wall_force=2 * float(contact.sum(axis=1).max()),
    )


def count_half_waves(deflection: Floats, clearance: float) -> int:
    """Return how many times the core swings to one wall and then to the other, the first swing included."""
    sides = np.sign(deflection[np.abs(deflection) > clearance / 2])
    return int(np.count_nonzero(np.diff(sides))) + bool(sides.size)
