"""SAP2000 text files written for the tests."""

from itertools import pairwise

KIP, INCH = 4448.2216152605, 0.0254
UNITS = {
    "Kip, in, F": (KIP, INCH),
    "KN, m, C": (1e3, 1),
    "Tonf, cm, C": (9806.65, 0.01),
    "lb, ft, F": (KIP / 1e3, 0.3048),
}
FIXED = dict.fromkeys(("U1", "U2", "U3", "R1", "R2", "R3"), True)


def s2k_text(tables, units="KN, m, C", comma=False, wrap=240, newline="\n"):
    def field(key, value):
        if isinstance(value, bool):
            return f"{key}={'Yes' if value else 'No'}"
        text = value if isinstance(value, str) else repr(value).upper().replace(".", "," if comma else ".")
        return f'{key}="{text}"' if " " in text else f"{key}={text}"

    lines = ["File model.s2k was saved on m/d/yy at h:mm:ss", " "]
    control = [{"ProgramName": "SAP2000", "LicenseNum": "SECRET-4711", "CurrUnits": units}]
    for name, rows in ({"PROGRAM CONTROL": control} | tables).items():
        lines.append(f'TABLE:  "{name}"')
        for row in rows:
            lines.append("")
            for text in (field(key, value) for key, value in row.items()):
                if lines[-1].strip() and len(lines[-1] + text) > wrap:
                    lines[-1:] = [f"{lines[-1]} _", "     "]
                lines[-1] += f"   {text}"
        lines.append(" ")
    return newline.join([*lines, "END TABLE DATA", ""])


def seven_storeys(units):
    """The two-bay frame of SAP2000's example 1 (1997), whose data are in kips and inches."""
    force, length = KIP / UNITS[units][0], INCH / UNITS[units][1]
    heights = [0, 162, 324, 480, 636, 792, 948, 1104]
    columns = [(84.4, 3910), (72.3, 3230), (62.1, 2670), (51.7, 2150)]
    beams = [(47.1, 5120)] * 2 + [(38.3, 4020)] * 2 + [(32.5, 3330)] * 3
    frames = []
    for floor, part in enumerate([0, 0, 0, 1, 1, 2, 2], 1):
        frames += [(f"{line}{floor - 1}", f"{line}{floor}", columns[part + (line != "B")]) for line in "ABC"]
        frames += [(f"{a}{floor}", f"{b}{floor}", beams[floor - 1]) for a, b in pairwise("ABC")]
    return {
        "ACTIVE DEGREES OF FREEDOM": [{"UX": True, "UY": False, "UZ": True, "RX": False, "RY": True, "RZ": False}],
        "JOINT COORDINATES": [
            {"Joint": f"{line}{floor}", "CoordSys": "GLOBAL", "XorR": 360 * k * length, "Y": 0, "Z": z * length}
            for floor, z in enumerate(heights)
            for k, line in enumerate("ABC")
        ],
        "CONNECTIVITY - FRAME": [{"Frame": k, "JointI": i, "JointJ": j} for k, (i, j, _) in enumerate(frames)],
        "FRAME SECTION ASSIGNMENTS": [{"Frame": k, "AnalSect": f"W {one[1]}"} for k, (*_, one) in enumerate(frames)],
        "FRAME SECTION PROPERTIES 01 - GENERAL": [
            {"SectionName": f"W {inertia}", "Material": "STEEL", "Shape": "General", "Area": area * length**2}
            | {"TorsConst": 0, "I33": inertia * length**4, "I22": 0, "AS2": 0, "AS3": 0}
            for area, inertia in sorted({*columns, *beams})
        ],
        "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": [
            {"Material": "STEEL", "UnitWeight": 0, "UnitMass": 0, "E1": 29500 * force / length**2, "U12": 0.3}
        ],
        "JOINT RESTRAINT ASSIGNMENTS": [{"Joint": f"{line}0"} | FIXED for line in "ABC"],
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": [{"Name": "FLOORS", "Axis": "Z", "MultiLevel": True}],
        "JOINT CONSTRAINT ASSIGNMENTS": [
            {"Joint": f"{line}{k}", "Constraint": "FLOORS"} for k in range(1, 8) for line in "ABC"
        ],
        "JOINT ADDED MASS ASSIGNMENTS": [{"Joint": f"B{k}", "Mass1": 0.49 * force / length} for k in range(1, 8)],
        "LOAD PATTERN DEFINITIONS": [{"LoadPat": "LAT", "SelfWtMult": 0}],
        "JOINT LOADS - FORCE": [
            {"Joint": f"A{k}", "LoadPat": "LAT", "CoordSys": "GLOBAL", "F1": load * force}
            for k, load in enumerate([2.5, 5, 7.5, 10, 12.5, 15, 20], 1)
        ],
    }


def cantilever(section=(), **tables):
    """A concrete beam 4 m along X, 0.5 m deep and 0.3 m wide, in kN and m. Underscores stand for spaces."""
    rectangle = {"SectionName": "R", "Material": "C", "Shape": "Rectangular", "t3": 0.5, "t2": 0.3, "Area": 0.15}
    rectangle |= {"TorsConst": 0.003, "I33": 0.003125, "I22": 0.001125, "AS2": 0, "AS3": 0}
    return {
        "JOINT COORDINATES": [{"Joint": k + 1, "XorR": 4 * k, "Y": 0, "Z": 0} for k in (0, 1)],
        "CONNECTIVITY - FRAME": [{"Frame": 1, "JointI": 1, "JointJ": 2}],
        "FRAME SECTION ASSIGNMENTS": [{"Frame": 1, "AnalSect": "R", "MatProp": "Default"}],
        "FRAME SECTION PROPERTIES 01 - GENERAL": [rectangle | dict(section)],
        "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": [
            {"Material": "C", "UnitWeight": 24.516625, "UnitMass": 2.5, "E1": 3e7, "G12": 1.25e7, "U12": 0.2}
        ],
        "JOINT RESTRAINT ASSIGNMENTS": [{"Joint": 1} | FIXED],
        "LOAD PATTERN DEFINITIONS": [{"LoadPat": "P", "SelfWtMult": 0}, {"LoadPat": "DEAD", "SelfWtMult": 1}],
    } | {name.replace("__", " - ").replace("_", " "): rows for name, rows in tables.items()}
