"""JSON Schemas of the model and study files, made from the validators, for editors to complete and check by."""

from functools import reduce
from operator import or_
from types import GenericAlias
from typing import Any, Literal

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema

from retrofit.motions import MotionSpec
from retrofit.structures import GENERATORS, generator
from retrofit.study.models import LOAD_TABLES, MODEL_TABLES
from retrofit.study.schema.model import LoadCaseSpec, ModelFile
from retrofit.study.schema.study import SETTINGS, StudyFile, settings_class
from retrofit.study.tables import TableFile

_BOUNDS = {"le": "maximum", "ge": "minimum", "lt": "exclusiveMaximum", "gt": "exclusiveMinimum"}


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and tables that could be of two kinds are told apart by a key that may be left out."""

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])

    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def default_schema(self, schema: Any) -> dict[str, Any]:
        found = super().default_schema(schema)
        return {key: value for key, value in found.items() if key != "default" or value is not None}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        """Allow for the short forms that such validators expand: one item for a list, and a name for a table."""
        found = super().function_before_schema(schema)
        if "json_schema_input_schema" in schema:
            return found
        if "items" in found:
            return {"anyOf": [found, found["items"]]}
        return {"anyOf": [found, {"type": "string"}]} if "$ref" in found else found

    def model_schema(self, schema: Any) -> dict[str, Any]:
        found = super().model_schema(schema)
        if schema["cls"].__module__ == SETTINGS["details"][0]:  # A detail may take any key from the one it is like.
            found.pop("required", None)
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _with_files(base: type[BaseModel], tables: dict[str, Any], **more: Any) -> Any:
    """Return the class whose tables may also be named by a path."""
    fields = {key: base.model_fields[key] for key in tables}
    either: dict[str, Any] = {
        key: (str | TableFile | GenericAlias(list, tables[key]), ... if field.is_required() else None)
        for key, field in fields.items()
    }
    return create_model(base.__name__, __base__=base, __doc__=base.__doc__, **either, **more)


def _model_file() -> Any:
    cases = GenericAlias(dict, (str, _with_files(LoadCaseSpec, LOAD_TABLES)))
    return _with_files(ModelFile, MODEL_TABLES, loads=(cases, None))


def _study_file() -> Any:
    model = _model_file()
    literal: Any = Literal
    structures = [
        create_model(name, __base__=generator(name).Parameters, type=(literal[name], ...)) for name in GENERATORS
    ]
    fields: dict[str, Any] = {key: (settings_class(key), None) for key in SETTINGS}
    fields |= {
        "model": (str | model, None),
        "structure": (reduce(or_, structures), None),
        "motions": (list[MotionSpec], None),
    }
    return create_model("StudyFile", __base__=StudyFile, __doc__=StudyFile.__doc__, **fields)


def _with_standard_bounds(value: Any) -> Any:
    """Rename the bounds that pydantic leaves under its own names when they follow a validator."""
    if isinstance(value, dict):
        return {
            _BOUNDS.get(key, key) if isinstance(item, int | float) else key: _with_standard_bounds(item)
            for key, item in value.items()
        }
    return [_with_standard_bounds(item) for item in value] if isinstance(value, list) else value


def json_schema(kind: str) -> dict[str, Any]:
    """Return the JSON Schema of a "model" file or a "study" file."""
    root = _model_file() if kind == "model" else _study_file()
    schema = _with_standard_bounds(root.model_json_schema(schema_generator=_ForToml))
    return {"$schema": _ForToml.schema_dialect, **schema, "title": f"retrofit {kind} file, format 1"}
