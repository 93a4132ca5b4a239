/* global Camera, Cloud, Overlay, bytesOf, element, figuresOf, rampOf */
"use strict";

/** A scene's view, with its buttons and legend. */
class SceneView {
  static OBLIQUE = [-0.45, 0.68];
  static PLAN = [0, Math.PI / 2];

  movingShare = 1;
  ceiling = 1e9;

  constructor(figure, data, sharedCamera) {
    this.data = data;
    this.steps = new Uint16Array(bytesOf(data.points).buffer);
    this.camera = sharedCamera ?? new Camera(this.sample(data.paths));
    const [below, above] = [element("canvas"), element("canvas")];
    const ariaLabel = `${figure.firstChild.textContent}: a 3D view that the arrow keys turn`;
    this.view = element("div", { className: "view", tabIndex: 0, role: "img", ariaLabel }, below, above);
    this.overlay = new Overlay(above, data.paths);
    this.ramp = element("span");
    figure.append(this.tools(), this.view, this.legend());

    this.startCloud(below);
    this.camera.control(this.view);
    this.camera.listeners.push((moving) => this.requestDraw(moving));
    if (!sharedCamera) this.frame(data.fromAbove ? SceneView.PLAN : SceneView.OBLIQUE);
    new ResizeObserver(() => this.requestDraw(false)).observe(this.view);
  }

  startCloud(canvas) {
    // The buffer is kept so that the view can be printed and saved.
    const gl = canvas.getContext("webgl2", { antialias: false, depth: false, preserveDrawingBuffer: true });
    if (!gl) {
      this.view.append(element("p", {}, "This browser has no WebGL 2, so the points are not drawn."));
      return;
    }
    const start = () => {
      this.cloud = new Cloud(gl, this.data, this.steps);
      this.cloudSize = "";
      this.shade(this.shading ?? this.data.shadings[0]);
    };
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", start);
    start();
  }

  sample(paths) {
    const { origin, step } = this.data;
    const points = [];
    for (let i = 0; i < Math.min(this.steps.length, 15000); i += 3) {
      points.push([0, 1, 2].map((k) => origin[k] + step[k] * this.steps[i + k]));
    }
    for (const { xyz } of paths) {
      for (let i = 0; i < xyz.length; i += 3) points.push(xyz.slice(i, i + 3));
    }
    return points;
  }

  tools() {
    const button = (text, onclick, ariaLabel = text) => element("button", { type: "button", onclick, ariaLabel }, text);
    const group = (...buttons) => element("span", { className: "choice" }, ...buttons);
    this.choices = this.data.shadings.map((shading) => button(shading.name, () => this.shade(shading)));
    return element("div", { className: "tools" },
      this.choices.length > 1 ? group(...this.choices) : "",
      group(button("3D", () => this.frame(SceneView.OBLIQUE)), button("Plan", () => this.frame(SceneView.PLAN))),
      group(button("−", () => this.camera.zoom(1 / 1.6), "Zoom out"), button("+", () => this.camera.zoom(1.6), "Zoom in")),
      this.choices.length > 1 ? this.cutter() : "");
  }

  /** Takes roofs off. The slider goes by shares of the points, so that a few high ones do not use it up. */
  cutter() {
    const heights = Float64Array.from(this.sample([]), (point) => point[2]).sort();
    const shown = element("span");
    const oninput = ({ target: { valueAsNumber: share } }) => {
      this.ceiling = share < 1 ? heights[Math.floor(share * heights.length)] : 1e9;
      shown.textContent = share < 1 ? `${this.ceiling.toFixed(1)} m` : "";
      this.requestDraw(true);
    };
    return element("label", {}, "Cut above",
      element("input", { type: "range", min: 0, max: 1, step: 0.01, value: 1, oninput }), shown);
  }

  legend() {
    const entries = [...this.overlay.colours].map(([name, colour]) => {
      const swatch = element("i");
      swatch.style.background = colour;
      return element("span", {}, swatch, name);
    });
    const hint = element("span", { className: "hint" }, "Drag to turn, right-drag to move; click, then scroll to zoom");
    return element("div", { className: "legend" }, this.ramp, ...entries, this.data.fromAbove ? "" : hint);
  }

  shade(shading) {
    if (!shading) return;
    this.shading = shading;
    this.choices.forEach((choice, i) => (choice.ariaPressed = this.data.shadings[i] === shading));
    this.ramp.replaceChildren(rampOf(shading));
    this.cloud?.shade(shading);
    this.requestDraw(false);
  }

  frame([yaw, pitch]) {
    this.camera.frame(yaw, pitch, this.view.clientWidth / this.view.clientHeight);
    this.openingMetres = this.camera.heightMetres;
  }

  /** While the view moves, a machine that cannot keep up draws fewer points; all come back when it rests. */
  requestDraw(moving) {
    clearTimeout(this.resting);
    if (moving) this.resting = setTimeout(() => this.requestDraw(false), 250);
    this.moving = moving;
    this.pending ??= requestAnimationFrame((now) => {
      this.pending = null;
      this.draw(this.moving ? this.movingShare : 1);
      if (this.moving) requestAnimationFrame((next) => this.adapt(next - now));
    });
  }

  adapt(frameMilliseconds) {
    this.movingShare = Math.min(1, Math.max(0.05, this.movingShare * (frameMilliseconds > 45 ? 0.6 : 1.05)));
  }

  draw(share) {
    const [width, height, ratio] = [this.view.clientWidth, this.view.clientHeight, Math.min(2, devicePixelRatio)];
    if (width === 0) return;
    const size = [Math.round(width * ratio), Math.round(height * ratio)];
    if (this.cloudSize !== `${size}`) this.cloud?.resize(...size);
    this.cloudSize = `${size}`;
    const nearness = (this.openingMetres ?? this.camera.heightMetres) / this.camera.heightMetres;
    const pixels = this.data.fromAbove ? 1.6 : Math.min(5, Math.max(1.2, 1.7 * Math.sqrt(nearness) * share ** -0.25));
    this.cloud?.draw(this.camera, share, this.ceiling, ratio * pixels);
    this.overlay.draw(this.camera, width, height, ratio);
  }
}

{
  const cameras = new Map();
  for (const [figure, data] of figuresOf("scene")) {
    cameras.set(figure.parentNode, new SceneView(figure, data, cameras.get(figure.parentNode)).camera);
  }
}
