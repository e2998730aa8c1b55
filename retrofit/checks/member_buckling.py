"""Compression against buckling strength, for the members whose buckling the analysis does not follow."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fe_core.model import Beam
from retrofit.checks.plates import local_strength
from retrofit.checks.protocol import Check
from retrofit.checks.settings import MemberSettings
from retrofit.codes.bridge_buckling import column_slenderness, column_strength
from retrofit.findings import Finding, Rule
from retrofit.methods.members import Mask, true_properties
from retrofit.methods.protocol import Run
from retrofit.study.sections import SectionInfo

RULE = Rule(
    "member_buckling",
    "Buckling of a straight member",
    "N = {force:.5g} kN against Ny × column × plate = {squash:.5g} × {column:.3f} × {plate:.3f} = {strength:.5g} kN, "
    "with λ = (l/r) √(σy/E) / π = {slenderness:.3f} and l = {length:.3g} m",
    "Specifications for Highway Bridges, column and plate strength",
    "Axial force alone; the sway of a frame is not counted. A section without a shape is taken as compact",
    "N",
)
_NO_INERTIA = "its section has no inertia; give it a shape, or inertia_y and inertia_z"
_NO_STRENGTH = "no formula gives the strength of its material or its plates"


@lru_cache(maxsize=4096)
def _strut(section: SectionInfo) -> tuple[float, float, float]:
    """Return the radii of gyration about y and z, and the factor for local buckling."""
    area, inertia_y, inertia_z = true_properties(section)
    return math.sqrt(inertia_y / area), math.sqrt(inertia_z / area), local_strength(section)


def buckles_in_the_analysis(run: Run) -> Mask:
    """Return the members that can yield and are bowed about their more slender axis."""
    members = run.prepared.members
    followed = np.zeros(len(members.names), bool)
    for k in np.flatnonzero((members.is_fibre | members.is_hinged) & (not run.elastic_frame)):
        beam, section = run.design.model.members[members.names[k]], members.info[k].section
        if isinstance(beam, Beam) and any(beam.bow) and section:
            slenderness = members.buckling_lengths.length[k] / _strut(section)[:2]
            about = 1 if beam.bow[0] else 0  # A bow along y bends it about z.
            followed[k] = slenderness[about] > 0.99 * slenderness.max()
    return followed


def judge(run: Run, settings: MemberSettings) -> Iterator[Finding]:
    members, extremes = run.prepared.members, run.peaks.axial_force
    lengths, struts = members.buckling_lengths, members.by_section(_strut, 3)
    over_radius = lengths.length / struts[:, :2]
    inelastic = (members.is_fibre | members.is_hinged) & ~np.isnan(members.yield_strain)
    chosen = np.flatnonzero((members.of_type("truss", "beam") | inelastic) & ~buckles_in_the_analysis(run))
    slenderness = column_slenderness(over_radius[chosen].max(axis=1), members.yield_strain[chosen])
    column, plate, squash = column_strength(slenderness), struts[chosen, 2], members.yield_force[chosen]
    plate = np.where(members.is_fibre[chosen] & (not run.elastic_frame), 1.0, plate)  # The strain check covers those.
    force, strength = np.maximum(-extremes.low[chosen], 0), squash * column * plate
    reason = lengths.doubts(chosen, settings.safety_factor * force / strength)
    reason[np.isnan(strength)] = _NO_STRENGTH
    reason[np.isnan(struts[chosen, :2]).any(axis=1)] = _NO_INERTIA
    terms = {"force": force / 1e3, "squash": squash / 1e3, "strength": strength / 1e3}
    terms |= {"column": column, "plate": plate, "slenderness": slenderness}
    terms["length"] = lengths.length[chosen, over_radius[chosen].argmax(axis=1)]
    yield Finding(RULE, members.names[chosen], force, strength, extremes.low_time[chosen], terms, reason)


CHECK = Check(judge, fields=("axial_force",))
