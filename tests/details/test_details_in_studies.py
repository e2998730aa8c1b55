"""A one-storey braced portal, with its details checked inside an assessment and its cores sized."""

import math

import numpy as np
import pytest
import rainflow

import fe_core
from retrofit.details.fatigue import CURVES
from retrofit.details.scenario_sheet import ScenarioSheet
from retrofit.details.sizing import size_cores, sizing_parts
from retrofit.errors import InputError
from retrofit.evaluation import Request, evaluate
from retrofit.study import load_study

BRB = {"groups": ["braces"], "device": "brb", "area": 2240, "fy": 325, "E": 205000}
DELAYED = BRB | {"device": "delayed-brb", "slip": 12.5}
RESTRAINER = {"width": 200, "t": 9, "fy": 235, "clearance": 1}
JOINT = {"bolt": 20, "hole": 22, "slot": 30.5, "lines": 2, "bolts_per_line": 5, "pitch": 80, "gauge": 80}
JOINT |= {"end_distance": 50, "edge_distance": 60, "shear_planes": 2, "bolt_fy": 420, "net_area": 3193}
JOINT |= {"core_fy": 353, "gusset_thickness": 14, "gusset_fy": 353}
CFT = {"name": "J1", "groups": ["beam"], "axis": "weak", "tube_width": 500, "tube_thickness": 16.1, "tube_fy": 356}
CFT |= {"tube_fu": 527, "diaphragm_thickness": 16.5, "diaphragm_fy": 346, "diaphragm_fu": 528, "opening": 100}
CFT |= {"air_hole": 32, "stiffener_depth": 100, "stiffener_width": 278, "stiffener_thickness": 25.4}
CFT |= {"flange_width": 250, "fc": 39.6}
PUSH = {"method": "pushover", "pushover": {"pattern": "load", "load": "wind", "node": "C", "target": 0.04}}


@pytest.fixture
def portal(tmp_path):
    time = np.arange(0, 4, 0.005)
    np.savetxt(tmp_path / "sine.csv", np.c_[time, 9 * np.sin(9 * time) * np.minimum(time, 1)], delimiter=",")

    def build(device=BRB, pinned=False, rigid_floor=False, **tables):
        places = {"A": (0, 0), "B": (4, 0), "C": (0, 4), "D": (4, 4)}
        nodes = [{"id": n, "x": x, "y": 0, "z": z, "mass": 50 * bool(z)} for n, (x, z) in places.items()]
        frame = [("AC", "column"), ("BD", "column"), ("CD", "beam")]
        kind = "truss" if pinned else "beam"
        members = [{"id": n, "i": n[0], "j": n[1], "type": kind, "section": s, "group": s} for n, s in frame]
        members.append({"id": "AD", "i": "A", "j": "D", "type": "truss", "section": "beam", "group": "braces"})
        sections = {
            "column": {"shape": "box", "material": "S", "depth": 300, "width": 300, "tw": 16, "tf": 16},
            "beam": {"shape": "h", "material": "S", "depth": 500, "width": 250, "tw": 10, "tf": 20},
        }
        model = {"plane": "xz", "nodes": nodes, "members": members, "sections": sections}
        model |= {"materials": {"S": {"E": 205000, "fy": 325, "density": 0}}}
        model |= {"supports": [{"node": node, "fix": "x y z rx ry rz"} for node in "AB"]}
        model |= {
            "loads": {"wind": {"nodal": [{"node": "C", "fx": 150}]}, "pull": {"nodal": [{"node": "C", "fx": -150}]}}
        }
        model |= {"ties": [{"nodes": ["C", "D"], "dofs": "x"}] * rigid_floor}
        study = {
            "model": model,
            "analysis": {"gravity": False, "dt": 0.005, "damping": {"type": "mass", "ratio": 0.02, "periods": [0.5]}},
            "motions": [{"name": name, "x": {"file": "sine.csv", "units": "m/s2"}} for name in ("main", "after")],
            "scenarios": [{"name": "braced", "replace": [device]}],
        }
        study["analysis"] |= tables.pop("analysis", {})
        return load_study(study | tables, tmp_path)

    return build


def run(study, **request):
    return evaluate(study, study.scenarios[0], Request(**request))


def row(evaluation, title):
    (found,) = (rows for rows in evaluation.rows if rows.rule.title == title)
    return found.finding.demand[0], found.finding.limit[0], found.verdict[0]


def test_zero_slip_is_the_ordinary_brace(portal):
    plain, delayed = (run(portal(device), motions=["main"]) for device in (BRB, DELAYED | {"slip": 0}))
    for name in ("peak_displacement", "peak_strain_ratio", "cumulative_plastic_ratio"):
        np.testing.assert_allclose(delayed.peaks(name), plain.peaks(name), rtol=1e-9)


def test_direct_and_reduced_histories_agree_through_contact(portal):
    study = portal(DELAYED, details={"repeats": 1})
    direct, reduced = (run(study, motions=["main"], integration=path) for path in ("direct", "reduced"))
    assert direct.peaks("cumulative_plastic_ratio")[0, 3] > 10
    for name in ("peak_elongation", "cumulative_plastic_ratio", "fatigue_damage"):
        assert reduced.peaks(name)[0, 3] == pytest.approx(direct.peaks(name)[0, 3], rel=0.02)


def test_fatigue_counts_every_step_of_the_history(portal):
    study = portal(BRB | {"core_length_ratio": 0.5}, details={"repeats": 1})
    evaluation, motion = run(study, motions=["main"], integration="direct"), study.motions[0]
    settings = fe_core.HistorySettings(0.005, fe_core.Damping(mass=0.04 * 2 * math.pi / 0.5))
    blocks = fe_core.time_history(
        evaluation.prepared.loaded(), fe_core.GroundMotion(motion.dt, motion.acceleration), settings
    )
    strain = np.concatenate([block.elongation[:, 3] for block in blocks]) / math.hypot(2, 2)
    damage = sum(count / CURVES["takeuchi"].life(size) for size, count in rainflow.count_cycles(strain))
    assert evaluation.peaks("fatigue_damage")[0, 3] == pytest.approx(damage, rel=1e-3)


def test_fatigue_adds_up_over_a_sequence(portal):
    once = row(run(portal(details={"repeats": 1})), "BRB low-cycle fatigue")[0]
    total, limit, verdict = row(run(portal(details={"sequence": True, "repeats": 3})), "BRB fatigue over the sequence")
    assert (total, limit, verdict) == (pytest.approx(6 * once), pytest.approx(1), "pass")


def test_a_pushover_closes_the_slots_and_checks_the_parts(portal):
    brace = {"name": "D1", "groups": ["braces"], "restrainer": RESTRAINER, "joint": JOINT, "connection_capacity": 1200}
    evaluation = run(portal(DELAYED, analysis=PUSH, details={"braces": [brace], "sequence": True}))
    elongation, yield_elongation = evaluation.peaks("peak_elongation")[0, 3], 325 / 205000 * math.hypot(4, 4)
    force = 728e3 * (1 + ((elongation - 0.0125) / yield_elongation - 1) / 60)
    assert evaluation.peaks("peak_axial_force")[0, 3] == pytest.approx(force, rel=1e-6)
    inertia = (200**4 - 182**4) / 12
    strength = 1 / (32e6 / (math.pi**2 * 205000 * inertia) + (5.657 + 2) / (235 * inertia / 100))
    assert row(evaluation, "Restrainer buckling") == (pytest.approx(3 * 728e3), pytest.approx(strength, 1e-4), "pass")
    assert row(evaluation, "Brace joint in tension") == (
        pytest.approx(1121e3, 1e-3),
        pytest.approx(1127e3, 1e-3),
        "pass",
    )
    assert row(evaluation, "Brace connection") == (pytest.approx(1233e3, 1e-3), 1200e3, "fail")
    assert row(evaluation, "BRB fatigue over the sequence")[2] == "not checked"


def test_the_analysed_force_governs_a_connection_once_it_passes_the_adjusted_strength(portal):
    brace = {"name": "B1", "members": ["AD"], "connection_capacity": 2000}
    evaluation = run(portal(BRB | {"hardening": 0.5}, analysis=PUSH, details={"braces": [brace]}))
    assert row(evaluation, "Brace connection")[0] == evaluation.peaks("peak_axial_force")[0, 3] > 1233e3


def test_a_flange_carries_the_moment_and_half_the_axial_force(portal):
    pull = PUSH | {"pushover": {"pattern": "load", "load": "pull", "control": "load", "factor": 5}}
    evaluation = run(portal(analysis=pull, details={"connections": [CFT]}))
    moment, axial = evaluation.peaks("peak_moment")[0, 2, [1, 3]].max(), evaluation.peaks("peak_axial_force")[0, 2]
    demand, limit, verdict = row(evaluation, "CFT connection J1")
    assert axial > 500e3
    assert (demand, limit, verdict) == (pytest.approx(moment / 0.48 + axial / 2), pytest.approx(1897e3, 0.04), "pass")
    untested = run(portal(analysis=pull, details={"connections": [CFT | {"fc": 80}]}))
    assert row(untested, "CFT connection J1")[2] == "not checked"


def test_a_flange_whose_brace_pulls_on_a_rigid_floor_passes_neither_the_check_nor_the_sheet(portal):
    pull = PUSH | {"pushover": {"pattern": "load", "load": "pull", "control": "load", "factor": 5}}
    study = portal(rigid_floor=True, analysis=pull, details={"connections": [CFT]})
    evaluation = run(study)
    assert evaluation.peaks("peak_axial_force")[0, 2] == pytest.approx(0, abs=1e3)
    assert "rigid floor" in evaluation.unchecked["cft_connection"]
    assert ScenarioSheet(study, study.scenarios[0]).parts[-1].verdict == "incomplete"


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"braces": [{"name": "B", "groups": ["brace"]}]}, 'groups: "brace" is not known. Did you mean "braces"'),
        ({"braces": [{"name": "B", "groups": ["beam"]}]}, "no scenario puts a BRB"),
        ({"braces": [{"name": "B", "groups": ["braces"], "joint": JOINT}]}, "joint.slot: the joint gives a slip"),
        ({"connections": [CFT | {"groups": ["column"]}]}, '"AC" is not a beam of H section'),
        ({"connections": [CFT | {"flange_width": 200}]}, 'flange_width: .* "CD"'),
    ],
)
def test_details_that_do_not_fit_the_structure_are_refused(portal, details, words):
    with pytest.raises(InputError, match=words):
        run(portal(analysis=PUSH, details=details))


@pytest.mark.parametrize(("zone", "force", "increase"), [(1.0, 250e3, 1.5), (0.3, 150e3, 1.25)])
def test_a_pinned_frames_core_is_sized_by_statics(portal, zone, force, increase):
    spectrum = {"type": "highway-bridge", "level": "1", "ground": "II", "zone": zone}
    sizing = {"scenario": "braced", "spectrum": spectrum, "direction": "x", "wind": "wind", "area_step": 1}
    study = portal(pinned=True, details={"sizing": sizing})
    sized = size_cores(study, study.tables["details"].sizing)
    assert sized.doubt == ""
    assert sized.scenario.replace[0].area == pytest.approx(force * math.sqrt(2) / (325 / 1.7 * increase), rel=0.02)


def test_sizing_says_when_the_frame_is_overstressed(portal):
    spectrum = {"type": "highway-bridge", "level": "1", "ground": "II"}
    sizing = {"scenario": "braced", "spectrum": spectrum, "direction": "x", "area_step": 10}
    study = portal(BRB | {"fy": 2000}, details={"sizing": sizing})  # So strong a core shrinks to nothing.
    settings = study.tables["details"].sizing
    core, frame = sizing_parts(size_cores(study, settings), settings)
    assert (str(core.symbols["A"]), core.verdict) == ("10 mm²", "pass")
    column_stress = 250e3 / 2 * 2.0 / ((0.3**4 - 0.268**4) / 12 / 0.15)  # With a rigid beam; a real one gives more.
    assert column_stress < frame.symbols["σe"].value < 1.3 * column_stress
    strict = settings.model_copy(update={"safety_factor": 4.0})
    assert sizing_parts(size_cores(study, strict), strict)[-1].verdict == "fail"
