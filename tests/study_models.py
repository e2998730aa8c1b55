"""Small models and studies for the tests of files and of exchange."""

import copy
import warnings
from pathlib import Path

import pytest

from retrofit import InputError, InputWarning
from retrofit.study import build_design, load_study

REFERENCE = Path(__file__).parent / "reference"
SHARED = Path(__file__).resolve().parents[2] / "shared"
FIXED = "x y z rx ry rz"
PORTAL = {
    "nodes": [
        {"id": "A", "x": 0, "y": 0, "z": 0},
        {"id": "B", "x": 4, "y": 0, "z": 0},
        {"id": "C", "x": 0, "y": 0, "z": 3, "mass": 10},
        {"id": "D", "x": 4, "y": 0, "z": 3, "mass": 10},
    ],
    "members": [
        {"id": "left", "i": "A", "j": "C", "type": "beam", "section": "column", "group": "columns"},
        {"id": "right", "i": "B", "j": "D", "type": "beam", "section": "column", "group": "columns"},
        {"id": "girder", "i": "C", "j": "D", "type": "beam", "section": "girder", "group": "girders"},
        {"id": "brace", "i": "A", "j": "D", "type": "truss", "section": "tube", "group": "braces"},
    ],
    "supports": [{"node": "A", "fix": FIXED}, {"node": "B", "fix": FIXED}],
    "materials": {"steel": {"E": 200000, "fy": 250, "density": 0}},
    "sections": {
        "column": {"shape": "box", "material": "steel", "depth": 300, "width": 300, "tw": 12, "tf": 12},
        "girder": {"shape": "h", "material": "steel", "depth": 400, "width": 200, "tw": 8, "tf": 13},
        "tube": {"shape": "pipe", "material": "steel", "diameter": 114.3, "t": 4.5},
    },
}
BRB = {"device": "brb", "area": 1000, "fy": 250, "E": 200000}


def portal(**tables):
    """Return a braced portal, 4 m by 3 m. Keys such as members__0__type set a value deep inside it."""
    model = copy.deepcopy(PORTAL)
    for path, value in tables.items():
        *parents, last = [int(part) if part.isdigit() else part for part in path.split("__")]
        holder = model
        for part in parents:
            holder = holder[part]
        holder[last] = value
    return model


def quiet_study(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return load_study(source, **options)


def design_of(model=None, study=None, **scenario):
    tables = {"model": model or portal(), "scenarios": [{"name": "s"} | scenario]} | (study or {})
    return build_design(quiet_study(tables), "s")


def problems_of(source, **options):
    with pytest.raises(InputError) as caught:
        quiet_study(source, **options)
    return [str(problem) for problem in caught.value.problems]


def periods_of(model, count=6):
    import fe_core

    return fe_core.modal_analysis(fe_core.Structure(design_of(model).model), count).periods[:count]


def summary(design):
    """Return what a design holds, in a form that compares by value."""
    sections = {name: info.section and info.section.properties.area for name, info in design.members.items()}
    members = {
        name: (m.i, m.j, getattr(m, "up", None), getattr(m, "divisions", 1)) for name, m in design.model.members.items()
    }
    nodes = {
        name: tuple(round(value, 9) for value in (*node.position, node.mass))
        for name, node in design.model.nodes.items()
    }
    return nodes, members, sections, design.model.supports, design.groups
