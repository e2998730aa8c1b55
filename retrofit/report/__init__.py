"""The offline report, the workbook and the figures, all made from a results Dataset alone."""

from retrofit.report import figures
from retrofit.report.document import write_report
from retrofit.report.model_picture import write_model_picture
from retrofit.report.workbook import write_workbook

__all__ = ["figures", "write_model_picture", "write_report", "write_workbook"]
