import pytest
from pytest import approx
from small_buildings import STRUCTURE, small_study

from retrofit.errors import InputError


def test_each_load_case_and_the_mass_add_up_to_their_own_weight():
    weights = {"seismic_weight": 7.0, "mass_weight": 6.0, "wall_weight": 0.5, "overhang": 0.5, "roof_factor": 0.8}
    model = small_study(weights).existing.model
    area = 19 * 6 * 1.8
    for case, weight in (("long-term", 8e3), ("seismic-weight", 7e3)):
        assert -sum(force[2] for force in model.load_cases[case].nodal.values()) == approx(weight * area)
    assert sum(node.mass for node in model.nodes.values()) == approx(6e3 * area / 9.80665)


def test_columns_are_spliced_at_mid_storey_and_zero_is_no_brace():
    design = small_study({"braces": {"BRX1": [500, 0]}}).existing
    lengths = {group: sum(design.members[name].length for name in names) for group, names in design.groups.items()}
    assert (lengths["C1-1"], lengths["C1-2"]) == approx((4 * 5.75, 4 * 1.75))
    braces = [info.core.law for info in design.members.values() if info.core]
    assert [(law.yield_force, law.stiffness, law.hardening) for law in braces] == [approx((500e3, 95e6, 0.02))] * 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parts": [1, 2]}, "parts add up to 3"),
        ({"braced_bays_x": [[4]]}, "only 3 bays"),
        ({"braced_bays_x": [[2], [2]]}, "twice"),
        ({"braces": {"BRX2": [1, 1]}}, 'no group "BRX2"'),
        ({"braces": {"BRX1": [500]}}, "each of the 2 parts"),
        ({"bays_y": [5.0, 5.0]}, "lacks C3, GX2"),
        ({"sections": STRUCTURE["sections"] | {"C1": ["W14x90"] * 2}}, "not a box or an H"),
        ({"wall_weight": 20}, "walls alone"),
        ({"steel": "SN491"}, "Did you mean"),
    ],
)
def test_an_impossible_building_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        small_study(change)
