"""The units of a file, and their sizes in SI."""

from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fe_core.model import GRAVITY
from retrofit.errors import suggest
from retrofit.study.schema.base import Spec, as_keyword

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_POUND_FORCE = _POUND * GRAVITY
_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": _INCH, "ft": _FOOT}
_FORCE = {"N": 1.0, "kN": 1e3, "MN": 1e6, "kgf": GRAVITY, "tf": 1e3 * GRAVITY, "lbf": _POUND_FORCE}
_STRESS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "N/mm2": 1e6, "kN/mm2": 1e9, "N/m2": 1.0, "kN/m2": 1e3}
SIZES: dict[str, dict[str, float]] = {
    "length": _LENGTH,
    "section": _LENGTH,
    "force": _FORCE | {"kip": 1e3 * _POUND_FORCE},
    "stress": _STRESS
    | {"kgf/cm2": GRAVITY * 1e4, "tf/cm2": GRAVITY * 1e7, "tf/m2": GRAVITY * 1e3}
    | {"psi": _POUND_FORCE / _INCH**2, "ksi": 1e3 * _POUND_FORCE / _INCH**2},
    "mass": {"kg": 1.0, "t": 1e3, "lb": _POUND, "slug": _POUND_FORCE / _FOOT}
    | {"kip-s2/in": 1e3 * _POUND_FORCE / _INCH, "kip-s2/ft": 1e3 * _POUND_FORCE / _FOOT},
}
DENSITY = 1e3  # Densities are in t/m3 whatever the file's units.

Quantity = Literal[
    "length", "section", "area", "inertia", "force", "stress", "mass", "moment", "stiffness", "rotary_inertia"
]


def unit_named(kind: str, name: str) -> str:
    """Return the proper spelling of a unit of this kind. Raises ValueError if there is none."""
    folded = as_keyword(name).replace("²", "2").replace("^", "").replace(" ", "")
    for known in SIZES[kind]:
        if known.lower() == folded:
            return known
    raise ValueError(f'"{name}" is not a unit of {kind}. {suggest("", SIZES[kind])}')


def _unit(kind: str, default: str) -> Any:
    return Field(default, json_schema_extra={"enum": list(SIZES[kind])})


def _spelt(kind: str) -> BeforeValidator:
    return BeforeValidator(lambda name: unit_named(kind, name) if isinstance(name, str) else name)


class Units(Spec):
    """The units of every number in this file. `section` also sets those of areas and inertias."""

    length: Annotated[str, _spelt("length")] = _unit("length", "m")
    section: Annotated[str, _spelt("section")] = _unit("section", "mm")
    force: Annotated[str, _spelt("force")] = _unit("force", "kN")
    stress: Annotated[str, _spelt("stress")] = _unit("stress", "MPa")
    mass: Annotated[str, _spelt("mass")] = _unit("mass", "t")

    @cached_property
    def _factors(self) -> dict[str, float]:
        size = {kind: sizes[getattr(self, kind)] for kind, sizes in SIZES.items()}
        return size | {
            "area": size["section"] ** 2,
            "inertia": size["section"] ** 4,
            "moment": size["force"] * size["length"],
            "stiffness": size["force"] / size["length"],
            "rotary_inertia": size["mass"] * size["length"] ** 2,
        }

    def factor(self, quantity: Quantity) -> float:
        """Return what a value of this quantity is multiplied by to give SI. `stiffness` is force over length."""
        return self._factors[quantity]
