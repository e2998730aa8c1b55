import os

import pytest

# Test workers already fill the cores, and BLAS threads on top of them only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def no_report(monkeypatch):
    """Building the report is most of the time of a run on a small study."""
    for name in ("write_report", "write_workbook"):
        monkeypatch.setattr(f"retrofit.report.{name}", lambda results, path: path.write_text("report"))
