// Unpack the data, and draw each view when it is first shown or printed.

const PAINTERS = { table: showTable, viewer: showViewer, checklist: showChecks, markup: showMarkup };

async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function attach(view) {
  view.section = document.getElementById(`view-${view.name}`);
  view.selectors = new Map(view.selectors);
  view.section.querySelectorAll(":scope > .panel").forEach((card, index) => {
    Object.assign(view.panels[index], { card, content: card.querySelector(".content") });
  });
}

// Where the reader has chosen a scenario and no member yet, start with the one that governs it.
function openWorstMember() {
  const worst = allChecks().find((check) => check.place === "member" && check.scenario === state.get("scenario"));
  if (worst) state.set("member", worst.where).set("motion", worst.motion);
}

function showSelectors(view) {
  view.dropdowns ??= [...view.selectors].map(([name, values]) => {
    const made = dropdown(name, values, (value) => choose({ [name]: value }));
    view.section.querySelector(".toolbar").append(made.label);
    return made.select;
  });
  if (view.selectors.has("member") && !state.has("member")) openWorstMember();
  for (const select of view.dropdowns) {
    const values = view.selectors.get(select.name);
    if (!values.includes(state.get(select.name))) state.set(select.name, view.opening[select.name] ?? values[0]);
    select.value = state.get(select.name);
  }
}

function showView(view) {
  showSelectors(view);
  const charts = view.panels.filter((panel) => panel.kind === "chart");
  for (const panel of charts) {
    panel.card.hidden = !variant(panel);
    reserve(panel.content, variant(panel));
  }
  // Charts come last, since each fills whatever room its neighbours leave.
  for (const panel of view.panels) if (!charts.includes(panel)) PAINTERS[panel.kind]?.(panel);
  charts.forEach(showChart);
}

function show() {
  const current = report.views.find((view) => view.name === state.get("view")) ?? report.views[0];
  if (current.section.hidden) scrollTo(0, 0);
  state.set("view", current.name);
  for (const view of report.views) view.section.hidden = view !== current && !printing();
  for (const tab of document.querySelectorAll("nav a")) {
    tab.setAttribute("aria-current", tab.dataset.view === current.name ? "page" : "false");
    if (tab.dataset.view === current.name) tab.parentElement.scrollLeft = tab.offsetLeft - 100;
  }
  for (const view of printing() ? report.views : [current]) showView(view);
}

function setPrinting(on) {
  document.documentElement.classList.toggle("printing", on);
  show();
}

function listen() {
  addEventListener("hashchange", () => {
    state.delete("view");
    readAddress();
    choose({});
  });
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  document.getElementById("print").onclick = () => print();
  let [width, timer] = [innerWidth, 0];
  addEventListener("resize", () => {
    clearTimeout(timer);
    if (innerWidth !== width) timer = setTimeout(show, 150);
    width = innerWidth;
  });
}

async function start() {
  report = await unpack(document.getElementById("data").textContent);
  report.views.forEach(attach);
  report.scenarioOrder = [...new Set(report.checks.scenario ?? [])];
  readAddress();
  listen();
  show();
  document.body.dataset.ready = "true";
}

start().catch((error) => {
  const problem = document.getElementById("problem");
  problem.textContent = `This browser could not draw the report (${error.message}). Open it in a current browser.`;
  problem.hidden = false;
  throw error;
});
