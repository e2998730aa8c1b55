"""The text of each check."""

from functools import partial

from retrofit.findings import Rule

_rule = partial(Rule, combine="maximum")  # Directions are never averaged.
_PAPER = "Takagi et al. 2021"
_SHAPES = "Box, H and pipe sections, loaded at their nodes."


def _stress(title: str) -> Rule:
    formula = "max(axial {axial:.3f} + bending {bending:.3f}, shear with its normal stress {shear:.3f}) ≤ 1"
    return _rule("stress", title, formula, f"AIJ Design Standard for Steel Structures; {_PAPER}, Table A2, 1", _SHAPES)


LONG_TERM_STRESS = _stress("Long-term stress")
SHORT_TERM_STRESS = _stress("Short-term stress")
BRB_ELASTIC = _rule(
    "brb_elastic",
    "BRB elastic under the design earthquake",
    "|gravity {gravity:.0f} kN ± earthquake {earthquake:.0f} kN| ≤ yield force",
    f"{_PAPER}, section 2.1",
    units="N",
)
WIDTH_THICKNESS = _rule(
    "width_thickness",
    "Width-thickness rank",
    "width / thickness of the worse plate ≤ the rank's limit for F = {strength:.0f} MPa",
    f"Notification 1792; {_PAPER}, Table A2, 2",
    "205 ≤ F ≤ 375 MPa.",
)
FLANGE_TO_WEB = _rule(
    "flange_to_web",
    "Beam flange against web",
    "{factor:g} × web {web:g} mm ≤ flange {flange:g} mm",
    f"{_PAPER}, Table A2, 3",
    units="m",
)
COLUMN_TO_BEAM = _rule(
    "column_to_beam",
    "Column to beam strength",
    "{factor:g} × ΣMp of beams {beams:.0f} kN m / ΣMp of columns {columns:.0f} kN m ≤ 1",
    f"{_PAPER}, Table A2, 4",
    "The moment joints of each floor under the roof; no reduction for axial force.",
)
DEFLECTION = _rule(
    "deflection",
    "Long-term deflection",
    "sag from the chord ≤ span {span:.2f} m / {divisor:.0f}",
    f"{_PAPER}, Table A2, 5",
    units="m",
)
DESIGN_DRIFT = _rule(
    "design_drift",
    "Drift under the design earthquake",
    "largest drift angle of any column at C0 = {c0:g} ≤ 1/{divisor:.0f}",
    f"{_PAPER}, Table A2, 6",
    units="rad",
)
EQUAL_DEPTHS = _rule(
    "equal_depths",
    "Equal depths",
    "depth {deepest:g} mm - depth {shallowest:g} mm ≤ 1 mm",
    f"{_PAPER}, Table A2, 8 to 10",
    "Along each column, and among a floor's beams that are rigidly joined to box columns.",
    units="m",
)
LIMIT_STRENGTH = _rule(
    "limit_strength",
    "Limit strength",
    "demand p q Z Gs S0({period:.2f} s) × Fh {fh:.3f} = {demand:.2f} m/s² / capacity {capacity:.2f} m/s² ≤ 1, "
    "at the safety limit (drift {drift:.2f} %)",
    f"Notification 1457; {_PAPER}, section 2.2",
    "Buildings up to 60 m that respond in their first mode; Gs by the simplified rule.",
)
EARLY_BUCKLING = _rule(
    "early_buckling",
    "No buckling before the safety drift",
    "axial and bending stress ratios against 1.1 × the short-term allowable stresses ≤ 1, up to a drift of {drift:g} %",
    f"{_PAPER}, section 2.2 (d)",
    "A beam that can form hinges counts its axial force only.",
)
ULTIMATE_STRENGTH = _rule(
    "ultimate_strength",
    "Ultimate lateral strength",
    "Ds {ds:.2f} × Fes {fes:.2f} × Qud {elastic:.0f} kN ≤ Qu",
    "Notification 1792",
    "Moment frames, with or without BRBs, which are taken as rank BA.",
    units="N",
)
