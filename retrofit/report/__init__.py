"""The offline report, the workbook and the figures, all made from a results Dataset alone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from retrofit.report.document import write_report
    from retrofit.report.model_picture import write_model_picture
    from retrofit.report.workbook import write_workbook

__all__ = ["write_model_picture", "write_report", "write_workbook"]

# Imported on first use, so that taking the palette or a number format loads neither xarray nor the core.
_HOMES = {"write_model_picture": "model_picture", "write_report": "document", "write_workbook": "workbook"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
