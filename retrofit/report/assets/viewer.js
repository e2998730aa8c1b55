// The structure in 3D: one or two scenarios, still or moving.

const STILL = "None";
const MODE_SECONDS = 2;

class Viewer {
  constructor(panel) {
    const camera = panel.variants[0][1].layout.meta?.planar ? "Elevation" : "3D";
    Object.assign(this, { panel, camera, moved: {}, progress: 0, playing: false });
    const at = panel.over.indexOf("scenario");
    const scenarios = at < 0 ? [] : [...new Set(panel.variants.map(([choice]) => choice[at]))];
    this.scenarios = scenarios;
    this.panes = (scenarios.length > 1 ? ["scenario", "beside"] : ["scenario"]).map((key) => this.pane(key));
    this.grid = element("div", { class: "panes" }, ...this.panes.map((pane) => pane.root));
    const toolbar = panel.card.parentElement.querySelector(".toolbar");
    if (scenarios.length > 1) {
      if (!state.has("beside")) state.set("beside", scenarios.at(-1));
      this.beside = dropdown("beside", ["", ...scenarios], (beside) => choose({ beside }), (name) => name || "Nothing");
      toolbar.firstChild.after(this.beside.label);
    }
    toolbar.append(this.cameraButtons());
    panel.content.append(panel.movies.length ? this.player() : "", this.grid);
  }

  pane(key) {
    const [title, readout, target] = [element("b"), element("output"), element("div", { class: "scene" })];
    return { key, title, readout, target, root: element("div", { class: "pane" }, element("p", {}, title, readout), target) };
  }

  cameraButtons() {
    this.buttons = ["3D", "Elevation", "End view", "Plan"].map((name) => {
      const onclick = () => Object.assign(this, { camera: name, moved: {} }).show();
      return element("button", { type: "button", onclick }, name);
    });
    return element("div", { class: "segmented", role: "group", "aria-label": "Camera" }, ...this.buttons);
  }

  player() {
    const names = [STILL, ...new Set(this.panel.movies.map((movie) => movie.name))];
    this.movie = dropdown("animation", names, (name) => this.start(name));
    this.play = element("button", { type: "button", class: "play", onclick: () => this.toggle() }, "Play");
    const oninput = () => {
      this.setPlaying(false);
      this.pose(Number(this.slider.value));
    };
    this.slider = element("input", { type: "range", min: 0, max: 1, step: 0.002, value: 0, "aria-label": "Instant", oninput });
    return element("div", { class: "toolbar player" }, this.movie.label, this.play, this.slider);
  }

  get shown() {
    return this.panes.filter((pane) => !pane.root.hidden);
  }

  show() {
    if (this.beside && state.get("beside") === state.get("scenario")) {
      state.set("beside", this.scenarios.find((name) => name !== state.get("scenario")));
    }
    for (const pane of this.panes) {
      pane.scenario = state.get(pane.key);
      pane.spec = variant(this.panel, (name) => (name === "scenario" ? pane.scenario : state.get(name)));
      pane.root.hidden = !pane.spec;
    }
    if (this.beside) this.beside.select.value = state.get("beside");
    for (const button of this.buttons) button.setAttribute("aria-pressed", String(button.textContent === this.camera));
    const { x, y, z } = this.shown[0].spec.layout.scene.aspectratio;
    const low = Math.max(x, y) > 3 * z;
    this.grid.classList.toggle("low", low);
    this.grid.classList.toggle("stacked", low && ["Elevation", "Plan"].includes(this.camera));
    for (const pane of this.shown) this.draw(pane);
    if (this.movie && this.movie.select.value !== STILL) this.pose(this.progress);
  }

  draw(pane) {
    const { data, layout } = pane.spec;
    const scene = framed(layout.scene, this.camera, pane.target);
    for (const [key, value] of Object.entries(this.moved)) scene[key.slice("scene.".length)] = value;
    const verdict = layout.meta?.verdict;
    if (pane.scenario) pane.title.replaceChildren(pane.scenario, " ", verdict ? badge(verdict) : "");
    pane.readout.textContent = "";
    plot(pane.target, { data, layout: { ...layout, scene } }, { modeBarButtons: [["tableRotation", "pan3d", "toImage"]] });
    linkCameras(pane.target, () => this.shown.map(({ target }) => target), (moved) => Object.assign(this.moved, moved));
    if (this.panel.picks) this.followClicks(pane);
  }

  // Plotly reports a 3D click as soon as the button goes down, also at the start of a turn: wait for its release.
  followClicks({ target, scenario }) {
    let hovered = null;
    let pressed = null;
    for (const event of ["plotly_hover", "plotly_unhover"]) target.removeAllListeners(event);
    target.on("plotly_hover", ({ points: [point] }) => (hovered = point.customdata ?? null));
    target.on("plotly_unhover", () => (hovered = null));
    target.onpointerdown = (down) => (pressed = down.target.tagName === "CANVAS" ? down : null);
    target.onpointerup = (up) => {
      const still = pressed && Math.hypot(up.clientX - pressed.clientX, up.clientY - pressed.clientY) < 4;
      if (still && hovered !== null) pick(this.panel.picks, hovered, scenario ? { scenario } : {});
    };
  }

  movieOf(pane) {
    return this.panel.movies.find(({ name, scenario }) => name === this.movie.select.value && scenario === pane.scenario);
  }

  start(name) {
    this.progress = 0;
    this.slider.value = 0;
    this.setPlaying(name !== STILL);
    if (name === STILL) this.show();
  }

  toggle() {
    if (this.movie.select.value === STILL) this.movie.select.selectedIndex = 1;
    this.setPlaying(!this.playing);
  }

  setPlaying(playing) {
    this.playing = playing;
    this.play.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    let before = performance.now();
    const advance = (now) => {
      if (!this.panel.card.offsetParent) return this.setPlaying(false);
      this.pose((this.progress + Math.max(now - before, 0) / 1000 / (this.duration || MODE_SECONDS)) % 1);
      before = now;
      this.request = requestAnimationFrame(advance);
    };
    if (playing) this.request = requestAnimationFrame(advance);
  }

  get duration() {
    return Math.max(...this.shown.map((pane) => this.movieOf(pane)?.times?.at(-1) ?? 0));
  }

  pose(progress) {
    this.progress = this.slider.value = progress;
    for (const pane of this.shown) {
      const movie = this.movieOf(pane);
      const { shape, factor, text } = instant(movie, progress, this.duration);
      pane.readout.textContent = movie || this.movie.select.value === STILL ? text : "No such result in this scenario";
      const indices = pane.spec.data.flatMap((trace, index) => (trace.meta?.nodes ? [index] : []));
      const moved = (axis, offset) =>
        indices.map((index) => {
          const trace = pane.spec.data[index];
          const { nodes, partners = nodes } = trace.meta;
          const shift = (node) => (factor * (shape[3 * node + offset] ?? 0)) / 2;
          return nodes.map((node, at) => (node < 0 ? null : trace[axis][at] + shift(node) + shift(partners[at])));
        });
      Plotly.restyle(pane.target, { x: moved("x", 0), y: moved("y", 1), z: moved("z", 2) }, indices);
    }
  }
}

// A movie is one shape that swings, or frames at given times. Its whole numbers times `unit` are metres on screen.
function instant(movie, progress, duration) {
  if (!movie) return { shape: [], factor: 0, text: "" };
  if (!movie.times) {
    return { shape: movie.frames[0], factor: movie.unit * Math.cos(2 * Math.PI * progress), text: movie.caption };
  }
  const frame = Math.max(movie.times.findLastIndex((time) => time <= progress * duration), 0);
  return { shape: movie.frames[frame], factor: movie.unit, text: `${movie.labels[frame]}, ${movie.caption}` };
}

function hasWebGl() {
  report.webGl ??= Boolean(document.createElement("canvas").getContext("webgl"));
  return report.webGl;
}

function showViewer(panel) {
  if (hasWebGl()) (panel.viewer ??= new Viewer(panel)).show();
  else panel.content.replaceChildren(element("p", { class: "note" }, "The 3D view needs a browser with WebGL."));
}
