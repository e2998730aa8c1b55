import json

import pytest
from verification import crosschecks, published_frames, write_page
from verification.crosscheck_data import ANSWERS

STORED = json.loads(ANSWERS.read_text())


@pytest.mark.parametrize("problem", write_page.PUBLISHED, ids=lambda problem: problem.__name__)
def test_published_problem(problem):
    if problem is published_frames.el_centro and not published_frames.EL_CENTRO.exists():
        pytest.skip("the El Centro record is not beside the repository")
    rows, page = list(problem()), write_page.PAGE.read_text(encoding="utf-8")
    assert rows
    for quantity, published, ours, tolerance in rows:
        assert ours == pytest.approx(published, abs=tolerance), quantity
        assert f"| {quantity} |" in page


@pytest.mark.parametrize("name", crosschecks.TITLES)
def test_agrees_with_opensees(name):
    found = crosschecks.solve(name)
    assert found.keys() == STORED[name].keys()
    for quantity, ours in found.items():
        assert ours == pytest.approx(STORED[name][quantity], rel=crosschecks.tolerance(quantity)), quantity


@pytest.mark.parametrize("scenario", ["existing", "end-posts", "end-posts-and-laterals"])
def test_flange_strain_at_the_end_posts_feet_agrees_with_opensees(scenario):
    rows = write_page.foot_strains(scenario)
    assert len(rows) == 4
    for member, theirs, ours in rows:
        assert ours == pytest.approx(theirs, rel=0.10), member
