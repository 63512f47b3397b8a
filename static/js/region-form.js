// Dragging out the region to analyse, into the form's own boxes.

import { Player } from "./player/player.js";
import { drawRegion, regionTool } from "./player/region.js";

const form = document.getElementById("parameters");
const boxes = ["x", "y", "width", "height"].map((name) => [name, form.elements[`roi_${name}`]]);
const { stage } = await Player.open();

function setRegion(region) {
  for (const [name, box] of boxes) box.value = region?.[name] ?? "";
  stage.draw();
}

regionTool(stage, setRegion);
stage.layers.push((context) => {
  if (boxes.every(([, box]) => box.value)) drawRegion(context, stage, Object.fromEntries(boxes.map(([name, box]) => [name, box.valueAsNumber])));
});
form.addEventListener("input", () => stage.draw());
stage.draw();
