import pytest
from searched_frame import BRB, frame_model

from retrofit.errors import InputError
from retrofit.optimize.choices import Choices
from retrofit.study import Scenario, build_design, load_study

BY_STOREY = {"groups": ["brace-*"], "yield_force": 200} | BRB
BY_MEMBER = {"members": ["brace-*"], "yield_force": 200} | BRB


def study_with(optimize, **tables):
    return load_study({"model": frame_model(), "optimize": optimize} | tables)


def choices(*tables, variants_used=(), **optimize):
    study = study_with({"choices": list(tables)} | optimize)
    return Choices(study.tables["optimize"].with_variants(variants_used), study.existing, study.units)


@pytest.mark.parametrize(
    ("table", "optimize", "size"),
    [
        (BY_STOREY, {}, 2**3),
        (BY_MEMBER, {}, 2**6),
        (BY_MEMBER, {"mirror": ["x"]}, 2**3),
        (BY_MEMBER, {"tie": [["brace-1*"], ["brace-12", "brace-20"]]}, 2**4),
        (BY_MEMBER, {"forbid": ["brace-1"]}, 2**4),
        (BY_STOREY, {"counts": [{"exactly": 4}]}, 3),
        (BY_STOREY, {"counts": [{"at_most": 1, "of": "places"}]}, 4),
        (BY_MEMBER, {"counts": [{"at_least": 1, "groups": ["brace-3*"]}]}, 3 * 2**4),
        (BY_STOREY | {"options": ["keep", "brb", "remove"]}, {"counts": [{"options": ["remove"], "exactly": 2}]}, 12),
        (BY_STOREY | {"yield_force": [100, 200]}, {}, 3**3),
        (BY_STOREY | {"options": ["brb"], "yield_force": {"min": 0.1, "max": 0.3, "step": 0.1}}, {}, 3**3),
    ],
)
def test_the_space_has_the_size_that_the_tables_describe(table, optimize, size):
    assert choices(table, **optimize).space.size == size


def test_variants_replace_keys_in_turn():
    variants = {"upper": {"forbid": ["brace-1"]}, "one": {"counts": [{"exactly": 2}]}, "free": {"counts": []}}
    sizes = [
        choices(BY_STOREY, variants=variants, variants_used=used).space.size
        for used in ([], ["upper"], ["upper", "one"], ["one", "free"])
    ]
    assert sizes == [8, 4, 2, 8]


def test_a_design_becomes_the_structure_that_it_describes_in_the_studys_units():
    tables = [
        {"groups": ["brace-*"], "options": ["keep", "brb", "remove"], "yield_force": [0.2, 0.3], "area": 10},
        {"members": ["column-11"], "options": ["keep", "brc"], "area": 50, "fy": 200},
    ]
    units = {"force": "MN", "section": "cm"}
    study = study_with({"choices": tables}, units=units)
    space = Choices(study.tables["optimize"], study.existing, study.units)
    genes = (0.3, -1.0, 0.0, 1.0)
    assert genes in set(space.space)
    members = build_design(study, Scenario.model_validate({"name": "x"} | space.changes(genes))).members
    assert (members["brace-10"].core.yield_force, members["brace-10"].core.area) == pytest.approx((3e5, 1e-3))
    assert "brace-20" not in members
    assert members["brace-30"].type == "truss"
    assert (members["column-11"].type, members["column-11"].core.yield_force) == ("brc", pytest.approx(1e6))
    assert [(one.option, one.capacity) for one in space.describe(genes)][::3] == [("brb", 3e5), ("brc", 1e6)]


def test_slip_is_chosen_together_with_the_force():
    table = BY_STOREY | {"groups": ["brace-1"], "options": ["brb"], "yield_force": [100, 200], "slip": [0, 12.5]}
    study, space, found = study_with({}), choices(table), set()
    for genes in space.space:
        brace = build_design(study, Scenario.model_validate({"name": "x"} | space.changes(genes))).members["brace-10"]
        (decision,) = space.describe(genes)
        assert decision.capacity == pytest.approx(brace.core.yield_force)
        assert decision.slip == pytest.approx(brace.core.slip or float("nan"), nan_ok=True)
        found.add((brace.type, round(brace.core.yield_force), round(brace.core.slip, 6)))
    assert found == {
        (kind, force, slip) for force in (1e5, 2e5) for kind, slip in (("brb", 0), ("delayed-brb", 0.0125))
    }


@pytest.mark.parametrize(
    ("tables", "optimize", "message"),
    [
        ([], {}, "nothing may change"),
        ([BY_STOREY | {"groups": ["brase-1"]}], {}, 'Did you mean "brace-1"'),
        ([BY_STOREY, BY_MEMBER], {}, "already in another place"),
        ([BY_STOREY], {"counts": [{"exactly": 3}]}, "no design keeps every count"),
        ([BY_STOREY], {"counts": [{"exactly": 2, "at_most": 4}]}, "give exactly, or else"),
        ([BY_STOREY], {"forbid": ["roof"]}, 'no place is named "roof"'),
        ([BY_MEMBER | {"members": ["brace-10"]}], {"mirror": ["x"]}, "no mirror image"),
        ([BY_STOREY | {"groups": [f"brace-{k}"]} for k in (1, 2)], {"tie": [["brace-*"]]}, "different"),
        ([{"groups": ["brace-1"], "fy": 225}], {}, "give the device's yield_force"),
        ([BY_STOREY | {"area": 900}], {}, "either the core's fy or material, or a fixed area"),
        ([BY_STOREY | {"yield_force": {"min": 250, "max": 140}}], {}, "must be below max"),
        ([BY_STOREY | {"yield_force": -5}], {}, "out of range"),
        ([BY_STOREY | {"yield_force": [0, 200]}], {}, "must be above 0"),
        ([BY_STOREY | {"slip": {"min": 0, "max": 20}}], {}, "lists or steps"),
        ([BY_STOREY], {"minimise": "drift"}, 'Did you mean "minimize"'),
        ([BY_STOREY], {"variants_used": ["uper"], "variants": {"upper": {}}}, 'Did you mean "upper"'),
    ],
)
def test_bad_choices_are_explained(tables, optimize, message):
    with pytest.raises(InputError, match=message):
        choices(*tables, **optimize)
