// What the reader has selected. It is kept in the address, so that links and the Back button work.

const state = new Map();
let report;

function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) made[name] = value;
    else made.setAttribute(name, value);
  }
  made.append(...children.filter((child) => child !== null)); // Strings become text nodes, never markup.
  return made;
}

function dropdown(name, values, onchange, describe = (value) => value) {
  const options = values.map((value) => element("option", { value }, describe(value)));
  const select = element("select", { name, onchange: () => onchange(select.value) }, ...options);
  const caption = report.captions[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
  return { select, label: element("label", {}, element("span", {}, caption), select) };
}

function address(choice) {
  return "#" + new URLSearchParams(Object.entries(choice));
}

function readAddress() {
  for (const [name, value] of new URLSearchParams(location.hash.slice(1))) state.set(name, value);
}

function choose(choice) {
  const moves = "view" in choice && choice.view !== state.get("view");
  for (const [name, value] of Object.entries(choice)) state.set(name, value);
  const place = ["member", "support"].find((name) => name in choice);
  const worst = place && allChecks().find((check) => isSelected(check, place));
  if (worst) state.set("motion", worst.motion); // Its curves open under the motion that governs it.
  history[moves ? "pushState" : "replaceState"](null, "", address(Object.fromEntries(state)));
  show();
}

// Set a selector, and go to the first view that has it unless this one does.
function pick(selector, value, others = {}) {
  const offers = (view) => view.selectors.has(selector);
  const target = report.views.find((view) => view.name === state.get("view") && offers(view));
  const view = target ?? report.views.find(offers);
  if (view) choose({ ...others, view: view.name, [selector]: String(value) });
}

function variant(panel, valueOf = (name) => state.get(name)) {
  panel.byChoice ??= new Map(panel.variants.map(([choice, content]) => [JSON.stringify(choice), content]));
  return panel.byChoice.get(JSON.stringify(panel.over.map(valueOf)));
}

function badge(verdict, text = verdict) {
  const look = verdict === "pass" || verdict === "fail" ? verdict : "unresolved";
  return element("span", { class: `badge ${look}` }, text);
}

function printing() {
  return document.documentElement.classList.contains("printing");
}
