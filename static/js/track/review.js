// The result page of limb tracking.

import { embedded } from "../dom.js";
import { Player } from "../player/player.js";
import { TimePlot } from "../review/time-plot.js";
import { drawSite, drawTrail } from "./drawing.js";
import { Positions } from "./positions.js";

const TRAIL_S = 1;

const summary = embedded("summary");
const { url } = document.getElementById("review").dataset;
const player = await Player.open();
const positions = new Positions(url, player.frames, () => player.stage.draw());

player.stage.layers.push((context, stage) => {
  positions.prepare(player.time);
  const first = player.frames.at(player.time - TRAIL_S);
  for (const site of summary.sites) {
    const trail = Array.from({ length: player.frame - first + 1 }, (_, index) => positions.at(site.name, first + index));
    drawTrail(context, stage, trail, site.colour);
    if (trail.at(-1)) drawSite(context, stage, { ...site, ...trail.at(-1) });
  }
});
player.seekTime(summary.start_s);

for (const { name, spec } of embedded("figures")) {
  await TimePlot.open(document.querySelector(`[data-figure="${name}"]`), spec, player, url);
}
