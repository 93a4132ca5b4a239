/* global Plotly, element, figuresOf */
"use strict";

const SERIES_COLOURS = ["#1660b8", "#e0701a", "#1d9a6c", "#b8368f", "#7a5cd0", "#8c6d31", "#17a2b8", "#566372"];

/** Plotly reads its labels as a subset of HTML. */
function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function traceOf({ name, mark, x, y }, sideways) {
  const trace = { name: plain(name), x, y };
  if (sideways) {
    return { ...trace, type: "bar", orientation: "h", x: y, y: x, texttemplate: "%{x:.3~r}", textangle: 0, cliponaxis: false };
  }
  return {
    Bars: { ...trace, type: "bar" },
    Line: { ...trace, mode: x.length > 1 ? "lines" : "markers", line: { width: 1.5 } },
    Dots: { ...trace, mode: "markers", marker: { size: x.length > 30 ? 4 : 9, opacity: x.length > 30 ? 0.45 : 1 } },
    LineWithDots: { ...trace, mode: "lines+markers" },
  }[mark];
}

function axesOf(data, sideways) {
  const axis = (title) => ({
    title: { text: plain(title), standoff: 6 }, automargin: true, gridcolor: "#e9edf1", zerolinecolor: "#c4cdd6",
    hoverformat: ".4~r", exponentformat: "power", minexponent: 5, fixedrange: matchMedia("(hover: none)").matches,
  });
  const along = axis(data.xTitle);
  const value = { ...axis(data.yTitle), type: data.logY ? "log" : "linear", rangemode: data.fromZero ? "tozero" : "normal" };
  if (data.categories.length > 0) {
    const ticktext = data.categories.map((name) => `${plain(name)} `);
    Object.assign(along, { tickvals: [...data.categories.keys()], ticktext, showgrid: false, zeroline: false });
  }
  if (data.equalScales) value.scaleanchor = "x";
  return sideways ? { xaxis: value, yaxis: { ...along, autorange: "reversed" } } : { xaxis: along, yaxis: value };
}

function shadesOf(edges) {
  return Array.from({ length: edges.length / 2 }, (_, i) => ({
    type: "rect", x0: edges[2 * i], x1: edges[2 * i + 1], yref: "paper", y0: 0, y1: 1,
    fillcolor: "#ffb02033", line: { width: 0 }, layer: "below",
  }));
}

for (const [figure, data] of figuresOf("chart")) {
  const sideways = data.series.length === 1 && data.series[0].mark === "Bars";
  const plot = figure.appendChild(element("div", { className: "plot" }));
  if (sideways) plot.style.height = `${Math.max(160, 70 + 26 * data.categories.length)}px`;
  const layout = {
    ...axesOf(data, sideways), shapes: shadesOf(data.shaded), colorway: SERIES_COLOURS,
    font: { family: getComputedStyle(figure).fontFamily, size: 12, color: "#566372" }, margin: { l: 48, r: 12, t: 10, b: 40 },
    showlegend: data.series.length > 1, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  const options = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  Plotly.newPlot(plot, data.series.map((series) => traceOf(series, sideways)), layout, options);
}
