"""Seismic retrofit of steel structures with buckling-restrained braces."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from retrofit.errors import InputError, InputWarning

if TYPE_CHECKING:
    from retrofit.assessment import assess
    from retrofit.study import load_study

__version__ = "0.1.0"
__all__ = ["InputError", "InputWarning", "assess", "load_study"]

# Imported on first use, so that the command line starts without numba or xarray.
_HOMES = {"assess": "retrofit.assessment", "load_study": "retrofit.study"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'retrofit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
