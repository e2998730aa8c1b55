"""Read a SAP2000 text file (.s2k or .$2k) as a model."""

import re
from pathlib import Path

from fe_core.model import DOFS
from retrofit.errors import refuse
from retrofit.exchange.conversion import Conversion, Draft
from retrofit.exchange.sap2000.frames import FrameReader
from retrofit.exchange.sap2000.joints import GLOBAL_DOFS, Joints
from retrofit.exchange.sap2000.links import read_links
from retrofit.exchange.sap2000.loads import LoadReader, read_mass_source
from retrofit.exchange.sap2000.sections import Sections
from retrofit.exchange.sap2000.tables import Tables, parse_tables
from retrofit.reading.paths import read_bytes
from retrofit.reading.text import decode_or_guess
from retrofit.study.geometry import SAME_LEVEL

# A table that matches none of these is taken to affect the structure.
_HARMLESS = {
    "analysis cases, functions and results are left out; a study sets the analysis": (
        r"(LOAD|ANALYSIS) CASE|CASE |FUNCTION|ANALYSIS OPTIONS|AUTO COMBINATION|NAMED SET|SECTION CUT"
        r"|GENERALIZED DISP"
        r"|MODAL |ELEMENT |BASE REACTIONS|ASSEMBLED JOINT|OBJECTS AND ELEMENTS|JOINT (DISP|REAC|VELO|ACCE)"
        r"|MATERIAL LIST|GROUPS - MASSES|RESPONSE SPECTRUM MODAL|VEHICLE|LANE |BUCKLING FACTORS"
    ),
    "definitions that nothing converted uses are left out": (
        r"(AREA|CABLE|TENDON) SECTION (PROPERT|DEFINITIONS)|(SOLID|LINK) PROPERTY DEFINITIONS|FREQ.* DEP.* LINK PROP"
        r"|MATERIAL PROPERTIES|FRAME SECTION PROPERTIES|SECTION DESIGNER|REBAR SIZES|HINGES? (DEF|PROP)|AUTO WAVE -"
        r"|JOINT PATTERN|.*NAMED (PROPERTY )?(MODIFIER|RELEASE)|GROUPS - DEFINITIONS"
    ),
    "design, drawing and output settings are left out": (
        r"PREFERENCES|OVERWRITES|OPTIONS|GRID|GENERAL GRID|PROJECT INFORMATION|DATABASE|NAMED VIEW|.*DESIGN"
        r"|FRAME (OUTPUT STATION|LOAD TRANSFER|END SKEW|FIREPROOF.* PREF)|JOINT MERGE|BRIDGE PREFERENCES|TABLES AUTO"
    ),
}
_PLAIN_NAMES = {
    "CONNECTIVITY - AREA": "shells and other area objects",
    "CONNECTIVITY - CABLE": "cables",
    "CONNECTIVITY - TENDON": "tendons",
    "CONNECTIVITY - SOLID": "solids",
}


def read_sap2000(path: str | Path, *, skip_unsupported: bool = False) -> Conversion:
    """Return the model of a SAP2000 text file, in the default units.

    What affects stiffness, mass or load and cannot be carried over raises `InputError`, unless it is to be skipped.
    """
    path = Path(path)
    text, guess = decode_or_guess(read_bytes(path), path.name)
    tables, draft = parse_tables(text, path.name), Draft(path.name)
    joints, source = Joints(tables, draft), read_mass_source(tables)
    if not draft.positions:
        raise refuse(path.name, "has no JOINT COORDINATES.", "Export all model definition tables.")
    _read_active(tables, draft)
    sections = Sections(tables, draft, source.elements)
    frames = FrameReader(joints, sections).read()
    read_links(joints, source.elements)
    joints.read_restraints()
    joints.read_springs()
    joints.read_constraints()
    own = {name: masses.copy() for name, masses in draft.masses.items()}
    joints.read_masses(sections.densities())
    if not source.added:
        draft.masses.clear()
        draft.masses.update(own)
        draft.remark("the mass source leaves out added masses")
    joints.hold_floor_joints()
    LoadReader(joints, frames).read(source)
    sections.remark_unused()
    _add_levels(draft)
    _account_for_the_rest(tables, draft)
    converted = draft.finish(skip_unsupported, "Remove these in SAP2000, or go on without them: --skip-unsupported.")
    if guess:
        guess.warn_if_used(repr(converted.model))
    return converted


def _read_active(tables: Tables, draft: Draft) -> None:
    for row in tables.take("ACTIVE DEGREES OF FREEDOM"):
        active = [dof for dof, key in zip(DOFS, GLOBAL_DOFS, strict=True) if row.flag(key, default=True)]
        if not active:
            raise refuse(row.where, "no degree of freedom is active.", "Mend it in SAP2000.")
        if len(active) < len(DOFS):
            draft.tables["active"] = " ".join(active)


def _add_levels(draft: Draft) -> None:
    """Take the lowest support and the diaphragms as the levels of the storeys."""
    used = draft.connected()
    floors = sorted(float(draft.positions[floor["nodes"][0]][2]) for floor in draft.tables["diaphragms"])
    bases = [float(draft.positions[row["node"]][2]) for row in draft.tables["supports"] if row["node"] in used]
    for z in sorted([min(bases), *floors]) if floors and bases else ():
        if not draft.tables["levels"] or z > draft.tables["levels"][-1] + 2 * SAME_LEVEL:
            draft.tables["levels"].append(z)


def _account_for_the_rest(tables: Tables, draft: Draft) -> None:
    for name, rows in tables.left().items():
        if remark := next((text for text, pattern in _HARMLESS.items() if re.match(pattern, name)), None):
            draft.remark(remark, name)
        else:
            draft.omit(f"{_PLAIN_NAMES.get(name, f'the table {name}')}, {len(rows)} row{'s' * (len(rows) > 1)}")
