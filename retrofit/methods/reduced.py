"""The history of an elastic frame with yielding devices, in a reduced basis."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from fe_core.analysis.reduced_history import ReducedHistory
from fe_core.analysis.reduced_recovery import RESPONSE_FIELDS
from fe_core.analysis.reduced_validity import linearisation_error
from fe_core.analysis.reduction import ReductionError
from fe_core.linear_system import LinearSystem
from fe_core.materials import Elastic
from fe_core.model import Beam, Device, Spring
from fe_core.samples import Floats, Samples
from retrofit.methods.dynamics import ground_motion
from retrofit.methods.linearised import linearised
from retrofit.methods.members import Members
from retrofit.methods.protocol import Run

LINEARISATION_TOLERANCE = 0.01
MOST_MEMBERS = 2500  # Each has fifteen dense rows of responses, which beyond this could take gigabytes.
MOST_LINKS = 250  # Beyond this the dense equations of the links cost more than the sparse ones of the whole.


def obstacle(run: Run) -> str:
    """Return why the run cannot be reduced, or nothing. The last reasons show only once it has been integrated."""
    if reason := _obstacle_in_study(run):
        return reason
    try:
        history = run.notes["reduced"] = _integrate(run)
    except ReductionError as error:
        if run.integration == "reduced":
            run.notes["reduced"] = error
            return ""
        return str(error)
    if run.study.analysis.geometry == "linear":
        return ""
    neglected = linearisation_error(run.prepared.loaded(), linearised(run).flexibility, history)
    if not neglected <= LINEARISATION_TOLERANCE:
        reason = f"the changing axial forces, which a reduced history leaves out of P-delta, add {neglected:.1%}"
        if run.integration != "reduced":
            return reason
        run.warnings.append(f'{reason} to the response. Use integration = "direct".')
    return ""


def _obstacle_in_study(run: Run) -> str:
    analysis, links = run.study.analysis, 0
    if analysis.geometry == "corotational":
        return "its geometry is corotational"
    if analysis.hht_alpha:
        return "it is integrated by HHT"
    for name, member in run.design.model.members.items():
        if isinstance(member, Beam) and (member.plasticity or any(member.bow)):
            return f"member {name} can {'yield' if member.plasticity else 'buckle'}, and is not a device"
        links += isinstance(member, Device | Spring) and not isinstance(member.law, Elastic)
    is_large = links > MOST_LINKS or len(run.design.members) > MOST_MEMBERS
    return "it is too large to gain" if is_large and run.integration != "reduced" else ""


def _integrate(run: Run) -> ReducedHistory:
    analysis, ground = run.study.analysis, ground_motion(run)
    dt = analysis.dt or ground.dt
    steps = ground.steps(dt, analysis.free_vibration)
    return ReducedHistory(linearised(run).basis(run.motion), ground.at(np.arange(steps + 1) * dt), dt)


def respond(run: Run) -> Iterator[Samples]:
    """Yield the instants that matter, of a run in which `obstacle` found none."""
    history = run.notes.pop("reduced")
    if isinstance(history, ReductionError):
        raise history
    system = history.system
    run.variables.add("basis_size", "", history.size, "1", "vectors in the reduced basis")
    run.variables.add("basis_error", "", history.error, "1", "estimated relative error of the reduced basis")
    # Bearings and details are checked on sums and cycles that no choice of instants is sure to hold.
    if run.design.bearings or run.study.tables.get("details"):
        yield from history.samples()
        return
    run.series = history if run.samples_wanted else None
    fields = RESPONSE_FIELDS if run.fields is None else run.fields
    yield from history.peak_samples(
        fields, _corner_stresses(run.prepared.members, system) if "moment" in fields else None
    )


def _corner_stresses(members: Members, system: LinearSystem) -> tuple[csr_array, Floats]:
    """Return the stresses at the corners of each beam's ends: from the unknowns and link forces, and at rest."""
    beams = np.flatnonzero(members.type == "beam")
    factors = np.nan_to_num(members.stress_factors[beams])
    on_moments = factors[:, 1:3] * np.where(factors[:, 3:], np.sqrt(0.5), 1)
    corners = np.tile([[1, 1], [1, -1], [-1, 1], [-1, -1]], (2, 1))
    count = len(members.names)
    values = np.concatenate([np.tile(factors[:, None, :1], (1, 8, 1)), on_moments[:, None] * corners], axis=2)
    moment_columns = np.repeat([[1, 2], [3, 4]], 4, axis=0) + (count + 5 * beams)[:, None, None]
    columns = np.concatenate([np.tile(beams[:, None, None], (1, 8, 1)), moment_columns], axis=2)
    weights = csr_array(
        (values.ravel(), columns.ravel(), 3 * np.arange(8 * len(beams) + 1)), (8 * len(beams), 6 * count)
    )
    at_rest = weights @ np.append(system.base.axial_force, system.base.moment)
    forces = vstack([system.response["axial_force"], system.response["moment"]], format="csr")
    return weights @ forces, at_rest.reshape(-1, 8)
