"""Search for the best retrofit."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retrofit.optimize.oscillator import Oscillator
    from retrofit.optimize.session import optimize

__all__ = ["Oscillator", "optimize"]

# Imported on first use, so that reading a study's [optimize] table does not load the searches.
_HOMES = {"Oscillator": "oscillator", "optimize": "session"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
