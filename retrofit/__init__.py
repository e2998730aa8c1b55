"""Seismic retrofit of steel structures with buckling-restrained braces."""

from typing import TYPE_CHECKING

from retrofit.errors import InputError, InputWarning
from retrofit.lazy import lazy_exports

if TYPE_CHECKING:
    from retrofit.assessment import assess
    from retrofit.study import load_study

__version__ = "0.1.0"
__all__ = ["InputError", "InputWarning", "assess", "load_study"]
__getattr__ = lazy_exports(__name__, {"assess": "assessment", "load_study": "study"})
