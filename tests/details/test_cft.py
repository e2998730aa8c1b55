from dataclasses import replace
from statistics import mean

import pytest

from retrofit.details.resolve import resolve_connection
from retrofit.details.schema import DetailFile
from retrofit.errors import InputError
from retrofit.study import locate
from retrofit.study.files import read_toml

# Kanno and others: Table 4's tube, diaphragm and concrete, then the totals of Tables 5 and 6, in kN.
PUBLISHED = {
    "WD500-tc16": (624, 848, 731, 1897, 3014),
    "WD500-tc25": (1460, 788, 682, 2486, 4206),
    "WD500-tc9": (228, 919, 809, 1702, 2574),
    "WD500-hr140": (654, 851, 833, 2011, 3111),
    "WD500-hr60": (593, 849, 681, 1831, 2948),
    "WD500-hr0": (558, 987, 0, 1356, 2458),
    "WD500-br335": (631, 847, 849, 2001, 3073),
    "WD500-br150": (618, 842, 589, 1768, 2933),
    "WD500C-35": (598, 855, 759, 1906, 3008),
    "WD500C-20": (590, 852, 485, 1666, 2874),
    "WD500C-60": (602, 850, 906, 2029, 3067),
    "WD850": (1140, 2169, 2384, 4911, 7258),
    "SD500": (559, 1546, 0, 1789, 3028),
}
CASE = DetailFile.model_validate(read_toml(locate("cft-connection")).tables)
SPECIMENS = {detail.name: resolve_connection(detail, CASE.units) for detail in CASE.details.connections}
BASIS = SPECIMENS["WD500-tc16"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_tables_4_to_6(name):
    joint = SPECIMENS[name]
    parts = joint.parts
    found = (parts.tube, parts.diaphragm, parts.concrete, joint.yield_strength, joint.ultimate_strength)
    assert [force / 1e3 for force in found] == pytest.approx(PUBLISHED[name], rel=0.04)
    assert not joint.outside_tests


def test_mean_ratios_of_test_to_calculation():
    details = CASE.details.connections
    assert len(details) == 13
    at_yield = mean(d.tested_yield * 1e3 / SPECIMENS[d.name].yield_strength for d in details)
    ultimate = mean(d.tested_ultimate * 1e3 / SPECIMENS[d.name].ultimate_strength for d in details)
    assert (at_yield, ultimate) == pytest.approx((1.02, 1.01), abs=0.015)


def test_the_two_concrete_formulas_meet_where_the_stiffener_is_as_wide_as_the_flange():
    wide, narrow = (replace(BASIS, stiffener_width=0.25 + change).parts for change in (0, -1e-9))
    assert narrow == pytest.approx(wide, rel=1e-4)


def test_the_strong_axis_takes_entered_lengths():
    joint = replace(SPECIMENS["SD500"], ld=0.12, l2=0.05, y4=0.04)
    assert joint.parts.diaphragm == pytest.approx(((0.12 + 0.13) / 2 + 0.04) * 0.0165 * 346e6)


def test_what_lies_outside_the_tests_is_named():
    assert replace(BASIS, flange_width=0.15, fc=80e6).outside_tests == (
        "B/D = 0.3, tested 0.5; fc (MPa) = 80, tested 21.3 to 60.6"
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("flange_width", 0.48),
        ("stiffener_width", 0.47),
        ("opening", 0.43),
        ("tube_thickness", 0.25),
        ("air_hole", 0.12),
        ("stiffener_depth", 0.01),
        ("stiffener_thickness", 0.0),
        ("tube_fu", 300e6),
        ("fc", 150e6),
        ("ld", 0.1),
    ],
)
def test_impossible_geometry_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        replace(BASIS, **{name: value})
