"""Reactions against a bearing's capacities, in its own axes (Usami, Table 6)."""

from collections.abc import Iterator

import numpy as np

from fe_core.model import Spring, Support
from fe_core.samples import Floats, Samples
from retrofit.checks.protocol import Check
from retrofit.checks.selection import is_asked_for
from retrofit.checks.settings import CheckSettings
from retrofit.findings import Finding, Rule, impossible
from retrofit.methods.peaks import Extremes
from retrofit.methods.protocol import Run
from retrofit.study import Design
from retrofit.study.schema.model import BearingSpec
from retrofit.thinning import Trace

_TITLES = {
    "compression": "Bearing compression",
    "tension": "Bearing tension",
    "shear": "Bearing shear",
    "shear_at_compression": "Bearing shear at peak compression",
    "shear_at_tension": "Bearing shear at peak tension",
}
_FORMULA = "{force:.5g} kN against a capacity of {capacity:.5g} kN"
RULES = {
    key: Rule("bearing", title, _FORMULA, "Usami, Table 6", "In the bearing's own axes, gravity included", "N")
    for key, title in _TITLES.items()
}
_ANY = Rule("bearing", "Bearing", "", "Usami, Table 6")
_UPLIFT = "it is pulled, and has no tension capacity"


def _own_axes(support: Support, bearing: BearingSpec) -> Floats:
    """Return the rows that give the axial force and the two shears. With a shear axis, the second shear is zero."""
    x, z = np.array(support.axes or ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0)))
    y = np.cross(z, x)
    axes = {name: axis / np.linalg.norm(axis) for name, axis in zip("xyz", (x, y, np.cross(x, y)), strict=True)}
    along = axes.pop(bearing.axis)
    return np.array([along, axes[bearing.shear_axis], np.zeros(3)] if bearing.shear_axis else [along, *axes.values()])


def _resolution(design: Design) -> tuple[list[int], Floats]:
    """Return the springs from the ground to a bearing, and the matrix from reactions and their forces to own axes."""
    place = {name: 3 * k for k, name in enumerate(design.bearings)}
    springs = {
        k: spring
        for k, spring in enumerate(design.model.members.values() if place else ())
        if isinstance(spring, Spring) and spring.i is None and spring.j in place and not spring.rotational
    }
    matrix = np.zeros((3 * len(place) + len(springs), 3 * len(place)))
    for name, k in place.items():
        matrix[k : k + 3, k : k + 3] = _own_axes(design.model.supports[name], design.bearings[name]).T
    for row, spring in enumerate(springs.values(), 3 * len(place)):
        matrix[row] = -np.array(spring.direction) @ matrix[place[spring.j] : place[spring.j] + 3]
    return list(springs), matrix


class BearingMonitor:
    def __init__(self, run: Run, settings: CheckSettings) -> None:
        self._run, self._settings = run, settings
        bearings, supports = run.design.bearings, run.design.model.supports
        self._names = np.array(list(bearings), object)
        order = {name: k for k, name in enumerate(supports)}
        self._supports = [order[name] for name in bearings]
        self._springs, self._resolve = _resolution(run.design)
        self._resultant = np.array([bearing.shear_axis is None for bearing in bearings.values()])
        self._capacity = {key: np.array([getattr(b, key) or np.nan for b in bearings.values()]) for key in RULES}
        self._extremes = Extremes((len(bearings), 2))
        self._shear_at = np.zeros((2, len(bearings)))
        self._trace = Trace(run.samples_wanted) if run.samples_wanted and run.response != "envelope" else None

    def watch(self, samples: Samples) -> None:
        if not self._supports:
            return
        forces = np.hstack(
            [
                samples.reaction[:, self._supports, :3].reshape(len(samples.time), -1),
                samples.axial_force[:, self._springs],
            ]
        )
        own = (forces @ self._resolve).reshape(len(forces), -1, 3)
        if self._run.response == "envelope":  # The components' peaks have no signs, so they add up.
            centre, spread = own.mean(axis=0), (np.ptp(forces, axis=0) / 2 @ abs(self._resolve)).reshape(-1, 3)
            own = np.array([centre + spread, centre - spread])
            own[:, :, 1:] = abs(centre[:, 1:]) + spread[:, 1:]
        axial, shear = own[..., 0], np.where(self._resultant, np.hypot(own[..., 1], own[..., 2]), own[..., 1])
        each, extremes = np.arange(len(self._supports)), self._extremes
        for kept, signed, record in zip(self._shear_at, (axial, -axial), (extremes.high, -extremes.low), strict=True):
            instant = signed.argmax(axis=0)
            np.copyto(kept, abs(shear[instant, each]), where=signed[instant, each] > record[:, 0])
        forces = np.stack([axial, shear], axis=-1)
        extremes.update(forces, samples.time)
        if self._trace:
            self._trace.update(forces)

    def judge(self) -> Iterator[Finding]:
        if not self._supports:
            if is_asked_for(self._run.study, "bearing"):
                yield impossible(_ANY, "no support has a bearing")
            return
        self._add_variables()
        unrated = np.isnan(list(self._capacity.values())).all(axis=0)
        yield Finding(_ANY, self._names[unrated], reason="its bearing has no capacity", subject_type="support")
        extremes = self._extremes
        pushed, pulled = np.maximum(extremes.high[:, 0], 0), np.maximum(-extremes.low[:, 0], 0)
        demands = {
            "compression": (pushed, extremes.high_time[:, 0]),
            "tension": (pulled, extremes.low_time[:, 0]),
            "shear": (extremes.magnitude[:, 1], extremes.time[:, 1]),
            "shear_at_compression": (self._shear_at[0], extremes.high_time[:, 0]),
            "shear_at_tension": (self._shear_at[1], extremes.low_time[:, 0]),
        }
        for key, (force, time) in demands.items():
            capacity = self._capacity[key]
            uplift = np.isnan(capacity) & (force > 0) & (key == "tension") & ~np.isnan(self._capacity["compression"])
            terms = {"force": force / 1e3, "capacity": capacity / 1e3}
            reason = np.where(uplift, _UPLIFT, "")
            finding = Finding(RULES[key], self._names, force, capacity, time, terms, reason, "support")
            yield finding.take(uplift | ~np.isnan(capacity))

    def _add_variables(self) -> None:
        variables, capacity = self._run.variables, self._capacity
        variables.labels |= {"bearing": list(self._names), "bearing_component": ["axial", "shear"]}
        shear = np.fmin.reduce([capacity[key] for key in ("shear", "shear_at_compression", "shear_at_tension")])
        limits = np.array([[-capacity["tension"], capacity["compression"]], [-shear, shear]])
        dims = "bearing bearing_component"
        limits = np.moveaxis(limits, -1, 0) / self._settings.safety_factor
        variables.add("bearing_capacity", f"{dims} extreme", limits, "N", "capacity, compression positive")
        if self._trace:
            variables.add("history_bearing_force", f"sample {dims}", self._trace.curves(), "N", "force on the bearing")


CHECK = Check(monitor=BearingMonitor, fields=("reaction", "axial_force"))
