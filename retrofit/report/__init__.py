"""The offline report, the workbook and the figures, all made from a results Dataset alone."""
