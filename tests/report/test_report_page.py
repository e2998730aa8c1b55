"""The report in headless Chromium. Every page is also watched for console errors and network requests."""

import numpy as np
import pytest
from report_studies import FORMULA, JAPANESE, MARKUP, braced_frame, chromium, collapsed_results, frame_results, opened

import retrofit
from retrofit.report import write_model_picture, write_report
from retrofit.study import build_design

# Where a point of the model is on the screen, from the matrices that the 3D scene is drawn with.
ON_SCREEN = """(scene, point) => {
  const { glplot, dataScale } = scene._fullLayout.scene._scene;
  const times = (m, v) => [0, 1, 2, 3].map((row) => v.reduce((sum, part, k) => sum + m[4 * k + row] * part, 0));
  const { model, view, projection } = glplot.cameraParams;
  const [x, y, , w] = times(projection, times(view, times(model, [...point.map((p, k) => p * dataScale[k]), 1])));
  const box = glplot.canvas.getBoundingClientRect();
  return [box.left + (box.width * (1 + x / w)) / 2, box.top + (box.height * (1 - y / w)) / 2];
}"""


@pytest.fixture(scope="module")
def tab():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def report_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(frame_results(), path)
    return path


@pytest.fixture
def report(tab, report_file):
    with opened(tab, report_file) as page:
        yield page


def view(page, title):
    page.get_by_role("navigation").get_by_role("link", name=title, exact=True).click()
    section = page.get_by_role("region", name=title, exact=True)
    section.wait_for()
    return section


def rounded_up(ratio):
    return f"{np.ceil(100 * ratio - 1e-9) / 100 + 0.0:.2f}"


def column(table, heading):
    index = table.locator("th").all_text_contents().index(heading)
    return table.locator(f"tbody tr:not(.detail) td:nth-child({index + 1})").all_text_contents()


def test_on_first_load_the_summary_says_which_passes_what_governs_and_what_it_costs(report):
    results, summary = frame_results(), report.locator("#view-summary")
    assert summary.locator(".drawing .scatterlayer path").count() > 0
    assert summary.locator(".finding h2").text_content() == f"{MARKUP} passes"
    assert summary.locator(".option h3").all_text_contents() == [FORMULA, MARKUP]
    assert summary.locator(".option header .badge").all_text_contents() == ["fail", "pass"]
    governing = results.isel(check=results.governing_check)
    assert summary.locator(".ratio").all_text_contents() == [
        rounded_up(ratio) for ratio in governing.check_ratio.values
    ]
    assert summary.locator(".governing a").all_text_contents() == governing.check_subject.values.tolist()
    tonnes = 4 * (np.hypot(6, 4) + np.hypot(5, 4)) * 700e-6 * 7.85
    assert summary.locator(".costs").last.locator("dd").all_text_contents()[:2] == ["8", f"{tonnes:.3f} t"]


def test_a_click_in_a_summary_drawing_opens_that_member_in_that_scenario(report):
    drawing = view(report, "Summary").locator(".drawing").last
    x, y = drawing.evaluate(
        """(plot) => {
          const { x, y, customdata } = plot.data.at(-1), at = customdata.indexOf("G20");
          const { xaxis, yaxis } = plot._fullLayout, box = plot.querySelector(".nsewdrag").getBoundingClientRect();
          return [box.left + xaxis.l2p(x[at]), box.top + yaxis.l2p(y[at])];
        }"""
    )
    report.mouse.click(x, y)
    chosen = [report.locator(f"#view-members select[name={key}]").input_value() for key in ("scenario", "member")]
    assert chosen == [MARKUP, "G20"]


def test_a_verdict_leads_to_its_member_instant_and_formula_and_switching_scenario_changes_them(report):
    results = frame_results()
    check = results.isel(check=int(results.governing_check[0]))
    member = check.check_subject.item()
    view(report, "Summary").locator(".governing a").first.click()
    members = report.locator("#view-members")
    assert members.get_by_label("Member", exact=False).first.input_value() == member
    assert f"{check.check_demand.item() / 1e3:.4g} kN" in members.locator(".formula").text_content()
    assert f"Worst check, {check.check_time.item():.2f} s" in members.locator(".legendtext").all_text_contents()
    assert not members.get_by_role("figure", name="Hysteresis").is_visible()

    members.locator("select[name=scenario]").select_option(MARKUP)
    loop = members.get_by_role("figure", name="Hysteresis").evaluate("plot => plot.data[0].x")
    peak = results.peak_strain_ratio.sel(scenario=MARKUP, member=member).item()
    assert np.abs(loop).max() == pytest.approx(peak, rel=2e-4)
    assert rounded_up(peak / 20) in column(members.locator(".checklist"), "Utilisation")


def test_checks_sort_filter_and_open_from_the_keyboard(report):
    results, checks = frame_results(), view(report, "Checks").locator(".checklist")
    ratios = np.sort(results.check_ratio.values)
    assert column(checks, "Utilisation")[:5] == [rounded_up(ratio) for ratio in ratios[::-1][:5]]
    for _ in range(2):
        checks.get_by_role("button", name="Utilisation").press("Enter")
    assert column(checks, "Utilisation") == [rounded_up(ratio) for ratio in ratios[:40]]
    checks.locator("select[name=verdict]").select_option("fail")
    assert len(column(checks, "Where")) == (results.check_verdict == "fail").sum() > 0
    checks.locator("input[name=where]").fill(MARKUP)
    assert column(checks, "Where") == [MARKUP]
    checks.locator(".opener").press("Space")
    assert checks.locator(".detail dt").all_text_contents()[:3] == ["Formula", "Source", "Range"]


def test_animation_moves_the_nodes_by_the_stored_displacements(report):
    results, structure = frame_results().sel(scenario=FORMULA, motion=JAPANESE), view(report, "Structure")
    structure.locator("select[name=scenario]").select_option(FORMULA)
    structure.locator("select[name=animation]").select_option(f"Response: {JAPANESE}")
    report.wait_for_function("document.querySelector('.player input').value > 0.02")
    structure.get_by_role("button", name="Pause").click()
    structure.get_by_label("Instant").fill("0.48")
    readout = structure.locator("output").first.text_content()
    frame = np.searchsorted(results.frame_time.values, 0.48 * results.frame_time.values[-1], side="right") - 1
    assert readout.startswith(f"t = {results.frame_time.values[frame]:.2f} s")
    nodes, drawn = structure.locator(".scene").first.evaluate("plot => [plot.data[0].meta.nodes, plot.data[0].x]")
    ends = np.array(nodes)[np.array(nodes) >= 0]
    moved = np.array([x for x in drawn if x is not None]) - results.position.values[ends, 0]
    expected = float(readout.split("× ")[1]) * results.frame_displacement.values[frame, ends, 0]
    assert np.abs(expected).max() > 0.02
    np.testing.assert_allclose(moved, expected, atol=1e-3)
    structure.locator("select[name=animation]").select_option("None")


def test_cameras_are_linked_and_a_click_opens_the_member(report):
    structure = view(report, "Structure")
    structure.locator("select[name=scenario]").select_option(FORMULA)
    left, right = structure.locator(".scene").all()
    eye = "plot => Object.values(plot._fullLayout.scene._scene.getCamera().eye)"
    before, (x, y) = right.evaluate(eye), left.evaluate(ON_SCREEN, [3, 0, 2])
    report.mouse.move(x, y)
    report.mouse.down()
    for travelled in (8, 16, 25, 26, 27):  # Plotly's camera trails the pointer, so drag at a hand's pace.
        report.mouse.move(x - travelled, y)
        report.wait_for_timeout(150)
    report.mouse.up()
    for _ in range(50):  # The turned scene glides on for some frames.
        report.wait_for_timeout(100)
        if right.evaluate(eye) == pytest.approx(left.evaluate(eye), abs=0.01):
            break
    assert right.evaluate(eye) != pytest.approx(before, abs=0.05)
    assert right.evaluate(eye) == pytest.approx(left.evaluate(eye), abs=0.05)
    assert structure.is_visible(), "a turn is not a click"

    structure.get_by_role("button", name="3D").click()
    x, y = right.evaluate(ON_SCREEN, [4.5, 0, 3])
    report.mouse.move(x, y, steps=2)
    name = right.locator(".hovertext tspan[style*=bold]")
    assert name.text_content() == MARKUP
    report.mouse.click(x, y)
    chosen = [report.locator(f"#view-members select[name={key}]").input_value() for key in ("scenario", "member")]
    assert chosen == [MARKUP, MARKUP]


def test_names_stay_text_in_the_page_and_in_legends(report):
    assert report.title() == report.locator("h1").text_content() == f"Frame {MARKUP}"
    legend = view(report, "Whole structure").locator(".legend").first.locator(".legendtext")
    assert legend.all_text_contents() == [FORMULA, MARKUP]
    assert f"{FORMULA}.csv" in view(report, "Basis").locator("dt").all_text_contents()
    assert report.locator("script").count() == 3


@pytest.mark.slow
def test_no_view_is_wider_than_a_phone(report):
    report.set_viewport_size({"width": 380, "height": 800})
    report.wait_for_timeout(250)
    for title in report.get_by_role("navigation").get_by_role("link").all_text_contents():
        view(report, title)
        assert report.evaluate("document.documentElement.scrollWidth") <= 380, title
    report.set_viewport_size({"width": 1100, "height": 900})


@pytest.mark.slow
def test_printing_draws_every_view_at_the_papers_width(report):
    report.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert report.locator(".view:visible").count() == report.locator("nav a").count() == 8
    widths = report.locator(".chart:visible .content").evaluate_all("plots => plots.map((plot) => plot.layout.width)")
    assert set(widths) == {684}
    report.evaluate("dispatchEvent(new Event('afterprint'))")
    assert report.locator(".view:visible").count() == 1


@pytest.mark.slow
def test_an_analysis_that_stopped_is_marked_wherever_its_numbers_stand(tab, tmp_path):
    write_report(collapsed_results(), tmp_path / "report.html")
    with opened(tab, tmp_path / "report.html") as page:
        card = page.locator(".option").last
        assert "Analysis stopped" in card.locator(".warning").text_content()
        assert card.locator(".ratio").text_content().startswith("≥")
        assert "not checked" in card.locator(".tallies").text_content()
        assert page.locator(".comparison td:last-child .badge.pass").count() == 0
        members = view(page, "Members")
        members.locator("select[name=scenario]").select_option(MARKUP)
        assert "stopped early" in members.get_by_role("figure", name="Hysteresis").text_content()
        assert f"{MARKUP} (stopped early)" in view(page, "Whole structure").locator(".legendtext").all_text_contents()


@pytest.mark.slow
def test_model_picture_shows_groups_supports_and_local_axes(tab, tmp_path):
    design = build_design(retrofit.load_study({"model": braced_frame()["model"]}), "existing")
    write_model_picture(design, tmp_path / "model.html", MARKUP)
    with opened(tab, tmp_path / "model.html") as page:
        assert page.locator("h1").text_content() == MARKUP
        names = page.locator(".legendtext").all_text_contents()
        assert names == ["Fixed: x y z rx ry rz", "columns", "girders", "braces"]
        page.locator("select[name=local_axes]").select_option("shown")
        depth = page.locator(".scene").evaluate("plot => ['x', 'y', 'z'].map((axis) => plot.data.at(-1)[axis])")
        strokes = np.array(depth, float).T.reshape(-1, 3, 3)
        directions = np.sign(strokes[:, 1] - strokes[:, 0])
        assert directions[:2].tolist() == [[1, 0, 0], [0, 0, 1]], "a column's depth lies along x, a girder's along z"
