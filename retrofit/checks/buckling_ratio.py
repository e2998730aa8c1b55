"""Compression over short-term buckling strength, by the Japanese steel rules or, for angles, by ASCE 10."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fe_core.materials import Concrete
from retrofit.checks.member_buckling import buckles_in_the_analysis
from retrofit.checks.plates import box_panels
from retrofit.checks.protocol import Check
from retrofit.checks.settings import BucklingRatio
from retrofit.codes import asce10, steel_design
from retrofit.findings import Finding, Rule
from retrofit.methods.members import steel_yield_strain, true_properties
from retrofit.methods.protocol import Run
from retrofit.study.sections import SectionInfo

_RATIO = "N / (σ A) = {force:.5g} kN / ({stress:.4g} MPa × {area:.5g} mm²), at a slenderness of {slenderness:.1f}"
JAPAN = Rule(
    "buckling_ratio",
    "Buckling ratio",
    _RATIO + "; σ = 1.5 fc",
    "AIJ Design Standard for Steel Structures",
    "Axial force alone; the sway of a frame is not counted. A slender plate lowers the area by its limit over its "
    "ratio; those limits are unconfirmed",
)
ASCE = Rule(
    "buckling_ratio",
    "Buckling ratio of an angle",
    _RATIO + " (KL/r); σ = Fa",
    "ASCE 10",
    "Equal-leg angles with a flat width of up to 25 thicknesses, taken without the root radius",
)
SLENDERNESS = Rule(
    "slenderness", "Slenderness of an angle", "KL/r = {slenderness:.1f}", "ASCE 10", "Members in compression"
)
_NO_INERTIA = "its section's inertias are unknown; give it a shape, or inertia_y and inertia_z without modifiers"
_OUT_OF_RANGE = "its material has no yield stress, or its section lies outside the rule's range"


def _effective_share(section: SectionInfo, strength: float, modulus: float) -> float:
    """Return the share of the area that counts, from the most slender plate; NaN for a thin-walled pipe."""
    s = section
    if s.shape == "pipe":
        return 1.0 if s.diameter / s.t <= steel_design.compact_ratio("pipe", strength, modulus) else math.nan
    outstand, internal = (steel_design.compact_ratio(plate, strength, modulus) for plate in ("outstand", "internal"))
    shares = []
    if s.shape == "angle":
        shares = [steel_design.compact_ratio("angle", strength, modulus) * s.t / max(s.depth, s.width)]
    elif s.shape == "box":
        flange, web = box_panels(s)
        shares = [internal * s.tf * flange / (s.width - 2 * s.tw), internal * s.tw * web / (s.depth - 2 * s.tf)]
    elif s.shape in ("h", "channel", "tee"):
        web = outstand * s.tw / s.depth if s.shape == "tee" else internal * s.tw / (s.depth - 2 * s.tf)
        shares = [web, outstand * s.tf / (s.width if s.shape == "channel" else s.width / 2)]
    return min([1.0, *shares])


@lru_cache(maxsize=16384)
def _strut(section: SectionInfo, lengths: tuple[float, float], role: str, settings: BucklingRatio) -> tuple[float, ...]:
    """Return the slenderness, the buckling stress, the area, and ASCE 10's largest slenderness where it applies."""
    (area, *inertias), modulus = true_properties(section), section.material.modulus
    if not all(value > 0 for value in (area, *inertias)):
        return (math.nan,) * 4
    strength = steel_yield_strain(section) * modulus
    slenderness = max(length * math.sqrt(area / inertia) for length, inertia in zip(lengths, inertias, strict=True))
    if settings.rule == "asce10" and section.shape == "angle":
        if role != "leg":
            slenderness = asce10.effective_slenderness(slenderness, settings.eccentric_ends, settings.restrained_ends)
        critical = asce10.local_buckling_stress(strength, section.width / section.t - 1, modulus)
        stress = asce10.compressive_stress(critical, slenderness, modulus)
        covered = math.isclose(section.depth, section.width) and math.isfinite(critical * strength)
        largest = asce10.SLENDERNESS_LIMITS.get(role, asce10.SLENDERNESS_LIMITS["brace"])
        return slenderness, stress if covered else math.nan, area, largest
    stress = steel_design.SHORT_TERM * float(steel_design.allowable_compression(strength, slenderness, modulus))
    share = _effective_share(section, strength, modulus) if settings.slender_plates else 1.0
    return slenderness, stress, share * area, math.nan


def judge(run: Run, settings: BucklingRatio) -> Iterator[Finding]:
    members, extremes = run.prepared.members, run.peaks.axial_force
    lengths, left_out = members.buckling_lengths, members.of_type("buckling-brace") & buckles_in_the_analysis(run)
    struts = {
        k: _strut(info.section, tuple(length), info.role, settings)
        for k, (info, length) in enumerate(zip(members.info, lengths.length.tolist(), strict=True))
        if info.section and not (left_out[k] or isinstance(info.section.material, Concrete))
    }
    chosen = np.fromiter(struts, np.intp)
    slenderness, stress, area, largest = np.array(list(struts.values())).reshape(-1, 4).T
    force = np.maximum(-extremes.low[chosen], 0)
    ratio, by_asce = force / (stress * area), ~np.isnan(largest)
    everywhere = np.full(len(members.names), np.nan)
    everywhere[chosen] = ratio
    run.variables.add("buckling_ratio", "member", everywhere, "1", "Compression over short-term buckling strength")
    reason = lengths.doubts(chosen, settings.safety_factor * ratio / settings.limit)
    reason[np.isnan(ratio)] = _OUT_OF_RANGE
    reason[np.isnan(slenderness)] = _NO_INERTIA
    terms = {"force": force / 1e3, "stress": stress / 1e6, "area": area * 1e6, "slenderness": slenderness}
    names, time = members.names[chosen], extremes.low_time[chosen]
    if not by_asce.any():
        yield Finding(JAPAN, names, ratio, settings.limit, time, terms, reason)
        return
    for rule, where in ((JAPAN, ~by_asce), (ASCE, by_asce)):
        yield Finding(rule, names, ratio, settings.limit, time, terms, reason).take(where)
    proportions = Finding(SLENDERNESS, names, slenderness, largest, terms={"slenderness": slenderness})
    yield proportions.take(by_asce & (force > 0))


CHECK = Check(judge, fields=("axial_force",))
