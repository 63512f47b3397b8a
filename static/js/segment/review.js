// The result page of motion segmentation.

import { embedded } from "../dom.js";
import { Player } from "../player/player.js";
import { figureOf, openReview } from "../review/page.js";
import { draw } from "../review/plotting.js";
import { byFrame, Windows } from "../review/windows.js";
import { drawTrail } from "../track/drawing.js";

const ARROW_FRAMES = 8;
const MOST_WORDED = 6;

const result = embedded("result");
const { summary } = result;
const player = await Player.open();
await openReview(result, player, { spec: summary.frames > 1 && figureOf(result, "signals"), lanes: [], noun: () => "" });
player.seek(summary.frame);
const rowsOf = (table, columns) => new Windows(`${result.url}tables/${table}/rows`, `frame,segment,x,y${columns}`, () => player.stage.draw(), byFrame);
const [segments, outlines] = [rowsOf("segments", ",vx,vy"), rowsOf("outlines", "")];

function now(table) {
  table.prepare(player.time);
  return table.around(player.time)?.[""].get(player.frame) ?? [];
}

function arrow(stage, { x, y, vx, vy }) {
  const tip = { x: x + ARROW_FRAMES * vx, y: y + ARROW_FRAMES * vy };
  const barb = (turn) => ({ x: tip.x - (7 / stage.scale) * Math.cos(Math.atan2(vy, vx) + turn), y: tip.y - (7 / stage.scale) * Math.sin(Math.atan2(vy, vx) + turn) });
  return vx || vy ? [{ x, y }, tip, barb(0.5), null, tip, barb(-0.5)] : [];
}

function inWords(found) {
  if (player.time < summary.start_s - 1e-5 || player.time > summary.end_s + 1e-5) return "This frame was not segmented.";
  const velocities = found.slice(0, MOST_WORDED).map(({ vx, vy }) => `(${vx}, ${vy})`);
  return found.length ? `${found.length} segment${found.length > 1 ? "s" : ""}, at ${velocities.join(", ")}${found.length > MOST_WORDED ? " …" : ""} px a frame.` : "Nothing moves as one here.";
}

player.stage.layers.push((context, stage) => {
  const [found, corners] = [now(segments), Map.groupBy(now(outlines), ({ segment }) => segment)];
  for (const segment of found) {
    // The colour only repeats the arrow's direction.
    const [points, colour] = [corners.get(segment.segment) ?? [], `oklch(78% 0.15 ${Math.atan2(segment.vy, segment.vx)}rad)`];
    drawTrail(context, stage, [...points, points[0]], colour);
    Object.assign(context, { fillStyle: colour, globalAlpha: 0.25 }).fill();
    context.globalAlpha = 1;
  }
  for (const segment of found) drawTrail(context, stage, arrow(stage, segment), "#fff");
  document.getElementById("segments").textContent = inWords(found);
});
player.stage.draw();
if (summary.oscillating) await draw(document.querySelector('[data-figure="synchrony"]'), figureOf(result, "synchrony"));
document.body.dataset.ready = "";
