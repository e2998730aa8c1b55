"""The offline report, the workbook and the figures, all made from a results Dataset alone."""

from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports

if TYPE_CHECKING:
    from retrofit.report.document import write_report
    from retrofit.report.model_picture import write_model_picture
    from retrofit.report.workbook import write_workbook

__all__ = ["write_model_picture", "write_report", "write_workbook"]

# Imported on first use, so that taking the palette or a number format loads neither xarray nor the core.
_HOMES = {"write_model_picture": "model_picture", "write_report": "document", "write_workbook": "workbook"}
__getattr__ = lazy_exports(__name__, _HOMES)
