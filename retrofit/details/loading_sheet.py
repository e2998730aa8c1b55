"""The calculation sheet of a lone brace under a cyclic test: its loop and its fatigue life."""

import math

import numpy as np

from retrofit.details.fatigue import core_strain, miner_sum, plastic_elongation
from retrofit.details.loop import cyclic_targets, forces_along, path_through
from retrofit.details.refusals import require
from retrofit.details.resolve import Brace, place_of
from retrofit.details.sheet import Part, Plot, Quantity
from retrofit.details.slip import elongation_per_drift
from retrofit.study.units import Units

POINTS_PER_AMPLITUDE = 60
CYCLES_DRAWN = 3


def fatigue_source(brace: Brace) -> str:
    """Return the fatigue curve as a formula, with where it comes from."""
    curve = " + ".join(f"{100 * coefficient:g} Nf^-{exponent:g}" for coefficient, exponent in brace.curve.terms)
    name = brace.detail.fatigue_curve
    return f"Δε (%) = {curve}, " + (f"{name.title()} (unconfirmed)" if isinstance(name, str) else "as entered")


def add_storey(part: Part, brace: Brace, units: Units) -> None:
    """Add the drift at which a delayed brace engages."""
    if not (storey := brace.detail.storey):
        return
    height, angle = storey.height * units.factor("length"), math.radians(storey.angle)
    part.given("Storey height", "H", height, "mm")
    part.given("Brace angle", "θ", angle, "°")
    if brace.core.slip:
        drift = Quantity(brace.core.slip / elongation_per_drift(height, angle), "rad")
        part.step("Drift at which it engages", "Rd = {δd} / ({H} × cos({θ}))", drift, "Sakai, eq. 1")


def amplitudes(brace: Brace, units: Units) -> list[float]:
    """Return the brace's elongation at each stage of its loading."""
    loading, storey, core = brace.detail.loading, brace.detail.storey, brace.core
    assert loading is not None
    law, found = core.law, []
    if storey:
        angle = math.radians(storey.angle)
        for shear in loading.shears:
            force = shear * units.factor("force") / math.cos(angle)
            place = place_of("braces", brace.detail.name) + "loading.shears"
            require(force <= law.yield_force, place, f"{shear:g} would yield the core.", "Give that stage as a drift.")
            found.append(core.slip + force / law.stiffness)
        per_drift = elongation_per_drift(storey.height * units.factor("length"), angle)
        found += [drift * per_drift for drift in loading.drifts]
    return found + [core.slip + ductility * law.yield_force / law.stiffness for ductility in loading.ductilities]


def add_loading(part: Part, brace: Brace, units: Units) -> None:
    """Add the loop under the test's loading, and the life at its last amplitude."""
    if not (loading := brace.detail.loading):
        return
    core, stages = brace.core, amplitudes(brace, units)
    step = max(stages) / POINTS_PER_AMPLITUDE
    elongation = path_through(cyclic_targets(stages, loading.cycles), step)
    force = forces_along(core.law, elongation)
    strain = core_strain(core, elongation, force)
    plastic = np.abs(np.diff(plastic_elongation(core, elongation, force))).sum() / core.length
    source = f"bilinear law, second slope {core.hardening:.4g} of the first"
    part.step("Greatest elongation of the loading", "δmax", Quantity(max(stages), "mm"), "")
    part.step("Greatest force", "Nl", Quantity(np.abs(force).max(), "kN"), source)
    part.step("Greatest core strain", "εmax", Quantity(np.abs(strain).max(), "%"), source)
    part.step("Cumulative plastic strain over yield strain", "η", Quantity(plastic / core.yield_strain), source)
    part.step("Miner's sum", "D", Quantity(miner_sum(strain, brace.curve)), "rainflow counting, ASTM E1049")
    if strain_range := float(np.ptp(strain)):
        part.step("Core's greatest strain range", "Δε", Quantity(strain_range, "%"), source)
        life = float(brace.curve.life(strain_range))
        part.step(
            "Cycles to fracture at that range", "Nf", Quantity(life), fatigue_source(brace), "with no safety margin"
        )
        if loading.tested_life:
            part.given("Cycles in the test", "Ntest", loading.tested_life)
            part.step("Tested over estimated life", "r = {Ntest} / {Nf}", Quantity(loading.tested_life / life), "")
    shown = path_through(cyclic_targets(stages, min(loading.cycles, CYCLES_DRAWN)), step / 4)
    curve = ((shown * 1e3).tolist(), (forces_along(core.law, shown) / 1e3).tolist())
    part.plots.append(Plot("Loop under the loading", "Elongation (mm)", "Axial force (kN)", {"Bilinear law": curve}))
