"""`retrofit inspect`."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retrofit.errors import warn

if TYPE_CHECKING:
    from retrofit.methods.prepared import Prepared


def inspect(
    model: Annotated[str, typer.Argument(metavar="MODEL_OR_STUDY", help="A model, a study, or the name of a case.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="The scenario to describe [the first].")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Draw the model and its members' axes.")
    ] = None,
) -> None:
    """Validate a model or study; print its size, mass and periods."""
    from retrofit import report
    from retrofit.checks.selection import refuse_unknown_names
    from retrofit.cli.progress import announce_compilation
    from retrofit.methods.doubts import doubts
    from retrofit.methods.prepared import Prepared, located_errors
    from retrofit.study import load_study

    study = load_study(model)
    refuse_unknown_names(study)
    chosen = study.scenario(scenario) if scenario else study.scenarios[0]
    if plot:  # Before the analysis, so that a mechanism can be looked at.
        report.write_model_picture(Prepared(study, chosen).design, plot, study.name)
    announce_compilation()
    summaries = {}
    for each in [chosen] if scenario else study.scenarios:
        prepared = Prepared(study, each)
        with located_errors(prepared):
            summaries[each.name] = _summary(prepared)
            for doubt in doubts(prepared):
                warn(doubt)
    if as_json:
        print(json.dumps(summaries[chosen.name] | {"scenarios": list(summaries)}, indent=2))
    else:
        _print(study.spec.title or study.name, summaries[chosen.name], list(summaries))


def _summary(prepared: "Prepared") -> dict[str, Any]:
    model, modes = prepared.design.model, prepared.modes
    return {
        "scenario": prepared.scenario.name,
        "nodes": len(model.nodes),
        "members": dict(Counter(prepared.members.type.tolist())),
        "supports": len(model.supports),
        "mass": prepared.total_mass,
        "periods": modes.periods.tolist(),
        "mass_ratios": dict(zip("xyz", modes.mass_ratio.T.tolist(), strict=True)),
        "solver": prepared.unloaded.solver_name,
    }


def _print(title: str, summary: dict[str, Any], scenarios: list[str]) -> None:
    from fe_core.model import GRAVITY
    from retrofit.cli.terminal import printable

    members, mass, periods = summary["members"], summary["mass"], summary["periods"]
    lines = [
        f"{title}: valid. Scenarios: {', '.join(scenarios)}",
        f"Scenario {summary['scenario']}: {summary['nodes']} nodes, {summary['supports']} supports, "
        f"{sum(members.values())} members ({', '.join(f'{count} {kind}' for kind, count in members.items())})",
        f"Total mass {mass / 1e3:,.6g} t, which weighs {mass * GRAVITY / 1e3:,.6g} kN",
        "",
        f"{'Mode':>4}  {'Period (s)':>10}" + "".join(f"{f'Mass {axis}':>9}" for axis in "xyz"),
    ]
    ratios = list(summary["mass_ratios"].values())
    for k, period in enumerate(periods):
        lines.append(f"{k + 1:>4}  {period:>10.4f}" + "".join(f"{along[k]:>9.1%}" for along in ratios))
    lines.append(f"{'Sum':>4}  {'':>10}" + "".join(f"{sum(along):>9.1%}" for along in ratios))
    if len(periods) < 6:
        lines.append(f"The structure has only {len(periods)} modes with mass." if periods else "No mass can move.")
    print(printable("\n".join(lines)))
