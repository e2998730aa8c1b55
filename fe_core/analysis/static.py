"""The response to one load case."""

from contextlib import nullcontext

import numpy as np

from fe_core.analysis.pushover import LoadControl, follow_load
from fe_core.analysis.staging import staged_members_dormant
from fe_core.elements.records import ELASTIC_FRAME
from fe_core.elements.transformation import LINEAR
from fe_core.errors import ConvergenceError
from fe_core.materials.link_laws import ELASTIC
from fe_core.mesh.loading import Loading
from fe_core.model import Loads
from fe_core.samples import Samples
from fe_core.solvers.newton import StaticPath
from fe_core.structure import Structure


def apply_loads(structure: Structure, loads: Loads, steps: int | None = None) -> Samples:
    """Add loads that stay on, with yielding and the structure's geometry, and return the state under them.

    Staged members are installed after the first call. Raises `ConvergenceError` where the loads cannot be carried.
    """
    elements = structure.elements
    pattern = structure.compile_loads(loads, structure.awaits_staging)
    if not (pattern.nodal.any() or pattern.span.any() or structure.awaits_staging):
        return structure.sample(1.0)
    can_yield = len(elements.hinges) or len(elements.fibres.beams)
    with staged_members_dormant(structure) if structure.awaits_staging else nullcontext():
        for _ in follow_load(StaticPath(structure, pattern), LoadControl(1.0, steps or (2 if can_yield else 1))):
            pass
    is_second_order = structure.geometry != "linear" or elements.frames["bowed"].any()
    if is_second_order and structure.factoriser.negative_pivots(
        structure.tangent() + 1e-12 * structure.initial_stiffness
    ):
        raise ConvergenceError("the structure buckles under its static loads")
    return structure.sample(1.0)


def elastic_twin(structure: Structure) -> Structure:
    """Return an unloaded copy with linear geometry, in which every member keeps its initial stiffness."""
    twin = structure.copy()
    frames, links, laws = twin.elements.frames, twin.elements.links, twin.elements.laws
    frames["kind"], frames["geometry"], frames["rest"], frames["bowed"] = ELASTIC_FRAME, LINEAR, 0.0, False
    frames["plastic"] = 0.0
    links["geometry"], links["rest"] = LINEAR, 0.0
    laws["kind"], laws["stiffness"], laws["cumulative"] = ELASTIC, structure.initial_link_stiffness, 0.0
    twin.unknowns[:], twin.geometry = 0.0, "linear"
    twin.set_loading(Loading(np.zeros_like(twin.loading.nodal), np.zeros_like(twin.loading.span)))
    return twin


def solve_linear(twin: Structure, loads: Loads) -> None:
    """Bring an elastic twin to equilibrium under these loads alone."""
    twin.set_loading(twin.compile_loads(loads))
    twin.unknowns[:] = 0.0
    twin.unknowns[:] = twin.factoriser.factorise(twin.initial_stiffness).solve(twin.displace(twin.unknowns))
    twin.displace(twin.unknowns)


def linear_static(structure: Structure, loads: Loads) -> Samples:
    """Return the response of the unloaded structure at its initial stiffness. The structure is left as it is."""
    structure.factoriser.factorise(structure.initial_stiffness)  # Kept for the next load case.
    twin = elastic_twin(structure)
    solve_linear(twin, loads)
    twin.elements.frames["kind"] = structure.elements.frames["kind"]  # So that flange strains are recorded,
    twin.elements.fibres.beams["inelastic"] = twin.elements.fibres.beams["yielded"] = False  # as elastic ones.
    twin.elements.fibres.stations["plastic"] = 0.0
    twin.elements.hinges["plastic"] = twin.elements.hinges["cumulative"] = 0.0
    return twin.sample(1.0)
