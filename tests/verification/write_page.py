"""Write docs/verification.md: PYTHONPATH=tests python tests/verification/write_page.py"""

import json
from pathlib import Path

from verification import crosscheck_data as data
from verification import crosschecks
from verification import published_frames as frames
from verification import published_stability as stability

import retrofit
from retrofit.atomic import write_text

PAGE = Path(__file__).parents[2] / "docs" / "verification.md"
PUBLISHED = [
    frames.three_bar_truss,
    frames.seven_storey_frame,
    frames.bathe_wilson_frame,
    frames.spring_chain,
    frames.newmark_tables,
    frames.el_centro,
    frames.harmonic_force,
    stability.design_guide_columns,
    stability.benchmark_columns,
    frames.member_loads,
    stability.curved_cantilever,
    stability.williams_toggle,
    stability.lee_frame,
]
INTRODUCTION = """# Verification

Every row on this page is also a test. `PYTHONPATH=tests python tests/verification/write_page.py` writes the page
from those same problems. `tests/test_references.py` also holds a pier, a building, a tower and an arch to OpenSees'
answers on a refined mesh.
"""


def table(headings, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows]) + "\n"


def compared(name, theirs, ours, limit):
    return name, f"{theirs:.7g}", f"{ours:.7g}", f"{round(100 * (ours / theirs - 1), 3) + 0:+.3f} %", limit


def foot_strains(scenario):
    """Return our averaged flange strain in the members for which OpenSees' is stored."""
    results = retrofit.assess(retrofit.load_study(data.REFERENCE / "arch" / "study.toml"), scenarios=[scenario], jobs=1)
    strains = results.peak_strain_ratio.isel(scenario=0, motion=0)
    stored = json.loads(data.ANSWERS.read_text())["arch"][scenario]
    return [(member, theirs, float(strains.sel(member=member))) for member, theirs in stored.items()]


def published_parts():
    yield "## Published problems\n\nUnits are each source's own. Where a value is quoted from another program's"
    yield "examples, the book or paper behind it was not opened.\n"
    for problem in PUBLISHED:
        title, source = " ".join(problem.__doc__.split()).split(" | ")
        rows = [compared(name, theirs, ours, f"{limit:.2g}") for name, theirs, ours, limit in problem()]
        yield f"### {title}\n\nSource: {source}.\n"
        yield table(["Quantity", "Published", "Ours", "Difference", "Absolute tolerance"], rows)


def opensees_parts():
    answers, headings = json.loads(data.ANSWERS.read_text()), ["Quantity", "OpenSees", "Ours", "Difference", "Limit"]
    yield "## Against OpenSees\n\nOpenSeesPy 3.7.1, in SI units."
    yield "`tests/verification/opensees_answers.py` regenerates its values.\n"
    for name, title in crosschecks.TITLES.items():
        found = crosschecks.solve(name).items()
        yield f"### {title}\n"
        yield table(
            headings, [compared(k, answers[name][k], v, f"{100 * crosschecks.tolerance(k):g} %") for k, v in found]
        )
    yield "### Averaged flange strain at the reference arch's end posts\n"
    yield "In yield strains. OpenSees' mesh has a node at the effective failure length, which gives the average.\n"
    rows = [
        compared(f"{case}, {name}", *pair, "10 %") for case in answers["arch"] for name, *pair in foot_strains(case)
    ]
    yield table(headings, rows)


if __name__ == "__main__":
    write_text(PAGE, "\n".join([INTRODUCTION, *opensees_parts(), *published_parts()]))
