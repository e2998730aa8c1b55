"""The largest stress along beams, from their end forces and the loads between their ends."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_core.analysis.span_moments import span_moments
from fe_core.compiling import inlined, kernel
from fe_core.model import Loads
from fe_core.samples import Floats, Samples
from retrofit.methods.protocol import Run
from retrofit.study.loads import combined

_SIGNS = np.array([(1, *signs) for signs in product((1, -1), repeat=4)], float)[:, None, :]


@inlined
def _bending(about_y: float, about_z: float, is_round: float) -> float:
    return math.sqrt(about_y * about_y + about_z * about_z) if is_round else abs(about_y) + abs(about_z)


@kernel
def _raise_stresses(response: tuple, beams: tuple, spans: tuple, worst: Floats, ends_count: bool) -> None:
    """Keep in `worst` each beam's largest stress, its axial part and its time."""
    time, axial_force, moment = response
    chosen, factors = beams
    places, held, scaled, reach = spans
    for instant in range(len(time)):
        now = time[instant]
        for k, member in enumerate(chosen):
            axial, is_round = abs(axial_force[instant, member]) * factors[k, 0], factors[k, 3]
            y_i, z_i = moment[instant, member, 1] * factors[k, 1], moment[instant, member, 2] * factors[k, 2]
            y_j, z_j = moment[instant, member, 3] * factors[k, 1], moment[instant, member, 4] * factors[k, 2]
            bending = at_ends = max(_bending(y_i, z_i, is_round), _bending(y_j, z_j, is_round))
            added = reach[k, 0] + abs(now) * reach[k, 1]
            if added > 0 and axial + at_ends + added > worst[k, 0]:
                for point in range(places.shape[1]):
                    place = places[k, point]
                    about_y = (place - 1) * y_i + place * y_j + held[k, point, 0] + now * scaled[k, point, 0]
                    about_z = (place - 1) * z_i + place * z_j + held[k, point, 1] + now * scaled[k, point, 1]
                    bending = max(bending, _bending(about_y, about_z, is_round))
            if axial + bending > worst[k, 0] and (ends_count or bending > 1.001 * at_ends):
                worst[k, 0], worst[k, 1], worst[k, 2] = axial + bending, axial, time[instant]


class BeamStress:
    """`factors` are (beam, 4) as `Members.stress_factors`. `worst` is (beam, 3): stress, its axial part, and time.

    Without `ends_count`, only a peak between the ends is kept.
    """

    def __init__(self, run: Run, chosen: NDArray[np.intp], factors: Floats, *, ends_count: bool = True) -> None:
        self._beams, self._ends_count = (chosen, factors), ends_count
        self._is_envelope = run.response == "envelope"
        self.worst = np.tile([-1.0, np.nan, np.nan], (len(chosen), 1))
        cases = run.design.dead_load, run.applied
        places, moments = np.zeros((len(chosen), 0)), np.zeros((2, len(chosen), 0, 2))
        if any(_bends_spans(run, chosen, loads) for loads in cases):
            # Each case is found with the other's loads at zero, so that both have the same places.
            both = (combined([(loads or Loads(), float(k == j)) for j, loads in enumerate(cases)]) for k in range(2))
            found = [span_moments(run.prepared.unloaded, loads) for loads in both]
            places = found[0].places[chosen]
            moments = np.array([each.moments[chosen] for each in found]) * np.nan_to_num(factors[:, None, 1:3])
        reach = np.ascontiguousarray(abs(moments).sum(axis=3).max(axis=2, initial=0).T)
        self._spans = places, np.ascontiguousarray(moments[0]), np.ascontiguousarray(moments[1]), reach
        self.is_loaded = reach.any(axis=1)

    def watch(self, samples: Samples) -> None:
        if not (self.is_loaded.any() or (self._ends_count and len(self.worst))):
            return
        arrays: tuple[Any, ...] = samples.time, samples.axial_force, samples.moment
        if self._is_envelope:  # The peaks' signs are unknown, so every combination of them is tried.
            moment = samples.moment.mean(axis=0) + _SIGNS * np.ptp(samples.moment, axis=0) / 2
            axial_force = np.tile(abs(samples.axial_force).max(axis=0), (len(moment), 1))
            arrays = np.zeros(len(moment)), axial_force, moment
        response = tuple(np.require(array, float, ["C", "W"]) for array in arrays)
        _raise_stresses(response, self._beams, self._spans, self.worst, self._ends_count)


def _bends_spans(run: Run, chosen: NDArray[np.intp], loads: Loads | None) -> bool:
    if not (loads and chosen.size):
        return False
    masses = run.prepared.members.by_section(lambda section: section.properties.mass_per_length)[chosen]
    return bool(loads.members or ((loads.gravity or loads.self_weight) and masses.any()))
