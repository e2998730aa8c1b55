"""Allowable-stress design, and the rules on proportions (Takagi et al. 2021, Table A2)."""

from collections.abc import Iterator

import numpy as np

from fe_core.model import Loads
from fe_core.samples import Floats, Samples
from retrofit.codes import member_stress, steel_design
from retrofit.codes.member_stress import BOX, PIPE, H, Profiles
from retrofit.findings import Finding, Rule
from retrofit.methods.limit_strength import rules
from retrofit.methods.limit_strength.building import Building
from retrofit.methods.limit_strength.framing import BEAM, BRB, COLUMN

_MM = 1e-3
_ROUNDING = 1e-9
_MEMBER_LOAD = "its moments are known at its ends only: divide it, and put its loads on the nodes"
_NO_MIDSPAN = "the beam has no node inside its span, so its floor load and its sag are not in the model"


def plate_ratios(section: Profiles, is_beam: bool) -> list[tuple[float, tuple[float, ...]]]:
    """Return, for each plate of one section, its width over thickness and the limits of ranks FA to FC."""
    depth, width, tw, tf, strength = map(float, section[1:6])
    plates: list[tuple[steel_design.Plate, float]] = [("box", depth / tw), ("box", width / tf)]
    if section.shape == PIPE:
        plates = [("pipe", depth / tw)]
    elif section.shape == H:
        plates = [("beam flange" if is_beam else "column flange", width / 2 / tf)]
        plates.append(("beam web" if is_beam else "column web", (depth - 2 * tf) / tw))
    return [(ratio - _ROUNDING, steel_design.width_thickness_limits(plate, strength)) for plate, ratio in plates]


def worse_plate(building: Building) -> Floats:
    """Return (member, rank FA to FC, 2): the ratio and the limit of the plate that is nearer to that rank's limit."""
    table = np.column_stack([*building.profiles, building.framing.kind == BEAM])
    rows, place = np.unique(table, axis=0, return_inverse=True)
    found = []
    for row in rows:
        plates = plate_ratios(Profiles(*row[:-1]), bool(row[-1]))
        by_rank = [[(ratio, limits[rank]) for ratio, limits in plates] for rank in range(3)]
        found.append([max(pairs, key=lambda pair: pair[0] / pair[1]) for pairs in by_rank])
    return np.array(found)[place.ravel()]


def stress_ratios(building: Building, forces: Floats, factor: float) -> Floats:
    """Return the axial, bending and shear terms, then the stress ratio, under the worst of the load combinations."""
    terms = (member_stress.axial_ratio, member_stress.bending_ratio, member_stress.shear_ratio)
    ratios = np.array([term(building.resistances, forces) for term in (*terms, member_stress.stress_ratio)]) / factor
    return ratios[:, ratios[3].argmax(axis=0), np.arange(forces.shape[1])]


def stress_finding(building: Building, rule: Rule, ratios: Floats, loads: Loads) -> Finding:
    framing = building.framing
    loaded = np.isin(framing.names, [load.member for load in loads.members]) & (ratios[3] <= 1)
    terms = dict(zip(("axial", "bending", "shear"), ratios[:3], strict=True))
    finding = Finding(rule, framing.names, ratios[3], 1.0, terms=terms, reason=np.where(loaded, _MEMBER_LOAD, ""))
    return finding.take(framing.kind != BRB)


def brb_finding(building: Building, gravity: Floats, lateral: Floats) -> Finding:
    standing, seismic = gravity[:, 0], abs(lateral[:, 0])
    terms = {"gravity": standing / 1e3, "earthquake": seismic / 1e3}
    names, limit = building.framing.names, building.yield_forces[:, 0]
    return Finding(rules.BRB_ELASTIC, names, abs(standing) + seismic, limit, terms=terms).take(
        building.framing.kind == BRB
    )


def deflection_finding(building: Building, long_term: Samples) -> Finding:
    framing, allowed = building.framing, building.settings.deflection
    members, matrix = framing.deflections
    sag = np.full(len(framing.names), np.nan)
    np.fmax.at(sag, framing.span_of[members], abs(matrix @ long_term.displacement[-1].ravel()))
    beams = framing.one_of_each_span(BEAM)
    sag, span = sag[framing.span_of[beams]], framing.span[beams]
    terms, reason = {"span": span, "divisor": 1 / allowed}, np.where(np.isnan(sag), _NO_MIDSPAN, "")
    return Finding(rules.DEFLECTION, framing.names[beams], sag, allowed * span, terms=terms, reason=reason)


def storey_drifts(building: Building, displacement: Floats, axis: int) -> Floats:
    """Return (instant, storey): the largest drift angle of any column, from (instant, node, 6) displacements."""
    columns, matrices = building.framing.drifts
    drifts = abs(matrices[axis] @ displacement.reshape(len(displacement), -1).T)
    storeys = building.framing.storey[columns]
    return np.array([drifts[storeys == storey].max(axis=0) for storey in range(len(building.storey_names))]).T


def drift_finding(building: Building, drifts: Floats) -> Finding:
    settings = building.settings
    terms = {"c0": settings.c0, "divisor": 1 / settings.design_drift}
    names = building.storey_names
    return Finding(rules.DESIGN_DRIFT, names, drifts, settings.design_drift, terms=terms, subject_type="storey")


def proportion_findings(building: Building, axis: int) -> Iterator[Finding]:
    """Yield the checks that need no analysis."""
    framing, sections, settings = building.framing, building.profiles, building.settings
    if settings.rank != "FD":
        ratio, limit = worse_plate(building)[:, steel_design.RANKS.index(settings.rank)].T
        reason = np.where(np.isnan(limit), "the ranks do not cover a steel of this strength", "")
        terms = {"strength": sections.strength / 1e6}
        finding = Finding(rules.WIDTH_THICKNESS, framing.names, ratio, limit, terms=terms, reason=reason)
        yield finding.take(framing.kind <= BEAM)
    if factor := settings.flange_to_web:
        plates = {"factor": factor, "web": sections.tw / _MM, "flange": sections.tf / _MM}
        demand = factor * sections.tw * (1 - _ROUNDING)
        finding = Finding(rules.FLANGE_TO_WEB, framing.names, demand, sections.tf, terms=plates)
        yield finding.take((framing.kind == BEAM) & (sections.shape == H))
    if factor := settings.column_to_beam:
        moments = np.concatenate([sections.strength * sections.plastic_y, sections.strength * sections.plastic_z])
        columns, beams = ((part @ moments).reshape(2, -1)[axis] for part in framing.floor_joints)
        sums = {"factor": factor, "beams": beams / 1e3, "columns": columns / 1e3}
        demand = factor * beams / np.maximum(columns, 1.0)
        floors = building.storey_names[:-1]
        yield Finding(rules.COLUMN_TO_BEAM, floors, demand, 1.0, terms=sums, subject_type="storey").take(beams > 0)
    if settings.equal_depths:
        label = depth_sets(building)
        deepest, shallowest = np.zeros(label.max() + 1), np.full(label.max() + 1, np.inf)
        tied = label >= 0
        np.maximum.at(deepest, label[tied], sections.depth[tied])
        np.minimum.at(shallowest, label[tied], sections.depth[tied])
        first = np.flatnonzero(tied)[np.unique(label[tied], return_index=True)[1]]
        high, low = deepest[label[first]], shallowest[label[first]]
        depths = {"deepest": high / _MM, "shallowest": low / _MM}
        yield Finding(rules.EQUAL_DEPTHS, framing.names[first], high - low, _MM, terms=depths)


def depth_sets(building: Building) -> np.ndarray:
    """Return a label for each member, shared by those that must be equally deep; -1 for the others."""
    framing = building.framing
    label = np.full(len(framing.names), -1)
    columns = framing.kind == COLUMN
    plan = np.round(framing.positions[framing.ends[columns, 0], :2] / _MM)
    label[columns] = np.unique(plan, axis=0, return_inverse=True)[1].ravel()
    on_box = framing.incidence((columns & (building.profiles.shape == BOX))[:, None]).sum(axis=1) > 0
    beams = (framing.kind == BEAM) & (on_box[framing.ends] & framing.rigid[:, :, 0]).any(axis=1)
    label[beams] = label.max() + 1 + framing.storey[beams]
    return label
