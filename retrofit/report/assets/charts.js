// Figures are made in Python. Here they are only drawn, and their clicks are followed.

const PLOT_OPTIONS = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { scale: 2 },
};

function plot(target, spec, options = {}) {
  const { data, layout } = structuredClone(spec);
  const size = { width: target.clientWidth, height: target.clientHeight };
  return Plotly.react(target, data, { ...layout, ...size, template: report.template }, { ...PLOT_OPTIONS, ...options });
}

function reserve(target, spec) {
  target.style.height = spec?.layout.height ? `${spec.layout.height}px` : "";
}

function followClicks(target, selector) {
  if (!selector) return;
  target.removeAllListeners("plotly_click");
  target.on("plotly_click", ({ points: [point] }) => {
    const value = [point.customdata].flat()[0];
    if (value !== undefined && value !== null) pick(selector, value, target.layout.meta?.choice);
  });
}

// A halo on the points or the line that carry the selected value.
function highlight(spec, selected) {
  for (const trace of spec.data) {
    if (![trace.customdata, trace.x, trace.y].every(Array.isArray) || (trace.type ?? "scatter") !== "scatter") continue;
    const chosen = (_, index) => String([trace.customdata[index]].flat()[0]) === selected;
    const [x, y] = [trace.x.filter(chosen), trace.y.filter(chosen)];
    if (!x.length) continue;
    const halo = {
      x, y, xaxis: trace.xaxis, yaxis: trace.yaxis, hoverinfo: "skip", showlegend: false,
      mode: trace.mode === "lines" ? "lines+markers" : "markers",
      line: { color: "black", width: 4 },
      marker: { symbol: "circle-open", size: trace.mode === "lines" ? 9 : 18, color: "black", line: { width: 2 } },
    };
    return { ...spec, data: [...spec.data, halo] };
  }
  return spec;
}

// A line at the instant of the worst check on the member or support whose curve this is.
function markInstant(spec) {
  const place = spec.layout.meta?.timeline;
  const governs = (check) => isSelected(check, place) && check.motion === state.get("motion") && check.time !== null;
  const check = place && allChecks().find(governs);
  if (!check) return spec;
  const line = { color: report.template.layout.font.color, width: 1, dash: "dot" };
  const name = `Worst check, ${check.time_text} s`;
  const shape = { type: "line", x0: check.time, x1: check.time, yref: "paper", y0: 0, y1: 1, line, name, showlegend: true };
  return { ...spec, layout: { ...spec.layout, shapes: [shape] } };
}

function showChart(panel) {
  const spec = variant(panel);
  if (!spec) return;
  panel.content.setAttribute("role", "figure");
  panel.content.setAttribute("aria-label", panel.card.querySelector("h3").textContent);
  plot(panel.content, panel.picks ? highlight(spec, state.get(panel.picks)) : markInstant(spec));
  followClicks(panel.content, panel.picks);
}

function showMarkup(panel) {
  const targets = panel.card.querySelectorAll("[data-figure]");
  for (const target of targets) reserve(target, panel.figures[target.dataset.figure]);
  for (const target of targets) {
    const spec = panel.figures[target.dataset.figure];
    if (!spec) continue;
    plot(target, spec, { displayModeBar: false });
    followClicks(target, target.dataset.picks);
  }
}
