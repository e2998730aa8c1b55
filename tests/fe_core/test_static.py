import math
from dataclasses import replace

import numpy as np
import pytest
from core_models import BOX, FY, PERFECT, PIN, PLANAR, STEEL, E, H, cantilever, nodes, oscillator, push, static
from scipy.sparse import csr_array

import fe_core as fe
from fe_core import sections
from fe_core.analysis.span_moments import span_moments
from fe_core.solvers import newton


def test_self_weight_is_carried_as_a_span_load():
    heavy = sections.h_shape(fe.Steel(E), 0.4, 0.2, 0.008, 0.013)
    structure = fe.Structure(cantilever(heavy, mass=50.0))
    weight = heavy.area * 7850 * 9.80665
    found = fe.linear_static(structure, fe.Loads(self_weight=1))
    assert found.displacement[0, 1, 2] == pytest.approx(-weight * 4**4 / (8 * E * heavy.inertia_y))
    assert fe.apply_loads(structure, fe.Loads(gravity=1)).reaction[0, 0, 2] == pytest.approx(4 * weight + 50 * 9.80665)


def test_span_moments_complete_the_moment_diagram_of_a_cantilever():
    loads = fe.Loads(members=[fe.MemberLoad("m", (0, 30, 0)), fe.MemberLoad("m", (0, 0, -100), at=0.3)])
    structure = fe.Structure(replace(cantilever(), load_cases={"all": loads}))
    (places,), (moments,) = span_moments(structure, loads)
    ends = fe.linear_static(structure, loads).moment[0, 0]
    found = np.outer(places - 1, ends[1:3]) + np.outer(places, ends[3:]) + moments
    expected = np.column_stack([400 * np.maximum(0.3 - places, 0), 30 * (4 - 4 * places) ** 2 / 2])
    assert 0.3 in places and found == pytest.approx(expected, abs=1e-8)


def test_a_linear_analysis_ignores_yield_and_leaves_the_structure_alone():
    structure = fe.Structure(cantilever(plasticity="fibre"), "corotational")
    push(structure, "tip", "z", [0.2], 0.05)
    before = structure.sample()
    found = fe.linear_static(structure, fe.Loads({"tip": (0, 0, 1e6)}))
    assert found.displacement[0, 1, 2] == pytest.approx(64e6 / (3 * E * BOX.inertia_y), rel=1e-3)
    assert not found.yielded.any() and all(map(np.array_equal, before, structure.sample()))


def test_a_copy_resumes_from_damage_exactly_and_independently():
    model = cantilever(plasticity="fibre", divisions=2)
    model.members["brb"] = fe.Spring(None, "tip", fe.Bilinear(1e6, 2e4, slip=0.01), (0, 0, 1))
    structure = fe.Structure(model)
    push(structure, "tip", "z", [0.2], 0.02)
    twin = structure.copy()
    assert push(twin, "tip", "z", [-0.3], 0.02).time == pytest.approx(push(structure, "tip", "z", [-0.3], 0.02).time)


def test_probes_sum_displacements_and_restoring_forces():
    structure = fe.Structure(cantilever())
    structure.set_probes(csr_array(([0.25], ([0], [8])), (2, 12)), csr_array(([1.0], ([1], [8])), (2, 12)))
    found = fe.apply_loads(structure, fe.Loads({"tip": (0, 0, 30)}))
    assert found.probe[0] == pytest.approx([30 * 16 / (3 * E * BOX.inertia_y), 30])


def test_an_unloaded_skew_corotational_cantilever_stays_still():
    structure = fe.Structure(cantilever(tip=(1, 2, 3), divisions=3), "corotational")
    assert abs(fe.apply_loads(structure, fe.Loads(), steps=200).displacement).max() < 1e-14


def test_a_member_pulled_to_full_yield_and_then_bent_keeps_finite_forces():
    section = sections.box(PERFECT, 0.3, 0.3, 0.01, 0.01)
    model = cantilever(section, plasticity="fibre")
    model.members["ram"] = fe.Spring(None, "tip", fe.Elastic(1e9), (1, 0, 0))
    structure = fe.Structure(model)
    pulled = fe.apply_loads(structure, fe.Loads({"tip": (3e7, 0, 0)}))
    bent = push(structure, "tip", "z", [0.05], 0.01)
    assert pulled.axial_force[0, 0] == pytest.approx(FY * section.area)
    assert all(np.isfinite(field).all() for field in bent) and 0 < bent.axial_force[-1, 0] < FY * section.area


def test_a_load_past_collapse_stops_after_bounded_work_and_keeps_the_last_state(monkeypatch):
    structure = fe.Structure(
        cantilever(sections.rectangle(fe.Steel(29000, 50, 0.0), 20, 10), (100, 0, 0), plasticity="fibre")
    )
    passes, displace = [], structure.displace
    monkeypatch.setattr(structure, "displace", lambda *args: passes.append(1) or displace(*args))
    with pytest.raises(fe.ConvergenceError, match="did not converge"):
        list(fe.pushover(structure, fe.Loads({"tip": (0, 0, 0, 0, 500, 0)}), fe.LoadControl(120, 12)))
    assert -structure.sample().reaction[0, 0, 4] == pytest.approx(50 * 10 * 20**2 / 4, rel=1e-3)
    assert len(passes) < 40 * 17 * newton.MOST_ITERATIONS


def test_a_push_crosses_a_slot_in_which_nothing_resists():
    structure = oscillator(0.0, fe.Elastic(1e-3), fe.Bilinear(100, 10, 0.0, slip=0.2))
    assert push(structure, "a", "x", [0.1, 0.25, 0.8, 0.5], 1.0).time == pytest.approx([0, 5, 10, 0], abs=1e-3)


def test_a_column_past_its_buckling_load_is_not_called_stable():
    euler = math.pi**2 * E * H.inertia_z / 64
    assert static(cantilever(H, divisions=4), "pdelta", tip=(-0.9 * euler, 0, 0)).axial_force[0, 0] < 0
    with pytest.raises(fe.ConvergenceError, match="buckles"):
        static(cantilever(H, divisions=4), "pdelta", tip=(-1.1 * euler, 0, 0))


@pytest.mark.parametrize("divisions", [6, 60])
def test_linear_buckling_gives_euler_loads(divisions):
    found = fe.buckling_analysis(fe.Structure(cantilever(BOX, divisions=divisions)), fe.Loads({"tip": (-1e3, 0, 0)}))
    expected = math.pi**2 * E / 64e3 * np.array([BOX.inertia_z, BOX.inertia_y, 9 * BOX.inertia_z])
    assert found.factors == pytest.approx(expected, rel=1e-3) and found.shapes[0, 1, 1] == 1
    pinned = cantilever(BOX, divisions=divisions, release_i=PIN, release_j=PIN)
    pinned.supports["tip"] = fe.Support(("y", "z"))
    factors = fe.buckling_analysis(fe.Structure(pinned), fe.Loads({"tip": (-1e3, 0, 0)}), 1).factors
    assert factors == pytest.approx([4 * expected[0]], rel=1e-3)


def test_a_member_in_tension_has_no_buckling_load():
    assert not fe.buckling_analysis(fe.Structure(cantilever(divisions=3)), fe.Loads({"tip": (1e3, 0, 0)})).factors.size


@pytest.mark.parametrize(
    "prop", [fe.Truss("foot", "tip", H, staged=True), fe.Beam("foot", "tip", H, "fibre", 3, staged=True)]
)
def test_a_staged_prop_starts_unstressed_and_takes_only_later_load(prop):
    model = replace(cantilever(), active=PLANAR)
    model.nodes |= nodes(foot=(4, 0, -3))
    model.supports["foot"], model.members["prop"] = fe.Support(), prop
    structure = fe.Structure(model)
    first = fe.apply_loads(structure, fe.Loads({"tip": (0, 0, -1e4)}))
    assert first.displacement[0, 1, 2] == pytest.approx(-64e4 / (3 * E * BOX.inertia_y), rel=1e-4)
    assert abs(first.axial_force[0, 1]) < 1e-6 and abs(first.moment[0, 1]).max() < 1e-6
    assert fe.apply_loads(structure, fe.Loads({"tip": (0, 0, -1e4)})).axial_force[0, 1] == pytest.approx(-1e4, rel=0.02)


def test_a_staged_beam_bends_under_a_later_load():
    model = cantilever(staged=True, divisions=2)
    model.supports["tip"] = fe.Support()
    structure = fe.Structure(model)
    fe.apply_loads(structure, fe.Loads())
    found = fe.apply_loads(structure, fe.Loads(members=[fe.MemberLoad("m", (0, 0, -1200))]))
    assert abs(found.moment[0, 0, 1]) == pytest.approx(1600)


def test_staging_a_member_that_the_dead_load_needs_is_refused():
    members = {"post": fe.Truss("foot", "top", sections.general(STEEL, 0.01), staged=True)}
    model = fe.Model(nodes(foot=(0, 0, 0), top=(0, 0, 3)), members, {"foot": fe.Support()}, active=("z",))
    with pytest.raises(fe.ConvergenceError, match="member post is out"):
        static(model, top=(0, 0, -1e3))
