"""The base class and the value types that every table of a file shares."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Discriminator, Field

from fe_core.model import DOFS, Vector
from retrofit.reading import identifier, narrow
from retrofit.study.limits import LARGEST_NUMBER, SMALLEST_NUMBER

AXES: dict[str, Vector] = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


class Spec(BaseModel):
    """A table of a file: immutable, with no unknown key and no number that is not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def require_one(self, *keys: str) -> None:
        """Raise unless exactly one of the keys has a value."""
        if sum(getattr(self, key) not in (None, ()) for key in keys) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys)}")

    def allow_one(self, *keys: str) -> None:
        """Raise if more than one of the keys has a value."""
        if sum(getattr(self, key) not in (None, ()) for key in keys) > 1:
            raise ValueError(f"give only one of {', '.join(keys)}")


def as_name(value: Any) -> Any:
    """Return an id as text, undoing what spreadsheets do: full-width digits, and 1 turned into 1.0."""
    if isinstance(value, str):
        return _name(value)
    return _name(str(value)) if isinstance(value, Real) and not isinstance(value, bool) else value


@lru_cache(maxsize=512)
def _name(written: str) -> str:
    text = identifier(written)
    if not text.isprintable():
        raise ValueError("a name cannot hold line breaks or control characters")
    return text


def as_keyword(value: Any) -> Any:
    """Return a keyword in the case and width that the schema uses."""
    return narrow(value).strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else (value,)


def _words(value: Any) -> Any:
    return re.findall(r"[^\s,;]+", as_keyword(value)) if isinstance(value, str) else value


def _names(value: Any) -> Any:
    return [name for name in value.split(";") if name.strip()] if isinstance(value, str) else value


def as_numbers(value: Any) -> Any:
    """Return the numbers in a cell such as "0 0.5 1", "0, 0.5, 1" or "0 0,5 1"."""
    if not isinstance(value, str):
        return value
    text = as_keyword(value).strip("()[]")
    words = re.findall(r"[^\s;]+", text)
    if len(words) != 3 or words[0].endswith(","):
        words = _words(text)
    try:
        return [float(word.replace(",", ".")) for word in words]
    except ValueError:
        raise ValueError("expected three numbers, or for a direction x, y or z") from None


def _direction(value: Any) -> Any:
    if isinstance(value, str) and (axis := AXES.get((word := as_keyword(value)).removeprefix("-"))):
        return tuple(0.0 - part for part in axis) if word.startswith("-") else axis
    return as_numbers(value)


def _not_zero(vector: Vector) -> Vector:
    if math.hypot(*vector) < SMALLEST_NUMBER:
        raise ValueError("a direction cannot be zero")
    return vector


def _not_tiny(value: float) -> float:
    if value < SMALLEST_NUMBER:
        raise ValueError(f"must be at least {SMALLEST_NUMBER:g}")
    return value


def chosen_by(
    key: str, choices: dict[str, str], default: str | None = None, otherwise: Callable[[str], str | None] | None = None
) -> Discriminator:
    """Return the rule that picks a table's class from one of its keys. `choices` maps values to tags."""

    def choose(table: Any) -> str | None:
        value = table.get(key, default) if isinstance(table, dict) else getattr(table, key, default)
        if not isinstance(value, str):
            return None
        return choices.get(value) or (otherwise(value) if otherwise else None)

    return Discriminator(choose, custom_error_type="choice", custom_error_message=" ".join([key, *choices]))


Number = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER), AfterValidator(_not_tiny)]
Fraction = Annotated[float, Field(strict=True, ge=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(as_name, json_schema_input_type=str | int)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_names, json_schema_input_type=str | list[str | int])]
Axis = Literal["x", "y", "z"]
Dof = Literal["x", "y", "z", "rx", "ry", "rz"]
Dofs = Annotated[
    tuple[Dof, ...],
    BeforeValidator(_words, json_schema_input_type=str | list[Dof]),
    AfterValidator(lambda dofs: tuple(dof for dof in DOFS if dof in dofs)),
]
_Release = Literal["x", "rx", "ry", "rz"]
Releases = Annotated[tuple[_Release, ...], BeforeValidator(_words, json_schema_input_type=str | list[_Release])]
_Triple = tuple[Number, Number, Number]
Offset = Annotated[_Triple, BeforeValidator(as_numbers, json_schema_input_type=str | _Triple)]
Direction = Annotated[
    _Triple, BeforeValidator(_direction, json_schema_input_type=str | _Triple), AfterValidator(_not_zero)
]
_T = TypeVar("_T")
Keyword = Annotated[_T, BeforeValidator(as_keyword)]
