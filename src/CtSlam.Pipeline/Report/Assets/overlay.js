/* global dot */
/* exported Overlay */
"use strict";

/** Paths, a scale bar and the axes, drawn flat over a scene's points so that nothing hides them. */
class Overlay {
  static DRIVES = ["#ffffff", "#ff9d5c", "#6fd3ff", "#ffe066", "#c9a4ff", "#8cf0b4", "#ff9ec4"];
  static MARKS = { Loop: "#ff5ce1", Weak: "#ffb020", Untrusted: "#ff4545" };

  constructor(canvas, paths) {
    this.pen = canvas.getContext("2d");
    this.paths = paths;
    this.colours = new Map();
    const drives = [...new Set(paths.filter((path) => path.role === "Drive").map((path) => path.name))];
    for (const { name, role } of paths) {
      this.colours.set(name, Overlay.MARKS[role] ?? Overlay.DRIVES[drives.indexOf(name) % Overlay.DRIVES.length]);
    }
  }

  draw(camera, width, height, pixelRatio) {
    const pen = this.pen;
    Object.assign(pen.canvas, { width: Math.round(width * pixelRatio), height: Math.round(height * pixelRatio) });
    Object.assign(pen, { lineJoin: "round", lineCap: "round", font: "12px Inter, system-ui, sans-serif" });
    pen.scale(pixelRatio, pixelRatio);
    const [right, up] = camera.axes;
    const pixelsPerMetre = height / camera.heightMetres;
    const project = (xyz, i) => {
      const offset = camera.target.map((value, axis) => xyz[i + axis] - value);
      return [width / 2 + pixelsPerMetre * dot(offset, right), height / 2 - pixelsPerMetre * dot(offset, up)];
    };
    for (const path of this.paths) this.drawPath(path, project);
    this.drawScale(pixelsPerMetre, width, height);
    this.drawAxes(right, up, width - 40, height - 36);
  }

  drawPath({ name, role, xyz }, project) {
    const pen = this.pen;
    pen.beginPath();
    for (let i = 0; i < xyz.length; i += 3) pen.lineTo(...project(xyz, i));
    // A loop's ends nearly coincide, and a weak span may be short, so each also gets a ring; a drive's marks its start.
    const [x, y] = project(xyz, 0);
    const radius = role === "Drive" ? 3 : 7;
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.stroke(this.colours.get(name), role === "Drive" ? 2 : 3);
  }

  drawScale(pixelsPerMetre, width, height) {
    const most = Math.min(140, width / 3) / pixelsPerMetre;
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].find((digit) => digit * decade <= most) * decade;
    const end = 14 + metres * pixelsPerMetre;
    this.pen.beginPath();
    for (const [x, y] of [[14, 19], [14, 14], [end, 14], [end, 19]]) this.pen.lineTo(x, height - y);
    this.stroke("#fff", 1.5);
    this.label(`${+metres.toPrecision(1)} m`, (14 + end) / 2, height - 22);
  }

  drawAxes(right, up, x, y) {
    ["x", "y", "z"].forEach((name, i) => {
      if (Math.hypot(right[i], up[i]) < 0.25) return;
      this.pen.beginPath();
      this.pen.moveTo(x, y);
      this.pen.lineTo(x + 20 * right[i], y - 20 * up[i]);
      this.stroke("#fff", 1.5);
      this.label(name, x + 29 * right[i], y - 29 * up[i] + 4);
    });
  }

  stroke(colour, width) {
    Object.assign(this.pen, { strokeStyle: "#000b", lineWidth: width + 2.5 }).stroke();
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  label(text, x, y) {
    Object.assign(this.pen, { strokeStyle: "#000b", lineWidth: 3, fillStyle: "#fff", textAlign: "center" });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }
}
