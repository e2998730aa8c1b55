"""The thinned histories of one analysis."""

import numpy as np

from fe_core.samples import Samples
from retrofit.methods.prepared import Prepared
from retrofit.methods.protocol import Run
from retrofit.methods.storeys import split_probes
from retrofit.results.response import time_units
from retrofit.thinning import Sampler, Trace

FRAMES = 200
LOOP_REFINEMENT = 4
_STORED_VALUES = 2_000_000
_FEWEST_SAMPLES = 256


def sample_capacity(prepared: Prepared) -> int:
    """Return how many samples a history holds: what the study asks for, or fewer in a large model."""
    affordable = max(_STORED_VALUES // max(len(prepared.design.members), 1), _FEWEST_SAMPLES)
    return min(prepared.study.analysis.history_samples, affordable)


class Recorder:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._members = members = run.prepared.members
        self._devices = np.flatnonzero(members.is_device)
        self._fibres = np.flatnonzero(members.is_fibre & (not run.elastic_frame))
        names = ("axial_force", "reaction", "probe", "energy", "cumulative", "strain")
        self._traces = {name: Trace(run.samples_wanted) for name in names}
        self._times = Sampler(run.samples_wanted)
        self._loops = [Trace(LOOP_REFINEMENT * run.samples_wanted) for _ in range(3)]
        self._frames, self._frame_times = Sampler(2 * FRAMES), Sampler(2 * FRAMES)

    def watch(self, samples: Samples) -> None:
        strain = samples.flange_strain[:, self._fibres]
        series = {
            "axial_force": samples.axial_force,
            "reaction": samples.reaction[:, :, :3],
            "probe": samples.probe,
            "energy": samples.energy,
            "cumulative": samples.cumulative_plastic[:, self._devices],
            "strain": np.maximum(strain[:, :, 0], strain[:, :, 1]),
        }
        for name, values in series.items():
            self._traces[name].update(values)
        self._times.update(samples.time)
        self._frames.update(samples.displacement[:, :, :3])
        self._frame_times.update(samples.time)
        loop = (samples.time, samples.elongation[:, self._devices], samples.axial_force[:, self._devices])
        for trace, values in zip(self._loops, loop, strict=True):
            trace.update(values)

    def finish(self) -> None:
        run, members = self._run, self._members
        add, curves = run.variables.add, {name: trace.curves() for name, trace in self._traces.items()}
        probes = split_probes(curves["probe"])
        add("history_time", "sample", self._times.samples(), time_units(run), "time, or load factor")
        add("history_axial_force", "sample member", curves["axial_force"], "N", "axial force")
        add("history_reaction", "sample support axis", curves["reaction"], "N", "reaction")
        add("history_base_shear", "sample direction", probes.base_shear, "N", "base shear")
        if run.response == "history":
            add("history_energy", "sample energy", curves["energy"], "J", "energy")
        if run.prepared.storeys.names:
            add("history_drift", "sample storey direction", probes.drift, "rad", "storey drift")
            add("history_storey_shear", "sample storey direction", probes.shear, "N", "storey shear")
        if self._fibres.size:
            run.variables.labels["fibre_member"] = list(members.names[self._fibres])
            ratio = curves["strain"] / members.yield_strain[self._fibres].astype(np.float32)
            add("history_strain_ratio", "sample fibre_member", ratio, "1", "flange strain over yield strain")
        if self._devices.size:
            run.variables.labels["device"] = list(members.names[self._devices])
            ratio = curves["cumulative"] / members.core_yield_elongation[self._devices].astype(np.float32)
            add("history_cumulative_ratio", "sample device", ratio, "1", "cumulative plastic strain ratio")
            self._add_loops()
        self._add_frames()

    def _add_loops(self) -> None:
        run, traces = self._run, self._loops
        if (full := run.device_history) and set(self._devices) <= set(full.members):
            column = {member: k for k, member in enumerate(full.members)}
            columns = [column[member] for member in self._devices]
            traces = [Trace(LOOP_REFINEMENT * run.samples_wanted) for _ in range(3)]
            for trace, values in zip(
                traces, (full.time, full.elongation[:, columns], full.force[:, columns]), strict=True
            ):
                trace.update(values)
        time, elongation, force = (trace.curves() for trace in traces)
        run.variables.add("loop_time", "loop_sample", time, time_units(run), "time, or load factor")
        run.variables.add("loop_elongation", "loop_sample device", elongation, "m", "elongation")
        run.variables.add("loop_force", "loop_sample device", force, "N", "axial force")

    def _add_frames(self) -> None:
        time, add = self._frame_times.samples(), self._run.variables.add
        chosen = np.linspace(0, len(time) - 1, min(len(time), FRAMES)).round().astype(int)
        add("frame_time", "frame", time[chosen], time_units(self._run), "time, or load factor")
        add("frame_displacement", "frame node axis", self._frames.samples()[chosen], "m", "displacement")
