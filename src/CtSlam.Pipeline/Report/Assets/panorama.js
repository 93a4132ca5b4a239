/* global BACKGROUND, bytesOf, colourTable, element, figuresOf, rampOf */
"use strict";

for (const [figure, data] of figuresOf("panorama")) {
  const levels = bytesOf(data.levels);
  const colours = new Uint32Array(colourTable(data.palette, BACKGROUND).buffer);
  const pixels = new Uint8ClampedArray(Uint32Array.from(levels, (level) => colours[level]).buffer);
  const canvas = element("canvas", { width: data.width, height: levels.length / data.width, role: "img", ariaLabel: data.name });
  canvas.getContext("2d").putImageData(new ImageData(pixels, data.width), 0, 0);

  const bearings = ["−x", "+y", "+x", "−y", "−x"].map((name) => element("span", {}, name));
  const strip = element("div", { className: "strip" }, canvas, element("div", { className: "bearings" }, ...bearings));
  figure.append(strip, element("div", { className: "legend" }, rampOf(data)));
  strip.scrollLeft = (strip.scrollWidth - strip.clientWidth) / 2;
}
