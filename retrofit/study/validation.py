"""Validate tables against the schema, and put pydantic's complaints in an engineer's words."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from retrofit.errors import suggest
from retrofit.study.findings import Findings, Location, Rows
from retrofit.study.schema.base import as_keyword

Schema = TypeVar("Schema", bound=BaseModel)
_NAMED = ("materials", "sections", "devices", "bearings", "loads", "combinations")
_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
    "list": "a list",
    "dict": "a table",
    "model": "a table",
}
_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}


def validate(schema: type[Schema], table: Any, findings: Findings) -> Schema | None:
    """Return the validated table, or None with its problems recorded."""
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        _record(schema, table, error, findings)
        return None


def salvage(schema: type[Schema], table: dict[str, Any], findings: Findings) -> Schema | None:
    """Return what is valid in a file, without its faulty rows and tables, so that the rest can still be checked."""
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        faults = _record(schema, table, error, findings)
    kept = dict(table)
    for key in {location[0] for location in faults if location}:
        items = {location[1] if len(location) > 1 else None for location in faults if location[:1] == (key,)}
        value = kept.pop(str(key), None)
        if None not in items and isinstance(value, list | tuple):
            rows = findings.rows.setdefault((key,), Rows(list(range(1, len(value) + 1))))
            rows.numbers = [number for index, number in enumerate(rows.numbers) if index not in items]
            kept[str(key)] = [item for index, item in enumerate(value) if index not in items]
            for row in (value[index] for index in items if isinstance(index, int)):
                findings.reject_row(str(key), row if isinstance(row, dict) else {})
        elif None not in items and key in _NAMED and isinstance(value, dict):
            kept[str(key)] = {name: item for name, item in value.items() if name not in items}
            findings.rejected |= {(str(key), str(name)) for name in items}
        else:
            findings.rejected.add((str(key), "*"))
    try:
        return schema.model_validate(kept)
    except ValidationError:
        return None


def _record(schema: type[BaseModel], table: Any, error: ValidationError, findings: Findings) -> list[Location]:
    details = error.errors(include_url=False)
    placed = [(_place(table, detail), detail) for detail in details]
    misspelt, told = set(), set()
    for location, detail in placed:
        if detail["type"] == "extra_forbidden":
            remedy = suggest(str(location[-1]), _keys_at(schema, detail["loc"][:-1]))
            findings.error(location[:-1], f'the key "{location[-1]}" is not known.', remedy)
            misspelt.add((location[:-1], remedy))
    for location, detail in placed:
        key = str(location[-1]) if location else ""
        echo = detail["type"] == "too_short" and any(other[:-1] == location for other, _ in placed if other)
        if detail["type"] == "extra_forbidden" or location in told or echo:
            continue
        told.add(location)
        if detail["type"] != "missing":
            findings.error(location, *_explain(detail))
        elif isinstance(location[-1], int):
            findings.error(location[:-1], "there are too few values.", "Give one for each place.")
        elif (location[:-1], suggest(key, [key])) not in misspelt:
            findings.error(location[:-1], f'"{key}" is missing.', "Give it a value.")
    return [location for location, _ in placed]


def _place(table: Any, detail: ErrorDetails) -> Location:
    """Return an error's location in the data, without the labels that pydantic adds for unions."""
    place: list[str | int] = []
    for part in detail["loc"]:
        in_list = isinstance(table, list | tuple) and isinstance(part, int) and part < len(table)
        if in_list or (isinstance(table, Mapping) and part in table):
            table = table[part]
            place.append(part)
    if detail["type"] in ("missing", "extra_forbidden") and place[-1:] != [detail["loc"][-1]]:
        place.append(detail["loc"][-1])
    return tuple(place)


def _classes(annotation: Any, tag: str | None = None) -> Iterator[tuple[str | None, type[BaseModel]]]:
    """Yield every table class within a type, with its tag in a union."""
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield tag, annotation
    tag = next((note.tag for note in getattr(annotation, "__metadata__", ()) if hasattr(note, "tag")), tag)
    for argument in get_args(annotation):
        yield from _classes(argument, tag)


def _keys_at(schema: type[BaseModel], location: Location) -> list[str]:
    found: list[tuple[str | None, type[BaseModel]]] = [(None, schema)]
    for part in location:
        fields = [cls.model_fields[part] for _, cls in found if isinstance(part, str) and part in cls.model_fields]
        inner = [pair for field in fields for pair in _classes(field.annotation)]
        found = [(None, cls) for tag, cls in found if part in (tag, cls.__name__)] or inner or found
    return [field.alias or key for _, cls in found for key, field in cls.model_fields.items()]


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a table" if isinstance(value, Mapping) else "a list"
    text = f'"{value}"' if isinstance(value, str) else f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _explain(detail: ErrorDetails) -> tuple[str, str]:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "choice":
        key, *choices = detail["msg"].split()
        if not isinstance(value, Mapping):
            return f"{_shown(value)} is not a table.", f"Give a table with {key}."
        if key not in value:
            return f'"{key}" is missing.', suggest("", choices)
        return f"{key} {_shown(value[key])} is not known.", suggest(str(value[key]), choices)
    if kind == "literal_error":
        choices = [word.strip("',") for word in context["expected"].split() if word != "or"]
        if detail["loc"] == ("format",):
            return f"format {_shown(value)} is not known to this version.", "Use format = 1, or upgrade the package."
        return f"{_shown(value)} is not known.", suggest(as_keyword(str(value)), choices)
    if kind == "finite_number" or (kind in _BOUNDS and value != value):
        return f"{_shown(value)} is not a finite number.", "Give a real value."
    if kind in _BOUNDS:
        return f"{_shown(value)} is out of range.", f"It must be {_BOUNDS[kind]} {next(iter(context.values())):g}."
    if kind in ("value_error", "assertion_error"):
        about = "" if isinstance(value, Mapping | BaseModel) else f"{_shown(value)}: "
        cause = str(context.get("error", detail["msg"]))
        return f"{'' if cause.startswith(about[:-2]) else about}{cause}{'' if cause[-1:] in '.?' else '.'}", ""
    if kind == "too_long":
        return f"there are {context['actual_length'] or 'too many'} items.", f"The limit is {context['max_length']}."
    if kind == "too_short":
        return f"there are {context['actual_length']} items.", f"Give at least {context['min_length']}."
    if expected := _EXPECTED.get(kind.split("_")[0]) if kind.endswith(("_type", "_parsing", "_float")) else None:
        return f"{_shown(value)} is not {expected}.", f"Give {expected}."
    return f"{_shown(value)} cannot be used.", f"{detail['msg']}."
