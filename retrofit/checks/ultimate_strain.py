"""Flange strain against the ultimate strain of the same instant (Usami, Table 4, eq. 1)."""

from collections.abc import Iterator

import numpy as np

from fe_core.compiling import kernel
from fe_core.samples import Floats, Samples
from retrofit.checks.plates import Formula, flange_plates
from retrofit.checks.protocol import Check
from retrofit.checks.settings import UltimateStrain
from retrofit.codes import ultimate_strain as usami
from retrofit.findings import Finding, Rule
from retrofit.methods.protocol import Run
from retrofit.thinning import Trace

_KIND = "ultimate_strain"
_DEMAND = "ε/εy = {strain:.3g} against "
RULES = {
    Formula.UNSTIFFENED: Rule(
        _KIND,
        "Ultimate strain, unstiffened box",
        _DEMAND + "εu/εy = 0.24/[(Rf − 0.2)^2.8 (1 + n)^2.4] + 2.8/(1 + n)^0.6 = {limit:.3g} (at most {cap:g}), "
        "with Rf = {R:.3f} and n = N/Ny = {n:.3f}",
        "Usami, eq. 4",
        "0.2 ≤ Rf ≤ 0.7, a stockier plate taking 0.2; 0 ≤ N/Ny ≤ 1, tension counting as 0",
    ),
    Formula.STIFFENED: Rule(
        _KIND,
        "Ultimate strain, stiffened box",
        _DEMAND + "εu/εy = 0.7/[(Rf λs^{exponent:g} − 0.18)^1.3 (1 + n)^2.2] + 3.2/(1 + n) = {limit:.3g} "
        "(at most {cap:g}), with Rf = {R:.3f}, λs = {stiffener:.3f} and n = N/Ny = {n:.3f}",
        "Usami, eq. 5; the sign of the exponent on λs is unconfirmed",
        "0.3 ≤ Rf ≤ 0.5, a stockier plate taking 0.3; γ/γ* ≥ 1; 0 ≤ N/Ny ≤ 1, tension counting as 0",
    ),
    Formula.PIPE: Rule(
        _KIND,
        "Ultimate strain, pipe",
        _DEMAND + "εu/εy = 0.14 (1.1 − n)^1.8/(Rt − 0.03)^1.4 + 3.0/(1 + n)^0.7 = {limit:.3g} (at most {cap:g}), "
        "with Rt = {R:.4f} and n = N/Ny = {n:.3f}",
        "Ge and Usami's formula for pipes (unconfirmed)",
        "Rt within pipe_range, by default 0.03 to 0.09; 0 ≤ N/Ny ≤ 1, tension counting as 0",
    ),
    Formula.ELASTIC: Rule(
        _KIND,
        "Flange below yield and plate buckling",
        _DEMAND + "σcr/σy = min(1, 0.5/R²) = {limit:.3g}, with R = {R:.3f}",
        "Specifications for Highway Bridges, plate strength",
        "Open sections, and boxes outside the ranges of Usami's eqs. 4 and 5. Beyond the limit: not checked",
    ),
    Formula.CONCRETE: Rule(
        _KIND,
        "Concrete below its peak strain",
        "compressive strain / strain at peak stress = {strain:.3g} against 1",
        "The material's own curve",
        "Concrete sections. Beyond the limit: not checked. Shear and the bars are not checked",
    ),
    Formula.NONE: Rule(_KIND, "Ultimate strain", "ε/εy = {strain:.3g}", "No formula covers this section"),
    Formula.GIVEN: Rule(_KIND, "Ultimate strain, as given", _DEMAND + "{limit:.3g}", "The study"),
}
_REMEDY = "give it a limit under [checks.ultimate_strain] limits"
_BEYOND = {
    Formula.ELASTIC: f"it yields, or its flange buckles, and no formula gives its ultimate strain; {_REMEDY}",
    Formula.CONCRETE: f"the concrete passes its peak strain, and no formula gives its ultimate strain; {_REMEDY}",
}
_AXIAL_RATIOS = np.linspace(0, 1, 129)
_SQUASHED = "the axial force passes the squash load, which is outside the formula's range"


@kernel
def _find_worst(response: tuple, members: tuple, worst: Floats) -> Floats:
    """Keep in `worst` each flange's largest ratio, with its strain, axial ratio and time. Limits are interpolated.

    Return, for each instant and member, the limit that puts its larger strain as near to failing as its worse flange.
    """
    time, flange_strain, axial_force = response
    chosen, unit_strain, squash_load, table = members
    limits, intervals = np.empty((len(time), len(chosen))), table.shape[2] - 1
    for k, member in enumerate(chosen):
        for instant in range(len(time)):
            n = min(max(-axial_force[instant, member] / squash_load[k], 0.0), 1.0) if squash_load[k] > 0 else 0.0
            below = min(int(n * intervals), intervals - 1)
            share, largest, worse, lowest = n * intervals - below, 0.0, 0.0, np.inf
            for flange in range(2):
                limit = (1 - share) * table[k, flange, below] + share * table[k, flange, below + 1]
                strain = max(flange_strain[instant, member, flange], 0.0) / unit_strain[k]
                ratio = strain / limit if limit > 0 else strain
                if ratio > worst[k, flange, 0]:
                    worst[k, flange] = ratio, strain, n, time[instant]
                largest, worse, lowest = max(largest, strain), max(worse, ratio), lowest if lowest < limit else limit
            limits[instant, k] = largest / worse if worse > 0 and lowest > 0 else lowest
    return limits


class StrainMonitor:
    """Arrays are (fibre member, flange)."""

    def __init__(self, run: Run, settings: UltimateStrain) -> None:
        self._run, self._settings = run, settings
        members = run.prepared.members
        self._chosen = chosen = np.flatnonzero(members.is_fibre & (not run.elastic_frame))
        if not chosen.size:
            return
        plates = members.by_section(lambda section: flange_plates(section, settings.pipe_range), 2, 4)[chosen]
        self._formula, self._slenderness, self._stiffener, self._fixed_limit = np.moveaxis(plates, -1, 0).copy()
        self._fixed_limit[self._formula == Formula.CONCRETE] = 1.0
        for name, limit in sorted(settings.limits.items(), key=lambda item: item[0] in members.index):
            named = members.named([name])[chosen]
            self._formula[named], self._fixed_limit[named] = Formula.GIVEN, limit
        peak_strain = members.by_section(lambda section: getattr(section.material, "peak_strain", np.nan))
        self._unit_strain = np.where(np.isnan(peak_strain), members.yield_strain, peak_strain)[chosen]
        self._squash_load = members.yield_force[chosen]
        self._limit_table = np.ascontiguousarray(np.moveaxis(self._limits(_AXIAL_RATIOS[:, None, None]), 0, -1))
        self._worst = np.full((*self._formula.shape, 4), -1.0)
        self._trace = Trace(run.samples_wanted) if run.samples_wanted else None

    def _limits(self, axial_ratio: Floats) -> Floats:
        """Return the limits at axial ratios whose last two axes are member and flange."""
        limit = self._fixed_limit + np.zeros_like(axial_ratio)
        for formula in (Formula.UNSTIFFENED, Formula.STIFFENED, Formula.PIPE):
            uses = self._formula == formula
            slenderness, n = self._slenderness[uses], np.broadcast_to(axial_ratio, limit.shape)[..., uses]
            if formula == Formula.STIFFENED:
                ultimate = usami.stiffened_box(slenderness, self._stiffener[uses], n, self._settings.stiffener_exponent)
            else:
                ultimate = (usami.pipe if formula == Formula.PIPE else usami.unstiffened_box)(slenderness, n)
            limit[..., uses] = np.minimum(ultimate, self._settings.cap)
        return limit

    def watch(self, samples: Samples) -> None:
        if self._chosen.size:
            response = samples.time, samples.flange_strain, samples.axial_force
            members = self._chosen, self._unit_strain, self._squash_load, self._limit_table
            limits = _find_worst(tuple(np.require(a, float, ["C", "W"]) for a in response), members, self._worst)
            if self._trace:
                self._trace.update(limits)

    def judge(self) -> Iterator[Finding]:
        if not self._chosen.size:
            return
        run, settings = self._run, self._settings
        if self._trace:
            limits = self._trace.curves() / settings.safety_factor
            run.variables.add("history_strain_limit", "sample fibre_member", limits, "1", "limit over yield strain")
        squashed = -run.peaks.axial_force.low[self._chosen] > self._squash_load
        # The averaged flange strain misses yielding in tension, and that of an H about its weak axis.
        yielded = run.peaks.last.yielded[0, self._chosen] & (self._formula == Formula.ELASTIC).all(axis=1)
        nearest, strain, axial_ratio, time = np.moveaxis(self._worst, -1, 0)
        limit = self._limits(axial_ratio)
        for formula, rule in RULES.items():
            uses = self._formula == formula
            member = np.flatnonzero(uses.any(axis=1))
            at = member, np.where(uses, nearest, -np.inf)[member].argmax(axis=1)
            terms = {"strain": strain[at], "limit": limit[at], "n": axial_ratio[at]}
            terms |= {"R": self._slenderness[at], "stiffener": self._stiffener[at]}
            terms |= {"cap": settings.cap, "exponent": settings.stiffener_exponent}
            beyond = strain[at] * settings.safety_factor > limit[at]
            reason = np.full(
                member.size, f"no formula covers its section; {_REMEDY}" * (formula == Formula.NONE), object
            )
            if formula in _BEYOND:
                reason[beyond | yielded[member]] = _BEYOND[formula]
            elif formula <= Formula.PIPE:
                reason[squashed[member] & ~beyond] = _SQUASHED
            printed = {name: values for name, values in terms.items() if f"{{{name}:" in rule.formula}
            names = run.prepared.members.names[self._chosen[member]]
            yield Finding(rule, names, terms["strain"], terms["limit"], time[at], printed, reason)


CHECK = Check(monitor=StrainMonitor, fields=("flange_strain", "axial_force"))
