"""Checks. Each is a module here with a `CHECK`, and a field of the same name in `settings.Checks`."""

from importlib import import_module
from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports

if TYPE_CHECKING:
    from retrofit.checks.protocol import Check


def find_check(name: str) -> "Check":
    """Return the check of this name."""
    return import_module(f"{__name__}.{name}").CHECK


__getattr__ = lazy_exports(__name__, {"Checks": "settings"})
