import numpy as np
import plotly.graph_objects as go
import pytest
from report_studies import FORMULA, JAPANESE, MARKUP, assessed, braced_frame, collapsed_results, frame_results

from retrofit.report import figures, theme
from retrofit.report.figures import histories
from retrofit.report.layout import lay_out
from retrofit.report.plotting import label
from retrofit.report.views import members, views_of


def tabs(results):
    return {tab.name: tab for tab in lay_out(results, views_of(results))}


def members_in(figure, legend):
    return {name for trace in figure.data if trace.name == legend for name in trace.customdata}


def test_thinned_curves_keep_the_true_peaks():
    results = frame_results()
    finer = assessed(
        braced_frame(analysis={"dt": 0.004, "geometry": "linear"}, scenarios=braced_frame()["scenarios"][1:])
    )
    assert finer.sizes["sample"] > 1.5 * histories.POINTS > results.sizes["sample"]
    at = finer.sel(scenario=MARKUP, motion=JAPANESE)
    strain = figures.member_strain(finer, MARKUP, JAPANESE, "C10").data[0]
    assert len(strain.y) <= histories.POINTS + 2
    assert strain.y.max() == pytest.approx(at.peak_strain_ratio.sel(member="C10").item(), rel=1e-6)
    force = figures.axial_force(finer, MARKUP, JAPANESE, JAPANESE).data[0].y * 700 * 235
    assert [force.min(), force.max()] == pytest.approx(at.extreme_axial_force.sel(member=JAPANESE).values, rel=1e-6)


def test_brb_loop_is_in_yield_strains_and_kilonewtons():
    loop = figures.brb_loop(frame_results(), MARKUP, JAPANESE, JAPANESE).data[0]
    yield_force, peak = 700 * 235 / 1e3, np.argmax(loop.x)
    assert loop.x[peak] > 1.5
    assert loop.y[peak] == pytest.approx(yield_force * (1 + (loop.x[peak] - 1) / 60), rel=1e-4)


def test_a_loop_with_slip_in_it_is_not_called_core_strain():
    delayed = {"groups": ["braces"], "device": "delayed-brb", "area": 700, "fy": 235, "slip": 2}
    results = assessed(braced_frame(scenarios=[{"name": "delayed", "replace": [delayed]}]))
    loop = figures.brb_loop(results, "delayed", JAPANESE, JAPANESE)
    assert loop.layout.xaxis.title.text == "Elongation (mm)"
    assert abs(loop.data[0].x).max() == pytest.approx(1e3 * results.peak_elongation.sel(member=JAPANESE).item())


def test_a_member_s_table_gives_its_verdict_in_each_scenario():
    tables = {name: table for (name,), table in tabs(frame_results())["members"].panels[1].data["variants"]}
    brace = tables[MARKUP]
    assert [row[brace["columns"].index("Utilisation")]["state"] for row in brace["rows"]] == ["fail", "pass"]


def test_limits_stand_beside_the_curves():
    results = frame_results()
    assert figures.cumulative_strain(results, MARKUP, JAPANESE, JAPANESE).data[-1].y.tolist() == [140, 140]
    axial = figures.bearing_force(results, MARKUP, JAPANESE, "N00")
    assert [trace.y[0] for trace in axial.data if trace.name == "Capacity"] == [-3000, 5000]


def test_drift_steps_up_the_storeys_in_percent():
    results = frame_results()
    existing = figures.storey_drift(results, JAPANESE).data[0]
    assert existing.y.tolist() == [0, 4, 4, 8]
    assert existing.x[::2] == pytest.approx(100 * results.peak_drift.sel(scenario=FORMULA, direction="x").values[0])


def test_spectrum_marks_each_scenarios_dominant_period():
    results = frame_results()
    marked = [trace.x[0] for trace in figures.spectrum(results, JAPANESE).data[1:]]
    assert marked == results.period.sel(mode=1).values.tolist()


def test_structure_is_true_to_scale_and_its_colours_follow_the_verdicts():
    results = frame_results()
    figure = figures.structure(results, FORMULA)
    scene = figure.layout.scene
    scales = [scene.aspectratio[axis] / np.ptp(scene[f"{axis}axis"].range) for axis in "xyz"]
    assert scales == pytest.approx([scales[0]] * 3)
    assert members_in(figure, "Fails") == set(results.check_subject.values[results.check_verdict.values == "fail"])
    assert len(members_in(figures.structure(results, MARKUP), "BRB")) == 8


def test_one_colour_scale_serves_all_scenarios():
    results = frame_results()
    largest = results.peak_axial_force.max(["motion", "member"])
    weaker = figures.structure(results, largest.idxmin().item(), "axial force")
    stronger = figures.structure(results, largest.idxmax().item(), "axial force")
    colours = [
        {trace.name: trace.line.color for trace in each.data if trace.mode == "lines"} for each in (weaker, stronger)
    ]
    assert theme.RAMP[-1] in colours[1].values()
    assert all(colours[0][name] == colours[1][name] for name in colours[0].keys() & colours[1].keys())


def test_members_of_an_unfinished_analysis_are_not_drawn_as_passing():
    figure = figures.structure(collapsed_results(), MARKUP)
    assert len(members_in(figure, "Not checked")) == 24
    bars = figures.utilisation_by_kind(collapsed_results()).data[1]
    assert bars.name == label(MARKUP)
    assert "8 not checked" in bars.text


def test_a_figure_without_data_says_so():
    with pytest.raises(ValueError, match="no data"):
        figures.brb_loop(frame_results(), FORMULA, JAPANESE, "C10")


def test_views_appear_only_with_their_data():
    results = frame_results()
    assert list(tabs(results)) == ["summary", "structure", "members", "bearings", "whole", "motions", "checks", "basis"]
    assert "motions" not in tabs(results.drop_dims("spectrum_period"))


def test_a_page_over_its_budget_keeps_the_governing_members_curves(monkeypatch):
    results = frame_results()
    monkeypatch.setattr(members, "MOST_CURVES", 6)
    tab = tabs(results)["members"]
    forces = next(panel for panel in tab.panels if getattr(panel.block, "title", "") == "Axial force")
    drawn = {choice[2] for choice, _ in forces.data["variants"]}
    assert len(drawn) == 3
    assert set(results.check_subject.values[results.governing_check.values]) <= drawn
    assert len(tab.selectors["member"]) == 24
    assert "3 most utilised" in tab.panels[-1].block.text


@pytest.mark.parametrize(
    ("analysis", "titles"),
    [
        ({"method": "pushover", "pushover": {"drift": 0.005, "steps": 10}}, {"Pushover", "Storeys in the pushover"}),
        ({"method": "ida", "ida": {"scales": [0.5, 1.0]}}, {"Incremental dynamic analysis", "Energy"}),
        ({"method": "response-spectrum"}, {"Storey drift along x", "Buckling"}),
    ],
    ids=["pushover", "ida", "response-spectrum"],
)
def test_other_methods_get_their_figures(analysis, titles):
    results = assessed(
        braced_frame(analysis=analysis | {"geometry": "linear"}, scenarios=braced_frame()["scenarios"][1:])
    )
    panels = [panel for panel in tabs(results)["whole"].panels if panel.kind == "chart"]
    assert titles <= {panel.block.title for panel in panels}
    for panel in panels:
        figure = go.Figure(panel.data["variants"][0][1])  # Plotly refuses any key or value that it does not know.
        assert figure.layout.xaxis.title.text
        assert figure.layout.yaxis.title.text


def test_scenarios_may_differ_in_their_nodes_and_members():
    mast = {"id": "mast", "i": "N20", "j": "tip", "type": "beam", "section": "column"}
    tether = {"id": "tether", "j": "N21", "dof": "x", "stiffness": 100}
    changed = {"name": "changed", "nodes": [{"id": "tip", "x": 0, "y": 0, "z": 10}], "add": [mast], "springs": [tether]}
    scenarios = [{"name": "plain"}, changed | {"remove": [{"members": ["007"]}]}]
    results = assessed(braced_frame(analysis={"method": "response-spectrum"}, scenarios=scenarios))
    plain, other = (
        {name for trace in figures.structure(results, name).data if trace.mode == "lines" for name in trace.customdata}
        for name in ("plain", "changed")
    )
    assert (plain - other, other - plain) == ({"007"}, {"mast", "tether"})
    assert len(tabs(results)["members"].selectors["member"]) == 26


def test_an_incremental_analysis_that_stopped_gives_a_line_across_and_no_point():
    analysis = {"method": "ida", "geometry": "linear", "ida": {"scales": [1.0, 8.0]}}
    results = assessed(
        braced_frame(analysis=analysis, scenarios=[{"name": "a"}], checks={"collapse": {"drift": 0.004}})
    )
    response, stop = figures.incremental_dynamic(results, JAPANESE).data
    assert response.x[response.y == 1] == pytest.approx(100 * results.peak_drift.max().item())
    assert np.isnan(response.x[-1])
    assert (stop.name, stop.y.tolist()) == ("a: stopped early", [8, 8])
