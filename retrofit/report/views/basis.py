"""What the results rest on: inputs, assumptions, warnings, method, solver and version."""

import json
from collections.abc import Iterator

import xarray as xr

from retrofit.report.blocks import Amount, Block, Markup, Row, Table, Verdict, View
from retrofit.report.lookup import names, scalar, words
from retrofit.report.provenance import input_hashes, provenance


def _analyses(results: xr.Dataset) -> list[Row]:
    rows: list[Row] = []
    for scenario in names(results, "scenario"):
        for motion in names(results, "motion"):
            at = {"scenario": scenario, "motion": motion}
            status = words(results, "status", **at)
            row: dict[str, str | Verdict | Amount] = {"Scenario": scenario, "Motion or load": motion}
            row["Status"] = "Finished" if status == "ok" else Verdict("stopped early")
            row["Path"] = words(results, "integration", **at)
            if "energy_error" in results:
                row["Energy error (%)"] = Amount(100 * scalar(results, "energy_error", **at), 3)
            rows.append(row if status == "ok" else row | {"Why": status})
    return rows


def _rules(results: xr.Dataset) -> list[Row]:
    fields = (names(results, f"rule_{field}") for field in ("title", "safety_factor", "source", "range"))
    return [
        {"Check": title, "Safety factor": Amount(factor, 2), "Source": source, "Range": valid}
        for title, factor, source, valid in dict.fromkeys(zip(*fields, strict=True))
    ]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    study = results.attrs.get("study")
    context = {
        "warnings": names(results, "warning_text"),
        "assumptions": results.attrs.get("assumptions", "").splitlines(),
        "facts": provenance(results),
        "hashes": input_hashes(results),
        "study": json.dumps(json.loads(study), indent=2, ensure_ascii=False) if study else "",
    }
    yield Markup("basis.html", context)
    if "status" in results:
        yield Table("Analyses", _analyses, wide=True)
    yield Table("Rules", _rules, wide=True)


VIEW = View("basis", "Basis", 90, (), _blocks)
