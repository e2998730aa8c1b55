"""Flange strain against the ultimate strain of the same instant (Usami, Table 4, eq. 1)."""

from collections.abc import Iterator

import numpy as np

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
    Formula.ELASTIC: f"the flange passes yield or plate buckling, and no formula gives its ultimate strain; {_REMEDY}",
    Formula.CONCRETE: f"the concrete passes its peak strain, and no formula gives its ultimate strain; {_REMEDY}",
}
_SQUASHED = "the axial force passes the squash load, which is outside the formula's range"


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
        self._unit_strain = np.where(np.isnan(peak_strain), members.yield_strain, peak_strain)[chosen, None]
        self._squash_load = members.yield_force[chosen]
        self._worst = {name: np.full(self._formula.shape, np.nan) for name in ("strain", "limit", "n", "time")}
        self._ratio = np.full(self._formula.shape, -np.inf)
        self._trace = Trace(run.samples_wanted) if run.samples_wanted else None

    def _limits(self, axial_ratio: Floats) -> Floats:
        limit = np.tile(self._fixed_limit, (len(axial_ratio), 1, 1))
        for formula in (Formula.UNSTIFFENED, Formula.STIFFENED, Formula.PIPE):
            member, flange = np.nonzero(self._formula == formula)
            slenderness, n = self._slenderness[member, flange], axial_ratio[:, member]
            if formula == Formula.STIFFENED:
                stiffener = self._stiffener[member, flange]
                ultimate = usami.stiffened_box(slenderness, stiffener, n, self._settings.stiffener_exponent)
            else:
                ultimate = (usami.pipe if formula == Formula.PIPE else usami.unstiffened_box)(slenderness, n)
            limit[:, member, flange] = np.minimum(ultimate, self._settings.cap)
        return limit

    def watch(self, samples: Samples) -> None:
        if not self._chosen.size:
            return
        strain = np.maximum(samples.flange_strain[:, self._chosen], 0) / self._unit_strain
        axial_ratio = np.clip(-samples.axial_force[:, self._chosen] / self._squash_load, 0, 1)
        limit = self._limits(axial_ratio)
        ratio = strain / np.where(self._formula == Formula.NONE, 1.0, limit)
        member, flange = np.nonzero(ratio.max(axis=0) > self._ratio)
        instant = ratio[:, member, flange].argmax(axis=0)
        at = instant, member, flange
        self._ratio[member, flange] = ratio[at]
        for name, values in (("strain", strain[at]), ("limit", limit[at]), ("n", axial_ratio[at[:2]])):
            self._worst[name][member, flange] = values
        self._worst["time"][member, flange] = samples.time[instant]
        if self._trace:
            # The limit that the larger strain would have if it were as near to failing as the worse flange is.
            largest, worst = (np.maximum(pair[..., 0], pair[..., 1]) for pair in (strain, ratio))
            lowest = np.minimum(limit[..., 0], limit[..., 1])
            self._trace.update(np.divide(largest, worst, out=lowest, where=(worst > 0) & ~np.isnan(lowest)))

    def judge(self) -> Iterator[Finding]:
        if not self._chosen.size:
            return
        run, settings = self._run, self._settings
        if self._trace:
            limits = self._trace.curves() / settings.safety_factor
            run.variables.add("history_strain_limit", "sample fibre_member", limits, "1", "limit over yield strain")
        squashed = -run.peaks.axial_force.low[self._chosen] > self._squash_load
        for formula, rule in RULES.items():
            uses = self._formula == formula
            member = np.flatnonzero(uses.any(axis=1))
            at = member, np.where(uses, self._ratio, -np.inf)[member].argmax(axis=1)
            terms = {name: self._worst[name][at] for name in ("strain", "limit", "n")}
            terms |= {"R": self._slenderness[at], "stiffener": self._stiffener[at]}
            terms |= {"cap": settings.cap, "exponent": settings.stiffener_exponent}
            beyond = self._ratio[at] * settings.safety_factor > 1
            reason = np.full(
                member.size, f"no formula covers its section; {_REMEDY}" * (formula == Formula.NONE), object
            )
            if formula in _BEYOND:
                reason[beyond] = _BEYOND[formula]
            elif formula <= Formula.PIPE:
                reason[squashed[member] & ~beyond] = _SQUASHED
            printed = {name: values for name, values in terms.items() if f"{{{name}:" in rule.formula}
            names = run.prepared.members.names[self._chosen[member]]
            yield Finding(rule, names, terms["strain"], terms["limit"], self._worst["time"][at], printed, reason)


CHECK = Check(monitor=StrainMonitor)
