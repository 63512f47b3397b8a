// The skeleton on the player of a recording's page.

import { embedded } from "../dom.js";
import { connectMasks } from "../player/masks.js";
import { Player } from "../player/player.js";
import { placedSites, Positions } from "../track/positions.js";
import { drawSkeleton } from "./skeleton.js";

const result = embedded("skeleton");
const player = await Player.open();
const positions = new Positions(result.url, player.frames, () => player.stage.draw());

player.stage.layers.push((context, stage) => {
  positions.prepare(player.time);
  drawSkeleton(context, stage, result.summary.bones, placedSites(result, ({ name }) => positions.at(name, player.frame)));
});
player.stage.overlays = result.summary.overlays ?? [];
connectMasks(player);
player.seekTime(result.summary.start_s);
player.stage.draw();
