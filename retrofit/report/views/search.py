"""What a search found."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from retrofit.optimize import summary
from retrofit.report.blocks import Amount, Block, Chart, Note, Row, Table, Verdict, View
from retrofit.report.figures import search as figures

_STATES = {"held": "pass", "not held": "fail", "no result": "unresolved"}


def _cell(column: np.ndarray, index: int) -> Amount:
    """Give a column the decimals that show its largest value to four figures, or none if all are whole."""
    known = np.abs(column[np.isfinite(column)])
    whole = (known == known.round()).all()
    return Amount(float(column[index]), 0 if whole else max(3 - int(np.floor(np.log10(known.max()))), 0))


def finalist_rows(results: xr.Dataset) -> list[Row]:
    rows: list[Row] = []
    verdicts = zip(summary.constraint_verdicts(results), summary.check_verdicts(results), strict=True)
    for index, (held, checked) in enumerate(verdicts):
        row: dict[str, str | Amount | Verdict] = {
            "Design": str(results.finalist.values[index]),
            "Constraints": Verdict(_STATES[held], held) if held in _STATES else held,
            "Every check": Verdict(checked) if checked else Verdict("not checked", "not assessed"),
        }
        for quantity in summary.reported_quantities(results):
            confirmed, heading = summary.shown(results, f"confirmed_{quantity}")
            row[heading] = _cell(confirmed, index)
            if quantity not in figures.SPENDING:
                estimated = summary.shown(results, f"estimated_{quantity}")[0]
                row[f"{heading}, estimate"] = _cell(estimated, index)
        why = str(results.confirmed_reason.values[index]).replace("\n", "; ")
        rows.append(row | {"Layout": summary.describe_layout(results, index) + (f". Infeasible: {why}" if why else "")})
    return rows


def reason_rows(results: xr.Dataset) -> list[Row]:
    return [
        {"Reason": kind, "Designs": Amount(count, 0), "Example": one} for kind, count, one in summary.reasons(results)
    ]


def _blocks(results: xr.Dataset) -> Iterator[Block]:
    yield from (Note(text, warning=True) for text in summary.cautions(results))
    yield Note(summary.describe_search(results))
    caption = "Ranked by nonlinear history, beside the estimate that found them. Click a row to see its layout."
    yield Table("Finalists", finalist_rows, caption, picks="design", wide=True)
    clickable = dict.fromkeys([*figures.front_designs(results), *figures.best_by_count(results)[1]])
    designs = [str(name) for name in results.finalist.values] + [figures.design_name(k) for k in sorted(clickable)]
    caption = "Estimates, unless marked as history. Click a point of the front to see its layout."
    yield Chart("Pareto front", figures.pareto_front, caption, picks="design")
    yield Chart("Layout", figures.design_layout, over=("design",), cases=[(name,) for name in designs])
    caption = "The best estimate among the designs that were tried with each number. Click a point to see its layout."
    yield Chart("What each extra brace buys", figures.brace_value, caption, picks="design")
    if len(np.unique(results.design_option.values.astype(str), axis=0)) > 1:
        yield Chart("How often each place is chosen", figures.place_frequency)
    yield Chart("Convergence", figures.convergence, over=("objective",))
    yield Chart("Performance curve", figures.performance_curve, "The frame as one oscillator, by Kasai's method.")
    yield Table("Why designs were infeasible", reason_rows, wide=True)


VIEW = View("search", "Search", 5, ("design_violation",), _blocks)
