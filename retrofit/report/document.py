"""The report of a results Dataset."""

from os import PathLike
from pathlib import Path

import xarray as xr

from retrofit.report.check_rows import check_columns
from retrofit.report.layout import lay_out
from retrofit.report.lookup import names
from retrofit.report.page import write_page
from retrofit.report.provenance import method_title
from retrofit.report.text import counted
from retrofit.report.views import views_of


def write_report(results: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write the results as one HTML file that opens offline."""
    results = results.compute()
    motions = names(results, "motion")
    noun = "motion" if "spectrum" in results else "case"
    facts = {
        "Method": method_title(results),
        "Loading": ", ".join(motions) if len(motions) <= 2 else counted(len(motions), noun),
        "Program": f"retrofit {results.attrs.get('package_version', '')}",
    }
    heading = {
        "title": results.attrs.get("title") or "Untitled study",
        "kicker": "Seismic retrofit assessment",
        "description": results.attrs.get("description", ""),
        "facts": {name: value for name, value in facts.items() if value},
        "captions": {"motion": noun.capitalize()},
    }
    write_page(Path(path), heading, lay_out(results, views_of(results)), check_columns(results))
