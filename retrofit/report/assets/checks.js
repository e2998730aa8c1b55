// The table of checks. A row opens the formula with its numbers, its source and its range.

const MOST_PRINTED = 400;
const CHECK_FILTERS = ["scenario", "verdict", "check"];

function allChecks() {
  const fields = Object.keys(report.checks);
  report.checkRows ??= (report.checks.verdict ?? []).map((_, index) =>
    Object.fromEntries(fields.map((field) => [field, report.checks[field][index]])),
  );
  return report.checkRows;
}

function isSelected(check, place) {
  return check.place === place && check.where === state.get(place) && check.scenario === state.get("scenario");
}

function gauge(check) {
  const bar = element("span", { class: `gauge ${check.verdict.replace(" ", "-")}`, "aria-hidden": "true" });
  bar.style.setProperty("--ratio", check.ratio ?? 0);
  return element("span", { class: "gauged" }, check.ratio_text, bar);
}

function placeName(check) {
  return check.place === "storey" ? `storey ${check.where}` : check.where;
}

function checkColumns(panel) {
  const words = (title, field) => ({ title, key: (check) => check[field], content: (check) => check[field] });
  const amount = (title, field) => ({ ...words(title, field), numeric: true, content: (check) => check[`${field}_text`] });
  const opener = (check) => element("button", { type: "button", class: "opener", "aria-expanded": "false" }, check.check);
  const motions = new Set(allChecks().map((check) => check.motion).filter(Boolean));
  return [
    { ...words("Check", "check"), content: opener },
    { ...words("Verdict", "verdict"), content: (check) => badge(check.verdict) },
    { ...amount("Utilisation", "ratio"), content: gauge },
    ...(panel.of ? [] : [{ ...words("Where", "where"), content: placeName }, words("Scenario", "scenario")]),
    ...(motions.size > 1 ? [words(report.captions.motion ?? "Motion", "motion")] : []),
    amount("Demand", "demand"),
    amount("Limit", "limit"),
    ...(allChecks().some((check) => check.time !== null) ? [amount("Time (s)", "time")] : []),
  ];
}

function checkDetail(check, panel) {
  const entries = [["Note", check.reason], ["Formula", check.formula], ["Source", check.source], ["Range", check.range]];
  const parts = entries.filter(([, text]) => text).flatMap(([name, text]) => [
    element("dt", {}, name),
    element("dd", { class: name.toLowerCase() }, text),
  ]);
  const view = report.views.find(({ selectors }) => selectors.get(check.place)?.includes(check.where));
  if (view && !panel.of) {
    const choice = { view: view.name, scenario: check.scenario, motion: check.motion, [check.place]: check.where };
    parts.push(element("dt"), element("dd", {}, element("a", { href: address(choice) }, `Open ${check.where}`)));
  }
  const cell = element("td", { colspan: panel.table.columns.length }, element("dl", {}, ...parts));
  return element("tr", { class: "detail" }, cell);
}

function openable(line, check, panel) {
  line.classList.add("check");
  line.onclick = () => {
    const button = line.querySelector(".opener");
    const open = button.getAttribute("aria-expanded") === "true";
    button.setAttribute("aria-expanded", String(!open));
    if (open) line.nextSibling.remove();
    else line.after(checkDetail(check, panel));
  };
}

// The filters have keys of their own in the address, so that choosing a scenario elsewhere hides no failure here.
function checkFilters(panel) {
  panel.filters = CHECK_FILTERS.map((field) => {
    const values = field === "scenario" ? report.scenarioOrder : [...new Set(allChecks().map((check) => check[field]))];
    const onchange = (value) => choose({ [`only_${field}`]: value });
    return { field, ...dropdown(field, ["", ...values], onchange, (value) => value || "All") };
  });
  const oninput = () => choose({ only_where: panel.search.value });
  panel.search = element("input", { type: "search", name: "where", placeholder: "Name or group", oninput });
  const search = element("label", {}, element("span", {}, "Where"), panel.search);
  return element("div", { class: "toolbar" }, ...panel.filters.map(({ label }) => label), search);
}

function filteredChecks(panel) {
  for (const { field, select } of panel.filters) select.value = state.get(`only_${field}`) ?? "";
  panel.search.value = state.get("only_where") ?? "";
  const sought = panel.search.value.trim().toLowerCase();
  const chosen = panel.filters.map(({ field, select }) => [field, select.value]).filter(([, value]) => value);
  return allChecks().filter(
    (check) =>
      chosen.every(([field, value]) => check[field] === value) &&
      `${placeName(check)}\n${check.group}`.toLowerCase().includes(sought),
  );
}

function showChecks(panel) {
  if (!panel.table) {
    panel.table = new SortedTable(checkColumns(panel), (line, check) => openable(line, check, panel));
    panel.content.append(panel.of ? "" : checkFilters(panel), panel.table.root);
  }
  const checks = panel.of ? allChecks().filter((check) => isSelected(check, panel.of)) : filteredChecks(panel);
  panel.table.printed = Math.min(checks.filter((check) => check.verdict !== "pass").length, MOST_PRINTED);
  panel.table.fill(checks);
  if (!panel.of) return;
  if (checks.length) panel.table.body.firstChild.click();
  else panel.table.count.textContent = `No check was made on this ${panel.of} in this scenario.`;
}
