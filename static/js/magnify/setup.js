// Dragging out the region to magnify, into the form's own boxes.

import { Player } from "../player/player.js";
import { drawRegion } from "./region.js";

const form = document.getElementById("parameters");
const boxes = ["x", "y", "width", "height"].map((name) => [name, form.elements[`roi_${name}`]]);
const { stage } = await Player.open();

function setRegion(region) {
  for (const [name, box] of boxes) box.value = region?.[name] ?? "";
  stage.draw();
}

function between(from, to) {
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => [from[axis], to[axis]].map(Math.round).sort((a, b) => a - b));
  return { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
}

stage.canvas.style.cursor = "crosshair";
stage.tool = { grab: (from) => ({ move: (to) => setRegion(between(stage.inside(from), to)), drop: (moved) => moved || setRegion(null) }) };
stage.layers.push((context) => {
  if (boxes.every(([, box]) => box.value)) drawRegion(context, stage, Object.fromEntries(boxes.map(([name, box]) => [name, box.valueAsNumber])));
});
form.addEventListener("input", () => stage.draw());
stage.draw();
