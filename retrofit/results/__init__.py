"""The Dataset that an assessment returns, and its files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retrofit.results.check_rows import check_table
    from retrofit.results.storage import read_results, write_results

__all__ = ["check_table", "read_results", "write_results"]

# Imported on first use, so that a search's workers do without xarray.
_HOMES = {"check_table": "check_rows", "read_results": "storage", "write_results": "storage"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
