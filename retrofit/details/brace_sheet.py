"""The calculation sheet of a brace: core, slip, restrainer and joint."""

import math

from retrofit.details.joint import BEARING_FACTOR, Joint
from retrofit.details.resolve import Brace, PeakForces
from retrofit.details.sheet import Part, Quantity

UNCONFIRMED = "unconfirmed"
_TEAR_OUTS = {
    "inner": ("between the bolt lines", "({nl} - 1) × ({g} - {φ}) × {tg}", "2 × ({e1} + ({nb} - 1) × {p1}) × {tg}"),
    "outer": ("outside the bolt lines", "(2 × {e2} - {φ}) × {tg}", "2 × ({e1} + ({nb} - 1) × {p1}) × {tg}"),
    "end": ("ahead of each bolt", "0", "2 × {nl} × ({e1} + ({nb} - 1) × min({e1}, {p1} - {φ} / 2)) × {tg}"),
}
_JOINT_INPUTS = (
    ("bolt", "Bolt", "db", "mm"),
    ("hole", "Hole", "φ", "mm"),
    ("slot", "Slot", "ℓ", "mm"),
    ("lines", "Bolt lines", "nl", ""),
    ("bolts_per_line", "Bolts in a line", "nb", ""),
    ("shear_planes", "Shear planes", "m", ""),
    ("pitch", "Pitch", "p", "mm"),
    ("gauge", "Gauge", "g", "mm"),
    ("end_distance", "End distance", "e0", "mm"),
    ("edge_distance", "Edge distance", "e2", "mm"),
    ("bolt_fy", "Bolt yield", "σby", "MPa"),
    ("net_area", "Core's net area", "An", "mm²"),
    ("core_fy", "Core's yield at the joint", "σy", "MPa"),
    ("gusset_thickness", "Gusset", "tg", "mm"),
    ("gusset_fy", "Gusset yield", "σgy", "MPa"),
)


def brace_part(title: str, brace: Brace, analysed: PeakForces | None = None) -> Part:
    """Return a brace's calculation, with the peak forces of its analyses if it has any."""
    part = Part(title)
    _core(part, brace)
    _forces(part, brace, analysed)
    if brace.joint:
        for key, name, symbol, unit in _JOINT_INPUTS:
            part.given(name, symbol, getattr(brace.joint, key), unit)
    if brace.core.slip:
        _slip(part, brace)
    _restrainer(part, brace)
    if brace.joint and brace.detail.joint:
        _joint_strengths(part, brace.joint)
        _joint_checks(part, brace.joint, brace.core.yield_force, brace.detail.joint.design_factor)
    if brace.connection_capacity:
        part.given("Capacity of the connection and its members", "Nc", brace.connection_capacity, "kN")
        part.step("Greater force", "Nmax = max({Nt}, {Ncu})", max(part.symbols["Nt"], part.symbols["Ncu"]), "")
        part.check("Connection and adjoining members", "Nmax", "Nc", "capacity design")
    elif not brace.joint:
        part.skip("Connections", "no joint or connection_capacity is given; design them for Nt and Ncu")
    return part


def _core(part: Part, brace: Brace) -> None:
    core, outline = brace.core, brace.outline
    part.given("Core area", "A", core.area, "mm²")
    part.given("Design strength", "F", core.yield_stress, "MPa")
    part.given("Modulus", "E", core.modulus, "MPa")
    part.given("Brace length", "L", brace.length, "mm")
    part.given("Yielding length", "Lp", core.length, "mm")
    part.step("Nominal yield force", "N0 = {A} × {F}", Quantity(core.yield_force, "kN"), "Sakai, Table 5")
    springs = [("Core", "Kp = {E} × {A} / {Lp}", core.modulus * core.area / core.length)]
    if outline and outline.end_area:
        part.given("Each taper", "Lt", outline.taper_length, "mm")
        part.given("End area", "Aj", outline.end_area, "mm²")
        springs.append(("Taper", "Kt = {E} × ({Aj} - {A}) / (2 × {Lt} × ln({Aj} / {A}))", outline.taper_stiffness))
        springs.append(("End", "Kj = {E} × {Aj} / ({L} - {Lp} - 2 × {Lt})", outline.end_stiffness))
    elif core.end_flexibility:
        springs.append(("End", "Kj", 1 / core.end_flexibility))
    springs = [spring for spring in springs if math.isfinite(spring[-1])]
    for name, equation, stiffness in springs:
        part.step(f"{name} stiffness", equation, Quantity(stiffness, "kN/mm"), "elastic bar")
    series = " + ".join(f"1 / {{{spring[1][:2]}}}" for spring in springs)
    equation, scope = (f"K = 1 / ({series})", "") if len(springs) > 1 else ("K = {Kp}", "all but the core is rigid")
    part.step("Brace stiffness", equation, Quantity(core.law.stiffness, "kN/mm"), "Sakai, eq. 4", scope)
    part.step("Yield displacement", "δy = {N0} / {K}", Quantity(core.yield_force / core.law.stiffness, "mm"), "")


def _forces(part: Part, brace: Brace, analysed: PeakForces | None) -> None:
    factors = brace.overstrength
    part.given("Material factor", "Ry", factors.material)
    part.given("Hardening factor", "ω", factors.hardening)
    part.given("Compression factor", "β", factors.compression)
    expected = Quantity(factors.material * brace.core.yield_force, "kN")
    part.step("Expected yield force", "Ny = {Ry} × {N0}", expected, "Sakai, eq. 5")
    tension, compression = "{ω} × {Ny}", "{β} × {ω} × {Ny}"
    if analysed:
        part.given("Analysed peak tension", "Na+", analysed.tension, "kN")
        part.given("Analysed peak compression", "Na-", analysed.compression, "kN")
        tension, compression = f"max({tension}, {{Na+}})", f"max({compression}, {{Na-}})"
    forces, source = brace.design_forces(analysed or PeakForces()), "adjusted brace strength, AISC 341"
    scope = "ω and β should come from the maker's tests"
    part.step("Tension on the connections", f"Nt = {tension}", Quantity(forces.tension, "kN"), source, scope)
    part.step("Compression on them", f"Ncu = {compression}", Quantity(forces.compression, "kN"), source, scope)


def _slip(part: Part, brace: Brace) -> None:
    if joint := brace.joint:
        slip = Quantity(joint.slot + joint.hole - 2 * joint.bolt, "mm")
        part.step("Slip to each side", "δd = {ℓ} - {db} + ({φ} - {db})", slip, "Sakai, eq. 2", "slots at both ends")
    else:
        part.given("Slip to each side", "δd", brace.core.slip, "mm")


def _restrainer(part: Part, brace: Brace) -> None:
    restrainer, detail = brace.restrainer, brace.detail.restrainer
    if restrainer is None or detail is None:
        part.skip("Restrainer's overall buckling", "no restrainer is given")
        return
    part.given("Restrainer's rigidity", "EI", restrainer.flexural_rigidity, "kN·m²")
    part.given("Restrainer's yield moment", "My", restrainer.yield_moment, "kN·m")
    part.given("Buckling length", "Lk", restrainer.length, "mm")
    part.given("Bow", "a", restrainer.bow, "mm")
    part.given("Clearance on each side", "s", restrainer.clearance, "mm")
    part.given("Eccentricity", "e", restrainer.eccentricity, "mm")
    part.given("Safety factor", "ν", detail.safety_factor)
    euler, strength = Quantity(restrainer.euler_load, "kN"), Quantity(restrainer.buckling_strength, "kN")
    part.step("Restrainer's Euler load", "NE = π² × {EI} / {Lk}²", euler, "Euler", "pinned ends that do not sway")
    equation = "Ncr = 1 / (1 / {NE} + ({a} + 2 × {s} + {e}) / {My})"
    scope = "overall buckling only: not the necks, the gussets or local bulging"
    part.step("Force that yields the restrainer", equation, strength, f"Takeuchi; Usami ({UNCONFIRMED})", scope)
    part.check("Restrainer under the greatest force", "Ncu", "Ncr", f"Takeuchi ({UNCONFIRMED})")
    factored = Quantity(detail.safety_factor * brace.core.yield_force, "kN")
    part.step("Factored yield force", "Nν = {ν} × {N0}", factored, f"Usami ({UNCONFIRMED})")
    part.check("Restrainer's safety factor", "Nν", "Ncr", f"Usami ({UNCONFIRMED})")


def _joint_strengths(part: Part, joint: Joint) -> None:
    def force(title: str, equation: str, value: float, number: int, scope: str = "") -> None:
        part.step(title, equation, Quantity(value, "kN"), f"Sakai, eq. {number}", scope)

    bolts = "Py1 = {nl} × {nb} × {m} × {σby} / √(3) × π × {db}² / 4"
    force("Bolts in shear", bolts, joint.bolt_strength, 8, "shanks, not threads, in the shear planes")
    force("Core's net section", "Py2 = {An} × {σy}", joint.net_section_strength, 9)
    source = "inferred from Sakai, Figure 13"
    part.step("End distance of a bearing bolt", "e1 = {e0} - ({ℓ} - {φ}) / 2", Quantity(joint.end_length, "mm"), source)
    if joint.bolts_per_line > 1:
        part.step("Pitch less the slot", "p1 = {p} - ({ℓ} - {φ})", Quantity(joint.inner_length, "mm"), source)
    else:
        part.symbols["p1"] = part.symbols["e1"]
    for mode in joint.tear_outs:
        where, tension, shear = _TEAR_OUTS[mode]
        equation = f"Py3,{mode} = ({tension} + 0.5 × {shear}) × {{σgy}}".replace("(0 + ", "(")
        force(f"Gusset tears out {where}", equation, joint.tear_out_strength(mode), 10)
    modes = "".join(f", {{Py3,{mode}}}" for mode in joint.tear_outs)
    force("Joint's yield strength", f"jNy = min({{Py1}}, {{Py2}}{modes})", joint.yield_strength, 7)
    bearing = f"Pb = {{nl}} × {{nb}} × {BEARING_FACTOR} × {{σgy}} × {{tg}} × {{db}}"
    force("Slots in bearing", bearing, joint.bearing_strength, 11, "tested with 10 M20 bolts in a 14 mm gusset")


def _joint_checks(part: Part, joint: Joint, yield_force: float, factor: float) -> None:
    design = Quantity(factor * yield_force, "kN")
    part.step("Joint's design force", f"jNmax = {factor:g} × {{N0}}", design, "Sakai, section 6 and Table 5")
    part.check("Joint stays elastic", "jNmax", "jNy", "Sakai, eq. 6")
    part.check("Bearing", "jNmax", "Pb", "Sakai, eq. 11")
    part.step("Joint's strength in tension", "Pt = min({jNy}, {Pb})", Quantity(joint.tension_strength, "kN"), "")
    part.step("In compression", "Pc = min({Py1}, {Pb})", Quantity(joint.compression_strength, "kN"), "")
    part.check("Joint under the greatest tension", "Nt", "Pt", "capacity design")
    part.check("Joint under the greatest compression", "Ncu", "Pc", "capacity design")
