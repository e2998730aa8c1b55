"""The peaks of one analysis, under their names in the results."""

import numpy as np

from fe_core.samples import Floats
from retrofit.methods.peaks import Extremes
from retrofit.methods.protocol import Run
from retrofit.methods.storeys import split_probes
from retrofit.variables import Variables

_PROMISED = {
    "peak_displacement": ("node dof", "m, rad", "peak displacement"),
    "peak_reaction": ("support dof", "N, N m", "peak reaction"),
    "peak_strain_ratio": ("member", "1", "peak strain over yield strain"),
    "cumulative_plastic_ratio": ("member", "1", "cumulative plastic strain over yield strain"),
}
_READS = {
    "displacement": "peak_displacement extreme_displacement residual_displacement",
    "acceleration": "peak_acceleration",
    "reaction": "peak_reaction extreme_reaction",
    "axial_force": "peak_axial_force extreme_axial_force",
    "moment": "peak_moment",
    "elongation": "peak_elongation peak_strain_ratio",
    "hinge_rotation": "peak_hinge_rotation",
    "probe": "peak_base_shear peak_drift peak_edge_drift peak_storey_shear residual_drift",
}


def add_missing_peaks(variables: Variables) -> None:
    """Keep the names that every result has, where an analysis ended before its first step."""
    for name, (dims, *_) in _PROMISED.items():
        if name not in variables:
            _add_promised(variables, name, np.zeros((0, 6) if "dof" in dims else 0))


def _add_promised(variables: Variables, name: str, values: Floats) -> None:
    dims, units, long_name = _PROMISED[name]
    variables.add(name, dims, values, units, long_name)


def add_peaks(run: Run, *, finished: bool) -> None:
    peaks, add = run.peaks, run.variables.add
    model = run.design.model
    run.variables.labels |= {"node": list(model.nodes), "member": list(model.members), "support": list(model.supports)}
    _add_promised(run.variables, "peak_displacement", peaks.displacement.magnitude)
    _add_promised(run.variables, "peak_reaction", peaks.reaction.magnitude)
    add("peak_axial_force", "member", peaks.axial_force.magnitude, "N", "peak axial force")
    add("peak_elongation", "member", peaks.elongation.magnitude, "m", "peak elongation")
    add("peak_moment", "member moment", peaks.moment.magnitude, "N m", "peak end moment")
    add("extreme_displacement", "node dof extreme", _signed(peaks.displacement), "m, rad", "extreme displacement")
    add("extreme_reaction", "support dof extreme", _signed(peaks.reaction), "N, N m", "extreme reaction")
    add("extreme_axial_force", "member extreme", _signed(peaks.axial_force), "N", "extreme axial force")
    if (acceleration := peaks.acceleration.magnitude).any():
        if run.integration in ("reduced", "grsa") and not run.motion.acceleration[:, 2].any():
            acceleration[:, 2] = np.nan  # A reduced basis does not resolve the vertical ringing of light nodes.
        add("peak_acceleration", "node axis", acceleration, "m/s2", "peak absolute acceleration")
    _add_plasticity(run)
    _add_storeys(run)
    if run.response == "history":
        error = peaks.largest_imbalance / peaks.largest_input if peaks.largest_input else np.nan
        add("energy_error", "", error, "1", "largest energy imbalance over the largest input")
        if finished and run.study.analysis.free_vibration:
            add("residual_displacement", "node axis", peaks.last.displacement[0, :, :3], "m", "residual displacement")
            if run.prepared.storeys.names:
                drift = split_probes(peaks.last.probe[0]).drift
                add("residual_drift", "storey direction", drift, "rad", "residual drift")
    if run.fields is not None:
        for name in (name for field, names in _READS.items() if field not in run.fields for name in names.split()):
            run.variables.arrays.pop(name, None)


def _signed(extremes: Extremes) -> Floats:
    return np.stack([extremes.low, extremes.high], axis=-1)


def _add_plasticity(run: Run) -> None:
    peaks, add, members = run.peaks, run.variables.add, run.prepared.members
    strain = members.core_strain_ratio(peaks)
    if not run.elastic_frame:
        flange = np.maximum(peaks.flange_strain.high.max(axis=1), 0) / members.yield_strain
        strain = np.where(members.is_fibre, flange, strain)
    _add_promised(run.variables, "peak_strain_ratio", strain)
    cumulative = peaks.last.cumulative_plastic[0] / members.core_yield_elongation
    if run.response == "envelope" or run.elastic_devices:
        cumulative = np.full_like(cumulative, np.nan)
    _add_promised(run.variables, "cumulative_plastic_ratio", cumulative)
    if members.is_hinged.any() and not run.elastic_frame:
        rotation = np.where(members.is_hinged[:, None], peaks.hinge_rotation.magnitude, np.nan)
        add("peak_hinge_rotation", "member end", rotation, "rad", "peak plastic hinge rotation")
    if run.response != "envelope":
        first = peaks.yield_instant
        order = np.where(np.isnan(first), np.nan, np.searchsorted(np.sort(first), first) + 1)
        add("yield_time", "member", peaks.yield_time, time_units(run), "instant of first yield")
        add("yield_order", "member", order, "1", "order of yielding")


def _add_storeys(run: Run) -> None:
    probes, add = split_probes(run.peaks.probe.magnitude), run.variables.add
    add("peak_base_shear", "direction", probes.base_shear, "N", "peak base shear")
    if names := run.prepared.storeys.names:
        run.variables.labels["storey"] = names
        worst = np.maximum(probes.drift, probes.edge_drift.max(axis=0))
        add("peak_drift", "storey direction", probes.drift, "rad", "peak storey drift")
        add("peak_edge_drift", "storey direction", worst, "rad", "peak storey drift on the worst line")
        add("peak_storey_shear", "storey direction", probes.shear, "N", "peak storey shear")


def time_units(run: Run) -> str:
    return "s" if run.response == "history" else "1"
