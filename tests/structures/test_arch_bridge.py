import math
import tomllib

import numpy as np
import pytest

import fe_core
from retrofit.checks.plates import Formula, flange_plates
from retrofit.errors import InputError
from retrofit.study import build_design, load_study, locate


def bridge(**changes):
    tables = tomllib.loads(locate("arch-bridge").read_text("utf-8"))
    return load_study({"structure": tables["structure"] | changes, "scenarios": tables["scenarios"]})


@pytest.fixture(scope="module")
def study():
    return bridge()


def test_the_case_has_the_papers_sizes_and_braces(study):
    positions = np.array([node.position for node in study.existing.model.nodes.values()])
    assert np.ptp(positions[:, 0]) == pytest.approx(173)
    assert study.existing.model.nodes["A6L"].position == pytest.approx((57, 3, 16.87))
    areas = [study.existing.members[name].section.properties.area for name in ("end-sway-P1-1L", "lateral-1L")]
    assert areas == pytest.approx([15500e-6, 15200e-6], rel=0.002)
    cores = [member.core for member in build_design(study, "end-posts-and-laterals").members.values() if member.core]
    assert sorted(round(core.area * 1e6) for core in cores) == [5000] * 12 + [5500] * 4 + [10000] * 8


def test_every_steel_box_lies_inside_the_strain_formulas(study):
    boxes = {m.section.name: m.section for m in study.existing.members.values() if m.section.shape == "box"}
    for name, section in boxes.items():
        wanted = Formula.STIFFENED if name == "rib" else Formula.UNSTIFFENED
        assert [plate[0] for plate in flange_plates(section, (0.03, 0.09))] == [wanted] * 2


def test_surfacing_gives_a_parabolic_arch_its_thrust():
    design = bridge(side_span=0.3, side_panels=1).existing
    weights = {name: (0, 0, -9.80665 * np.ravel(node.mass)[0]) for name, node in design.model.nodes.items()}
    design.model.supports = {name: s for name, s in design.model.supports.items() if not name.startswith("G")}
    reaction = fe_core.linear_static(fe_core.Structure(design.model), fe_core.Loads(nodal=weights)).reaction[0]
    assert reaction[:, 2].sum() == pytest.approx(22e3 * 114.6)
    thrust = reaction[list(design.model.supports).index("A0L"), 0]
    assert thrust == pytest.approx(11e3 * 114**2 / (8 * 16.87), rel=0.02)


def test_rib_bearings_point_along_the_ribs(study):
    model = study.existing.model
    for foot, above in (("A0L", "A1L"), ("A12R", "A11R")):
        along = np.subtract(model.nodes[above].position, model.nodes[foot].position)
        assert np.dot(model.supports[foot].axes[0], along) == pytest.approx(
            np.linalg.norm(along) * np.linalg.norm(model.supports[foot].axes[0])
        )
        assert (study.existing.bearings[foot].axis, study.existing.bearings[foot].compression) == ("x", 26e6)


def test_wind_balances_the_exposed_lengths(study):
    design = study.existing
    exposed = sum(m.length for m in design.members.values() if m.group in ("rib", "post", "end-post"))
    reaction = fe_core.linear_static(fe_core.Structure(design.model), design.model.load_cases["wind"]).reaction[0]
    assert -reaction[:, 1].sum() == pytest.approx(10.4e3 * 173 + 2.25e3 * exposed)


@pytest.mark.parametrize(
    "changes",
    [
        {"span": 60, "rise": 12, "panels": 6, "braced_posts": 5, "side_panels": 1, "side_span": 12, "pier_tiers": 1},
        {"span": 150, "rise": 28, "panels": 16, "side_span": [20, 35], "pier_base": [-3, 8], "post_ends": "fixed"},
        {"bearings": {}, "braced_posts": 1, "refinement": 2},
    ],
)
def test_other_bridges_stand_under_their_own_weight(changes):
    structure = fe_core.Structure(bridge(**changes).existing.model, geometry="corotational")
    reaction = fe_core.apply_loads(structure, fe_core.Loads(gravity=1)).reaction[-1]
    assert reaction[:, 2].sum() == pytest.approx(9.80665 * structure.total_mass, rel=1e-5)
    assert 0.2 < fe_core.modal_analysis(structure, 1).periods[0] < math.pi


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"panels": 11}, "panels must be even"),
        ({"braced_posts": 13}, "braced_posts must be odd and at most 11"),
        ({"pier_base": 20}, "pier_base must lie below the deck"),
        ({"sections": {}}, "lacks rib, girder"),
        ({"bearings": {"ribs": {}}}, 'Did you mean "rib"'),
    ],
)
def test_impossible_bridges_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        bridge(**changes)
