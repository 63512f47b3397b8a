// The figure of a tracking result: other results laid over it, and centring.

import { figureOf } from "../review/page.js";
import { plain } from "../review/plotting.js";

const DASHES = ["dash", "dot", "dashdot", "longdash"];
const AXES = { X: "yaxis", Y: "yaxis2" };
// Where the camera moved, the figure has the steadied columns instead.
const CENTRED = { x: "X", y: "Y", steady_x: "X", steady_y: "Y" };

/** A limb keeps its colour in every result, and each result has its own kind of line. */
export function overlaid(result, compared) {
  const spec = figureOf(result, "signals");
  const axes = new Set(spec.data.map(({ yaxis }) => yaxis));
  const groups = new Map(spec.data.map(({ meta, legendgroup }) => [meta.series, legendgroup]));
  compared.forEach((other, index) => {
    const line = { width: 1.3, dash: DASHES[index] };
    const traces = figureOf(other, "signals").data.filter(({ yaxis }) => axes.has(yaxis));
    for (const trace of traces) {
      const name = `${trace.name}, ${plain(other.variant || other.name)}`;
      spec.data.push({ ...trace, name, line: { ...trace.line, ...line }, legendgroup: groups.get(trace.meta.series) ?? name, showlegend: trace.showlegend && !groups.has(trace.meta.series) });
    }
    spec.data.push(key(other, line));
  });
  if (compared.length) {
    spec.data.push(key(result, { width: 1.5 }));
    spec.layout.legend2 = { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom", itemclick: false, itemdoubleclick: false };
  }
  return spec;
}

const key = ({ name, variant }, line) => ({ x: [null], y: [null], mode: "lines", legend: "legend2", name: plain(variant ? `${name}: ${variant}` : name), line: { ...line, color: "#858585" } });

/** Gives `offsetOf` for the plot, which follows the checkbox, and `titles` for the axes to match. */
export function centring(spec, checkbox) {
  const medians = new Map();
  for (const { meta, y } of spec.data) {
    const id = meta && meta.column in CENTRED && `${CENTRED[meta.column]} ${meta.series}`;
    const values = id && !medians.has(id) && y.filter((value) => value !== null).sort((a, b) => a - b);
    if (values?.length) medians.set(id, values[values.length >> 1]);
  }
  const isSteadied = spec.data[0].meta.column === "steady_x";
  const words = () => [isSteadied && "steadied", checkbox.checked && "centred"].filter(Boolean).join(",<br>");
  return {
    offsetOf: ({ column, series }) => (checkbox.checked && medians.get(`${CENTRED[column]} ${series}`)) || 0,
    titles: () => Object.entries(AXES).map(([name, axis]) => [axis, words() ? `${name}, ${words()} (px)` : `${name} (px)`]),
  };
}
