"""Which scenario passes, what governs, and what it costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from retrofit.report import figures
from retrofit.report.blocks import Block, Markup, View
from retrofit.report.colouring import UTILISATION_BANDS
from retrofit.report.comparison import Option, change, measures, options
from retrofit.report.lookup import names, read
from retrofit.report.plotting import unwrapped
from retrofit.report.text import counted, kind_title, number, utilisation
from retrofit.report.wireframe import slenderness


def _headline(compared: list[Option]) -> tuple[str, str, str]:
    """Return the overall state, the finding, and the sentence that supports it."""
    passing = [option for option in compared if option.verdict == "pass"]
    open_cases = sum(option.verdict == "incomplete" for option in compared)
    doubt = f" {counted(open_cases, 'scenario is', 'scenarios are')} incomplete." if open_cases else ""
    if passing:
        best = min(passing, key=lambda option: (not option.existing, option.brb_tonnes))
        finding = f"{best.name} passes" if len(passing) == 1 else f"{len(passing)} of {len(compared)} scenarios pass"
        cost = (
            f"{counted(best.brb_count, 'BRB')} with {number(best.brb_tonnes)} t of cores"
            if best.brb_count
            else "no BRBs"
        )
        subject = "It has" if len(passing) == 1 else f"The one with the least BRB steel is {best.name}:"
        return "pass", finding, f"{subject} {cost}. {_governing(best)}{doubt}"
    if len(compared) == 1:
        only = compared[0]
        if only.verdict == "fail":
            return "fail", f"{only.name} fails", _governing(only)
        return "incomplete", f"{only.name} is incomplete", _why_incomplete(only)
    if open_cases:
        return "incomplete", "No scenario is shown to pass", f"{doubt.strip()} Incomplete is not a pass: see why below."
    closest = min(compared, key=lambda option: (bool(option.stops), option.checks.ratio))
    hint = "" if closest.stops else f"The closest is “{closest.name}”. {_governing(closest)}"
    return "fail", "No scenario passes", hint or "Each fails a check, and each has an analysis that stopped early."


def _governing(option: Option) -> str:
    worst = option.checks.worst
    return f"Governing: {worst['check']}{_place(worst)}, utilisation {utilisation(worst['ratio'])}." if worst else ""


def _place(check: dict[str, Any]) -> str:
    return {"structure": "", "storey": f" at storey {check['where']}"}.get(check["place"], f" at {check['where']}")


def _why_incomplete(option: Option) -> str:
    if option.stops:
        return "An analysis did not finish."
    if option.checks.unchecked:
        return f"{counted(option.checks.unchecked, 'check')} could not be made."
    return "No check applies to this structure, so nothing is shown to pass."


def _change_text(value: float, base: float) -> str:
    fraction = change(value, base)
    return (
        "" if np.isnan(fraction) else "same" if abs(fraction) < 0.005 else f"{100 * fraction:+,.0f} %".replace("-", "−")
    )


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    compared = options(results)
    context = {
        "headline": _headline(compared),
        "options": compared,
        "estimated": results.attrs.get("method") == "grsa",
        "warnings": len(names(results, "warning_text")),
        "base": next((index for index, option in enumerate(compared) if option.existing), None),
        "kinds": {kind: kind_title(kind) for kind in names(results, "kind")},
        "measures": measures(results),
        "change": _change_text,
        "bands": UTILISATION_BANDS,
        "upright": slenderness(read(results, "position")) > 1 and len(compared) <= 2,
    }
    yield Markup("summary.html", context, [unwrapped(figures.sketch)(results, option.name) for option in compared])
    yield Markup("comparison.html", context)


VIEW = View("summary", "Summary", 10, ("verdict", "position"), _blocks)
