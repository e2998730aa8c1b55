"""The thinned histories of one analysis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_core.samples import Samples
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Run, Series
from retrofit.methods.storeys import split_probes
from retrofit.results.response import time_units
from retrofit.thinning import Sampler, Trace, even_steps, with_extremes

FRAMES = 200
LOOP_REFINEMENT = 4
_STORED_VALUES = 500_000
_FEWEST_SAMPLES = 512
_LOOPS = ("loop_time", "loop_elongation", "loop_force")
Curves = dict[str, NDArray[Any]]


def sample_capacity(prepared: Prepared) -> int:
    """Return how many samples a history holds: what the study asks for, or fewer in a large model."""
    analysis = prepared.study.analysis
    if "history_samples" in analysis.model_fields_set:
        return analysis.history_samples
    return min(analysis.history_samples, max(_STORED_VALUES // max(len(prepared.design.members), 1), _FEWEST_SAMPLES))


class Recorder:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._members = members = run.prepared.members
        self._devices = np.flatnonzero(members.is_device)
        self._fibres = np.flatnonzero(members.is_fibre & (not run.elastic_frame))
        names = ("axial_force", "reaction", "probe", "energy", "cumulative", "strain")
        self._traces = {name: Trace(run.samples_wanted) for name in names}
        self._samplers = {name: Sampler(2 * FRAMES) for name in ("frame_time", "frame")}
        self._samplers["time"] = Sampler(run.samples_wanted)
        self._traces |= {name: Trace(LOOP_REFINEMENT * run.samples_wanted) for name in _LOOPS}

    def watch(self, samples: Samples) -> None:
        if self._run.series:
            return
        strain = samples.flange_strain[:, self._fibres]
        series = {
            "time": samples.time,
            "frame_time": samples.time,
            "frame": samples.displacement[:, :, :3],
            "axial_force": samples.axial_force,
            "reaction": samples.reaction,
            "probe": samples.probe,
            "energy": samples.energy,
            "cumulative": samples.cumulative_plastic[:, self._devices],
            "strain": np.maximum(strain[:, :, 0], strain[:, :, 1]),
            "loop_time": samples.time,
            "loop_elongation": samples.elongation[:, self._devices],
            "loop_force": samples.axial_force[:, self._devices],
        }
        for name, sampler in (self._traces | self._samplers).items():
            sampler.update(series[name])

    def _watched(self) -> Curves:
        curves = {name: trace.curves() for name, trace in self._traces.items()}
        curves |= {name: sampler.samples() for name, sampler in self._samplers.items()}
        count = len(curves["frame"])
        chosen = np.linspace(0, count - 1, min(count, FRAMES)).round().astype(int)
        return curves | {name: curves[name][chosen] for name in ("frame", "frame_time")}

    def _taken(self, series: Series) -> Curves:
        time = series.time
        steps, stride = even_steps(len(time), self._run.samples_wanted)
        frames, _ = even_steps(len(time), FRAMES)
        curves: Curves = {
            "time": time[steps],
            "frame_time": time[frames],
            "frame": series.take("displacement", frames)[:, :, :3],
            "energy": series.take("energy", steps),
            "cumulative": series.cumulative_plastic(self._devices, steps),
        }
        for name in ("axial_force", "reaction", "probe"):
            curves[name] = with_extremes(series.take(name, steps), getattr(self._run.peaks, name), stride, time)
        curves |= self._taken_loops(series)
        return {name: values.astype(np.float32, copy=False) for name, values in curves.items()}

    def _taken_loops(self, series: Series) -> Curves:
        peaks, time = self._run.peaks, series.time
        steps, stride = even_steps(len(time), LOOP_REFINEMENT * self._run.samples_wanted)
        elongation, force = series.link_history(self._devices, steps)
        return {
            "loop_time": time[steps],
            "loop_elongation": with_extremes(elongation, peaks.elongation.of(self._devices), stride, time),
            "loop_force": with_extremes(force, peaks.axial_force.of(self._devices), stride, time),
        }

    def finish(self) -> None:
        run, members, add = self._run, self._members, self._run.variables.add
        curves = self._taken(run.series) if run.series else self._watched()
        probes = split_probes(curves["probe"])
        add("history_time", "sample", curves["time"], time_units(run), "time, or load factor")
        add("history_axial_force", "sample member", curves["axial_force"], "N", "axial force")
        add("history_reaction", "sample support axis", curves["reaction"][:, :, :3], "N", "reaction")
        add("history_base_shear", "sample direction", probes.base_shear, "N", "base shear")
        add("frame_time", "frame", curves["frame_time"], time_units(run), "time, or load factor")
        add("frame_displacement", "frame node axis", curves["frame"], "m", "displacement")
        if run.response == "history":
            add("history_energy", "sample energy", curves["energy"], "J", "energy")
        if run.prepared.storeys.names:
            add("history_drift", "sample storey direction", probes.drift, "rad", "storey drift")
            add("history_storey_shear", "sample storey direction", probes.shear, "N", "storey shear")
        if self._fibres.size:
            run.variables.labels["fibre_member"] = list(members.names[self._fibres])
            ratio = np.maximum(curves["strain"], 0) / members.yield_strain[self._fibres].astype(np.float32)
            add("history_strain_ratio", "sample fibre_member", ratio, "1", "flange strain over yield strain")
        if self._devices.size:
            run.variables.labels["device"] = list(members.names[self._devices])
            ratio = curves["cumulative"] / members.core_yield_elongation[self._devices].astype(np.float32)
            add("history_cumulative_ratio", "sample device", ratio, "1", "cumulative plastic strain ratio")
            add("loop_time", "loop_sample", curves["loop_time"], time_units(run), "time, or load factor")
            add("loop_elongation", "loop_sample device", curves["loop_elongation"], "m", "elongation")
            add("loop_force", "loop_sample device", curves["loop_force"], "N", "axial force")
