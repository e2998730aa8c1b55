import ast
import json
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from study_models import BRB, FIXED, REFERENCE, periods_of, portal, quiet_study

import retrofit
from retrofit.exchange import read_opensees
from retrofit.exchange.opensees.script import opensees_script
from retrofit.methods.prepared import Prepared

needs_opensees = pytest.mark.skipif(not find_spec("openseespy"), reason="needs openseespy")
TOLERANCES = {"period": 0.015, "peak_displacement": 0.05, "peak_reaction": 0.06}
TOLERANCES |= {"peak_strain_ratio": 0.08, "cumulative_plastic_ratio": 0.08}
BRACES = {"groups": ["braces"]}
SMALL_BRB = BRACES | BRB | {"area": 200}
WEIGHTY = {"loads": {"dead": {"members": [{"member": "girder", "wz": -40}]}}, "materials__steel__density": 7.85}
FEATURES = {
    "releases and offsets": (portal(members__2__release_i="ry rz", members__0__offset_j=[0.1, 0, -0.3], **WEIGHTY), {}),
    "staged brb": (
        portal(plane="xz", **WEIGHTY),
        {"staged": True, "replace": [SMALL_BRB | {"end_area": 900, "core_length_ratio": 0.5}]},
    ),
    "delayed brb": (portal(), {"replace": [SMALL_BRB | {"device": "delayed-brb", "slip": 1}]}),
    "viscous": (portal(), {"replace": [BRACES | {"device": "viscous", "coefficient": 200}]}),
    "viscoelastic": (
        portal(),
        {
            "replace": [
                BRACES | {"device": "viscoelastic", "stiffness": 5e3, "coefficient": 300, "brace_stiffness": 2e4}
            ]
        },
    ),
    "buckling brace": (portal(sections__tube__diameter=90), {"replace": [BRACES | {"device": "buckling-brace"}]}),
    "hinges": (
        portal(members__2__type="hinged", sections__girder__hinges={"moment_y": 30, "axial_interaction": False}),
        {"remove": [BRACES]},
    ),
    "diaphragm and shear": (portal(diaphragms=[{"z": 3}], sections__column__shear_deformation=True), {}),
    "springs and a turned support": (
        portal(
            supports=[{"node": "A", "fix": FIXED}, {"node": "B", "fix": "x y rx ry rz", "axis_x": [1, 0, 2]}],
            springs=[{"id": "stop", "j": "C", "dof": "x", "type": "gap", "gap": 0.001, "stiffness": 2e4}],
        ),
        {},
    ),
    "modal damping": (portal(), {}),
    "tangent damping and p-delta": (portal(), {"replace": [SMALL_BRB]}),
    "power-law damper": (
        portal(),
        {"replace": [BRACES | {"device": "viscous", "coefficient": 100, "exponent": 0.5, "brace_stiffness": 5e4}]},
    ),
    "restrained column": (portal(), {"replace": [{"members": ["right"]} | BRB | {"device": "brc", "area": 600}]}),
    "staged beam": (
        portal(**WEIGHTY),
        {"add": [{"id": "new", "i": "B", "j": "C", "type": "beam", "section": "tube", "divisions": 2, "staged": True}]},
    ),
    "filled box": (
        portal(
            materials__c={"type": "concrete", "E": 30000, "fc": 30},
            sections__column__fill="c",
            members__0__type="fibre",
        ),
        {},
    ),
    "overlapping constraints": (
        portal(supports__1__fix="z rx ry", diaphragms=[{"z": 3}, {"z": 0}], ties=[{"nodes": ["D", "C"], "dofs": "z"}]),
        {},
    ),
    "angle and ties": (
        portal(
            sections__girder={"shape": "L-200x150x20", "material": "steel"}, ties=[{"nodes": ["C", "D"], "dofs": "x"}]
        ),
        {},
    ),
}
ANALYSES = {
    "modal damping": {"damping": {"type": "modal", "ratio": 0.05, "count": 3}, "free_vibration": 0.2},
    "tangent damping and p-delta": {
        "damping": {"type": "stiffness", "ratio": 0.03, "modes": [1], "tangent": True},
        "geometry": "pdelta",
    },
}
QUICK = ("releases and offsets", "staged brb", "delayed brb", "viscoelastic", "springs and a turned support")


def run_script(study, folder, results=None):
    script = folder / "check.py"
    script.write_text(opensees_script(study, results=results)[0], encoding="utf-8")
    done = subprocess.run([sys.executable, script, folder / "peaks.json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    (peaks,) = json.loads((folder / "peaks.json").read_text())["result"].values()
    return peaks, done.stdout


def errors_against(results, peaks):
    """Return each quantity's largest difference, over the peak in its direction or a fifth of the largest in any."""
    ours = results.isel(scenario=-1, motion=0)
    errors = {"period": abs(ours.period.values[: len(peaks["period"])] / peaks["period"] - 1).max()}
    for quantity in peaks.keys() - {"period"}:
        theirs = np.array(list(peaks[quantity].values()))
        found = ours[quantity].loc[list(peaks[quantity])].values
        scale = np.maximum(theirs.max(axis=0), 0.2 * theirs.max())
        errors[quantity] = (abs((found[:, :3] if found.ndim == 2 else found) - theirs) / scale).max()
    return errors


@needs_opensees
@pytest.mark.parametrize(
    "name", ["pier", *(pytest.param(name, marks=pytest.mark.slow) for name in ("tower", "building", "arch"))]
)
def test_a_reference_studys_script_agrees_with_us(tmp_path, name):
    study = quiet_study(REFERENCE / name)
    results = retrofit.assess(study, scenarios=[study.scenarios[-1].name], jobs=1)
    peaks, printed = run_script(study, tmp_path, results)
    for quantity, error in errors_against(results, peaks).items():
        assert error < (0.015 if name == "tower" else TOLERANCES[quantity]), quantity
    assert f"{results.period.values[0, 0]:13.5g}" in printed.splitlines()[1]


@needs_opensees
@pytest.mark.parametrize(
    "feature", [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in FEATURES]
)
def test_each_feature_has_its_counterpart(tmp_path, feature):
    model, scenario = FEATURES[feature]
    time = np.arange(301) * 0.004
    np.savetxt(tmp_path / "pulse.txt", np.column_stack([time, 8 * np.sin(25 * time) * np.sin(np.pi * time / 1.2)]))
    record = {"file": "pulse.txt", "units": "m/s2"}
    analysis = {"geometry": "corotational", "damping": {"type": "mass", "ratio": 0.03, "periods": [0.2]}}
    if "loads" in model:
        analysis |= {
            "dead_load": "dead",
            "hht_alpha": -0.05,
            "damping": {"type": "rayleigh", "ratio": 0.03, "modes": [1, 2]},
        }
    analysis |= ANALYSES.get(feature, {})
    motions = [{"name": "pulse", "x": record, "y": record | {"scale": 0.1}}]
    tables = {"model": model, "analysis": analysis, "motions": motions, "scenarios": [{"name": "s"} | scenario]}
    study = quiet_study(tables, folder=tmp_path)
    errors = errors_against(retrofit.assess(study, jobs=1), run_script(study, tmp_path)[0])
    assert all(error < TOLERANCES[quantity] for quantity, error in errors.items()), errors


@pytest.mark.parametrize("name", ["pier", "tower", "building", "arch"])
def test_out_and_in_again_gives_the_same_periods(tmp_path, name):
    study = quiet_study(REFERENCE / name)
    (tmp_path / "check.py").write_text(opensees_script(study)[0], encoding="utf-8")
    ours = Prepared(study, study.scenarios[-1]).modes.periods[:6]
    back = periods_of(read_opensees(tmp_path / "check.py", length="m", force="N").model)
    assert back == pytest.approx(ours, rel=1e-6)


def test_a_name_cannot_become_code():
    hostile = '\'"""); import os # coding: rot13 \\'
    model = portal(
        members__3__id=hostile,
        nodes__3__id=hostile,
        members__1__j=hostile,
        members__2__j=hostile,
        members__3__j=hostile,
    )
    scripts = [
        opensees_script(quiet_study({"model": one, "scenarios": [{"name": name, "replace": [BRACES | BRB]}]}))[0]
        for one, name in ((model, hostile), (portal(), "plain"))
    ]
    trees = [list(ast.walk(ast.parse(script.encode()))) for script in scripts]
    assert list(map(type, trees[0])) == list(map(type, trees[1]))
    assert hostile in [node.value for node in trees[0] if isinstance(node, ast.Constant)]
