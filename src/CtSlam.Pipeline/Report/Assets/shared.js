// What the page's scripts have in common. Text from the data only ever becomes text nodes.
/* exported BACKGROUND, figuresOf, bytesOf, colourTable, rampOf, dot */
"use strict";

const BACKGROUND = [16, 22, 29];

const PALETTES = {
  Viridis: [[72, 40, 120], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48],
    [253, 231, 37]],
  Rainbow: [[70, 107, 227], [40, 187, 236], [49, 242, 153], [162, 252, 60], [237, 208, 58], [251, 128, 34], [225, 55, 20]],
  Grey: [[38, 42, 48], [255, 255, 255]],
};

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function figuresOf(kind) {
  return [...document.querySelectorAll(`figure.${kind}`)].map((figure) =>
    [figure, JSON.parse(figure.querySelector("script").textContent)]);
}

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** RGBA for each of a shading's 256 levels. Level 0 stands for no value. */
function colourTable(palette, none) {
  const stops = PALETTES[palette];
  const table = new Uint8Array(4 * 256).fill(255);
  table.set(none);
  for (let level = 1; level < 256; level++) {
    const at = ((level - 1) / 254) * (stops.length - 1);
    const below = Math.min(Math.floor(at), stops.length - 2);
    table.set(stops[below].map((value, channel) => value + (at - below) * (stops[below + 1][channel] - value)), 4 * level);
  }
  return table;
}

function rampOf(shading) {
  const [low, high] = shading.span;
  const decimals = high > low ? Math.min(4, Math.max(0, 1 - Math.floor(Math.log10(high - low)))) : 0;
  const ramp = element("i", { className: "ramp" });
  ramp.style.background = `linear-gradient(90deg, ${PALETTES[shading.palette].map((stop) => `rgb(${stop})`)})`;
  return element("span", {}, low.toFixed(decimals), ramp, `${high.toFixed(decimals)} ${shading.unit}`);
}

function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
