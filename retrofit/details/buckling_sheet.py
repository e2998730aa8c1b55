"""The calculation sheet of a core that buckles inside its restrainer, beside the bilinear law."""

import numpy as np

from fe_core.errors import ConvergenceError
from fe_core.materials import Steel
from retrofit.details.core_buckling import FlatCore, buckle_core
from retrofit.details.loading_sheet import amplitudes
from retrofit.details.loop import cyclic_targets, forces_along
from retrofit.details.refusals import located, require
from retrofit.details.resolve import Brace, place_of
from retrofit.details.sheet import Part, Plot, Quantity
from retrofit.study.units import Units

SOURCE = "fibre beams between smooth rigid walls; Usami, section 2.4"


def add_core_buckling(part: Part, brace: Brace, units: Units) -> bool:
    """Add the model's loop, waves and wall force, and return whether its analysis finished."""
    plate, settings, loading, core = brace.detail.core, brace.detail.core_buckling, brace.detail.loading, brace.core
    assert plate and plate.width and plate.thickness and settings and loading
    steel = Steel(core.modulus, core.yield_stress, settings.steel_hardening)
    sizes = (size * units.factor("section") for size in (plate.width, plate.thickness, settings.clearance))
    with located(place_of("braces", brace.detail.name) + "core_buckling, "):
        bare = not (core.slip or core.end_flexibility)
        require(bare, "core", "the model is of the yielding length alone.", "Leave out the slip and end_area.")
        flat = FlatCore(steel, core.length, *sizes)
    try:
        found = buckle_core(flat, cyclic_targets(amplitudes(brace, units), loading.cycles), settings.elements)
    except ConvergenceError as error:
        part.skip("Core buckling inside the restrainer", f"the analysis did not finish: {error}")
        return False
    law = forces_along(core.law, found.elongation)
    part.given("Clearance in the model", "d", flat.clearance, "mm")
    part.step("Waves along the core", "nw", Quantity(found.waves), SOURCE, "at the greatest shortening")
    scope = "no friction; it depends on the instant at which a new wave forms, so read it as a rough value"
    part.step("Greatest force on one wall of the restrainer", "Q", Quantity(found.wall_force, "kN"), SOURCE, scope)
    energies = [float(np.trapezoid(force, found.elongation)) for force in (found.force, law)]
    for title, symbol, ratio in (
        ("Greatest compression", "rc", found.force.min() / law.min()),
        ("Greatest tension", "rt", found.force.max() / law.max()),
        ("Energy absorbed", "rE", energies[0] / energies[1]),
    ):
        part.step(f"{title}, model over bilinear law", symbol, Quantity(ratio), SOURCE)
    loops = {"Buckling core": found.force, "Bilinear law": law}
    curves = {name: ((found.elongation * 1e3).tolist(), (force / 1e3).tolist()) for name, force in loops.items()}
    shape = {"Core": ((found.position * 1e3).tolist(), (found.deflection * 1e3).tolist())}
    part.plots = [
        Plot("Loop under the loading", "Elongation (mm)", "Axial force (kN)", curves),
        Plot("Shape at the greatest shortening", "Along the core (mm)", "Deflection (mm)", shape),
    ]
    return True
