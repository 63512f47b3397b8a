// Dragging out each camera's region. They are written, as JSON, into the form's hidden `regions` field.

import { Player } from "../player/player.js";
import { drawRegion, regionTool } from "../player/region.js";
import { openViews } from "./views.js";

const field = document.getElementById("parameters").elements.regions;
const regions = new Map((JSON.parse(field.value || "null") ?? []).map((region) => [region.name, region]));

for (const { name, stage } of await openViews(await Player.open())) {
  regionTool(stage, (region) => {
    if (region) regions.set(name, { ...region, name });
    else regions.delete(name);
    field.value = JSON.stringify([...regions.values()]);
    stage.draw();
  });
  stage.layers.push((context) => regions.has(name) && drawRegion(context, stage, regions.get(name)));
  stage.draw();
}
