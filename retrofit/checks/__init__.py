"""Checks. Each is a module here with a `CHECK`, and a field of the same name in `settings.Checks`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retrofit.checks.protocol import Check


def find_check(name: str) -> "Check":
    """Return the check of this name."""
    return import_module(f"{__name__}.{name}").CHECK


def __getattr__(name: str) -> Any:
    if name != "Checks":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.settings").Checks
