// Parallel-projection cameras that fit a structure into its pane at true scale.

function cameraEyes(scene) {
  const { x, y } = scene.aspectratio;
  const [front, side] = [{ x: 0, y: -1, z: 0 }, { x: 1, y: 0, z: 0 }];
  const lengthwise = x >= y;
  return {
    "3D": lengthwise ? { x: -0.55, y: -0.74, z: 0.39 } : { x: 0.74, y: -0.55, z: 0.39 },
    Elevation: lengthwise ? front : side,
    "End view": lengthwise ? side : front,
    Plan: { x: 0, y: -0.0001, z: 1 },
  };
}

// Return the scene's settings for a named view. A pane is two units high.
function framed(scene, name, pane) {
  const eye = cameraEyes(scene)[name];
  const level = Math.hypot(eye.x, eye.y);
  const right = { x: -eye.y / level, y: eye.x / level, z: 0 };
  const up = { x: (-eye.z * eye.x) / level, y: (-eye.z * eye.y) / level, z: level };
  const axes = ["x", "y", "z"];
  const extent = (along) => axes.reduce((sum, axis) => sum + Math.abs(along[axis]) * scene.aspectratio[axis], 0);
  const narrow = pane.clientWidth < 400; // A phone has no room for the axes.
  const [width, height] = [pane.clientWidth - (narrow ? 0 : 110), pane.clientHeight - 130];
  const zoom = (Math.min(width / extent(right), height / extent(up)) * 2) / pane.clientHeight;
  const perAxis = (value) => Object.fromEntries(axes.map((axis) => [axis, value(axis)]));
  const settings = {
    ...scene,
    aspectratio: perAxis((axis) => scene.aspectratio[axis] * zoom),
    camera: { ...scene.camera, eye: perAxis((axis) => eye[axis] * 4 * Math.max(zoom, 1)) },
  };
  for (const axis of axes) {
    const square = name === "3D" ? {} : { title: { text: "" }, ticksuffix: " m", tickangle: 0 };
    settings[`${axis}axis`] = { ...scene[`${axis}axis`], ...square, visible: !narrow && Math.abs(eye[axis]) < 1 };
  }
  return settings;
}

// The scene that the reader last took hold of. The other follows it, and must not lead it back.
let leadingScene = null;

function linkCameras(source, others, remember) {
  source.lead ??= () => (leadingScene = source);
  for (const event of ["pointerdown", "wheel"]) source.addEventListener(event, source.lead, { capture: true, passive: true });
  for (const event of ["plotly_relayouting", "plotly_relayout"]) {
    source.removeAllListeners(event);
    source.on(event, (change) => {
      const keys = ["scene.camera", "scene.aspectratio"].filter((key) => change[key]);
      if (source !== leadingScene || !keys.length) return;
      const moved = structuredClone(Object.fromEntries(keys.map((key) => [key, change[key]])));
      remember(moved);
      const ended = event === "plotly_relayout";
      if (ended) leadingScene = null;
      const follow = (scenes) => scenes.forEach((scene) => Plotly.relayout(scene, structuredClone(moved)));
      follow(others().filter((scene) => scene !== source));
      // A camera coasts on after its release, unreported: bring it back to where the other one stands.
      if (ended) requestAnimationFrame(() => leadingScene || follow([source]));
    });
  }
}
