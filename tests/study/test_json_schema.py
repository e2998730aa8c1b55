import json
import tomllib
from pathlib import Path

import pytest
from command_line import run_command
from study_models import BRB, REFERENCE, portal

import retrofit
from retrofit.study.files import case_folders
from retrofit.study.json_schema import json_schema

jsonschema = pytest.importorskip("jsonschema")
SHIPPED = Path(retrofit.__file__).parent / "schemas"


@pytest.fixture(scope="module")
def schemas():
    return {kind: json_schema(kind) for kind in ("model", "study")}


def complaints(schema, tables):
    return [error.message[:300] for error in jsonschema.Draft202012Validator(schema).iter_errors(tables)]


def test_the_references_and_the_cases_fit_the_schemas(schemas):
    for folder in [*REFERENCE.iterdir(), *case_folders().values()]:
        for kind in (kind for kind in schemas if (folder / f"{kind}.toml").exists()):
            tables = tomllib.loads((folder / f"{kind}.toml").read_text(encoding="utf-8"))
            assert complaints(schemas[kind], tables) == [], folder.name


def test_short_forms_fit(schemas):
    model = portal(
        levels=[0, 3],
        members__0__up="x",
        members__0__id=1,
        sections__girder={"shape": "H-400x200x8x13", "material": "SS400"},
    )
    study = {
        "model": model,
        "motions": [{"name": "m", "x": {"file": "a.csv"}}],
        "analysis": {"pushover": {"direction": "x"}},
    }
    assert complaints(schemas["study"], study) == []


@pytest.mark.parametrize(
    "study",
    [
        {"analysis": {"geometri": "linear"}},
        {"analysis": {"dt": -1}},
        {"units": {"length": "yd"}},
        {"model": portal(nodes__0__mass=-1)},
        {"model": portal(members__0__type="fiber")},
        {"structure": {"type": "frame", "storey": 3}},
        {"scenarios": [{"name": "s", "replace": [BRB | {"groups": ["g"], "aera": 1}]}]},
    ],
)
def test_an_editor_would_mark_a_mistake(schemas, study):
    assert complaints(schemas["study"], study)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["model", "study"])
def test_the_shipped_schemas_are_current(schemas, kind):
    """To renew one, run `retrofit convert KIND retrofit/schemas/KIND.schema.json`."""
    assert json.loads((SHIPPED / f"{kind}.schema.json").read_text(encoding="utf-8")) == schemas[kind]


def test_a_schema_replaces_an_older_one_but_no_other_file(tmp_path):
    target = tmp_path / "a.json"
    target.write_text('{"peak": 1}', encoding="utf-8")
    assert run_command("convert", "model", target).status == 2
    target.write_text('{"title": "retrofit model file, format 1"}', encoding="utf-8")
    assert run_command("convert", "model", target).status == 0
    assert "$defs" in json.loads(target.read_text(encoding="utf-8"))
