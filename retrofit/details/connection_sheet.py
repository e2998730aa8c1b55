"""The calculation sheet of CFT connections."""

from statistics import mean, stdev

from retrofit.details import cft
from retrofit.details.cft import Connection
from retrofit.details.schema import ConnectionDetail
from retrofit.details.sheet import Part, Quantity, Table
from retrofit.study.units import Units

INFERRED = "inferred from Kanno, Table 4"
_INPUTS = (
    ("tube_width", "Tube width", "D", "mm"),
    ("tube_thickness", "Tube wall", "tc", "mm"),
    ("tube_fy", "Tube yield", "fyt", "MPa"),
    ("tube_fu", "Tube tensile strength", "fut", "MPa"),
    ("diaphragm_thickness", "Diaphragm", "td", "mm"),
    ("diaphragm_fy", "Diaphragm yield", "fyd", "MPa"),
    ("diaphragm_fu", "Diaphragm tensile strength", "fud", "MPa"),
    ("opening", "Opening", "S", "mm"),
    ("air_hole", "Air hole", "d", "mm"),
    ("stiffener_depth", "Stiffener depth", "hr", "mm"),
    ("stiffener_width", "Stiffener width", "br", "mm"),
    ("stiffener_thickness", "Stiffener thickness", "tr", "mm"),
    ("flange_width", "Beam flange", "B", "mm"),
    ("fc", "Concrete", "f'c", "MPa"),
)
_WIDE_STIFFENER = "{fc} × {Ld} × ((2 - {Y1} / {Y0}) × (({hr} - {td}) / 2 + √({X}² + {Y0}²) / 3) + {B} / 2)"
_NARROW_STIFFENER = (
    "{fc} × (({Ld} - {e}) × ({hr} - {td}) / 2 + {Ld} × {br} / 2"
    " + {Ld} / 3 × (√((1 + {e}² / {Ld}²) × {X}² + {Y0}²) - {e} × {X} / {Ld} + 2 × {e}))"
)


def connection_part(title: str, joint: Connection, strength: str, force: float | None) -> Part:
    """Return the calculation of a connection, with the check of the flange's `force` if there is one."""
    part = Part(f"{title}, {joint.axis} axis")
    for key, name, symbol, unit in _INPUTS:
        part.given(name, symbol, getattr(joint, key), unit)
    _lengths(part, joint)
    _resistances(part, joint)
    _strengths(part, joint)
    if force is not None:
        part.given("Flange tension", "T", force, "kN")
        limit, outside = "Py" if strength == "yield" else "Pu", joint.outside_tests
        part.check(f"Flange against the {strength} strength", "T", limit, "Kanno", outside and f"untested: {outside}")
    return part


def _lengths(part: Part, joint: Connection) -> None:
    def length(title: str, equation: str, value: float, entered: float | None = None) -> None:
        shown = equation.partition(" = ")[0] if entered else equation
        part.step(title, shown, Quantity(value, "mm"), "entered" if entered else INFERRED)

    length("Flange edge to the wall's centre", "Y = ({D} - {B} - {tc}) / 2", joint.y)
    length("Flange edge to the wall", "Y0 = ({D} - {B}) / 2 - {tc}", joint.y0)
    if joint.stiffener_depth:
        length("Stiffener end to the wall", "Y1 = ({D} - {br}) / 2 - {tc}", joint.y1)
    length("Reach of a diaphragm", "Ld = ({D} - {S}) / 2 - {tc}" + " - {tr}" * joint.anchored, joint.reach, joint.ld)
    if joint.axis == "strong":
        length("Length of the shear zone", f"L2 = {{Y{int(joint.stiffener_depth > 0)}}}", joint.strong_l2, joint.l2)
        length("Flange width on a diaphragm", "Y4 = ({B} - {S}) / 2", joint.strong_y4, joint.y4)
    height = "X" if joint.anchored else "X = √({Y} × (2 × {Y} + {B}) / 2)"
    part.step("Height of the yield lines", height, Quantity(joint.x, "mm"), "the least of the upper bound")


def _resistances(part: Part, joint: Connection) -> None:
    diaphragm, tube, concrete = (Quantity(force, "kN") for force in joint.parts)
    weak = joint.axis == "weak"
    width = "({Ld} - π × {d}² / (4 × {Y0}))" if weak else "(({Ld} + √({Ld}² + {L2}²)) / 2 + {Y4})"
    part.step("Diaphragm", f"Pd = {width} × {{td}} × {{fyd}}", diaphragm, f"Kanno, eq. {12 if weak else 27}")
    wall = "Pt = {tc}² × {fyt} × ((2 × {Y} + {B}) / {X} + (2 × {X} + {hr}) / {Y})"
    part.step(
        "Tube wall", wall if joint.anchored else wall.replace("hr", "td"), tube, f"Kanno, eq. {13 if weak else 28}"
    )
    if not joint.anchored:
        return
    effective = Quantity(joint.effective_fc, "MPa")
    part.step("Effective concrete strength", "fc = (0.7 - {f'c} / (200 MPa)) × {f'c}", effective, "Kanno, eq. 3")
    if joint.stiffener_width >= joint.flange_width:
        part.step("Concrete", f"Pc = {_WIDE_STIFFENER}", concrete, "Kanno, eq. 14", "br ≥ B")
    else:
        part.step("Flange beyond the stiffener", "e = {Y1} - {Y0}", Quantity(joint.y1 - joint.y0, "mm"), INFERRED)
        part.step("Concrete", f"Pc = {_NARROW_STIFFENER}", concrete, "Kanno, eq. 16, restored from Table 4", "br < B")


def _strengths(part: Part, joint: Connection) -> None:
    def weighted(factors: cft.Parts, *terms: str) -> str:
        return " + ".join(
            f"{factor} × {term}" for factor, term in zip(factors, terms[: 2 + joint.anchored], strict=False)
        )

    tested = "; ".join(f"{extent.name} {extent.span}" for extent in joint.extents)
    scope = f"OUTSIDE THE TESTS: {joint.outside_tests}" if joint.outside_tests else f"inside the tests: {tested}"
    weak = joint.axis == "weak"
    at_yield = weighted(cft.YIELD_FACTORS[joint.axis], "{Pd}", "{Pt}", "{Pc}")
    source = "Kanno, eqs. 18 and 20" if weak else "Kanno, eqs. 30 and 32, fitted to one specimen"
    part.step("Yield strength", f"Py = {at_yield}", Quantity(joint.yield_strength, "kN"), source, scope)
    ultimate = weighted(cft.ULTIMATE_FACTORS[joint.axis], "{Pd} × {fud} / {fyd}", "{Pt} × {fut} / {fyt}", "{Pc}")
    source = "Kanno, eqs. 19 and 21" if weak else "Kanno, eqs. 31 and 32, fitted to one specimen"
    if not joint.stiffener_depth:
        ultimate = f"{cft.UNSTIFFENED_FACTOR} × ({ultimate})"
        source += f"; {cft.UNSTIFFENED_FACTOR} is inferred from the one specimen with no stiffener"
    scope = "as for the yield strength; no tension in the column"
    part.step("Ultimate strength", f"Pu = {ultimate}", Quantity(joint.ultimate_strength, "kN"), source, scope)


def connection_table(joints: list[tuple[ConnectionDetail, Connection]], units: Units) -> Table:
    """Return a row for each connection, with its test values and their ratios to the calculation where given."""
    tested = any(detail.tested_yield or detail.tested_ultimate for detail, _ in joints)
    ratios: dict[str, list[float]] = {"yield": [], "ultimate": []}
    rows = []
    for detail, joint in joints:
        calculated = (joint.yield_strength, joint.ultimate_strength)
        tests = [force and force * units.factor("force") for force in (detail.tested_yield, detail.tested_ultimate)]
        row = [detail.name, *(f"{force / 1e3:.0f}" for force in calculated)]
        if tested:
            row += [f"{test / 1e3:.0f}" if test else "" for test in tests]
            for kind, test, force in zip(ratios, tests, calculated, strict=True):
                row.append(f"{test / force:.2f}" if test else "")
                ratios[kind] += [test / force] if test else []
        rows.append([*row, "outside" if joint.outside_tests else "inside"])
    header = ["Name", "Yield (kN)", "Ultimate (kN)"]
    header += ["Test yield (kN)", "Test ultimate (kN)", "Yield ratio", "Ultimate ratio"] * tested
    summaries = [
        f"{kind}, mean {mean(found):.2f} and coefficient of variation {stdev(found) / mean(found):.3f}"
        for kind, found in ratios.items()
        if len(found) > 1
    ]
    note = f"Test over calculated: {'; '.join(summaries)}." if summaries else ""
    return Table("CFT connections", [*header, "Tested range"], rows, note)
