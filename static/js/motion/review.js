// The result page of whole-frame motion.

import { embedded } from "../dom.js";
import { Player } from "../player/player.js";
import { drawRegion } from "../player/region.js";
import { connectFrequencies } from "../review/frequencies.js";
import { figureOf, openReview } from "../review/page.js";
import { byFrame, Windows } from "../review/windows.js";
import { drawSite } from "../track/drawing.js";

const SIGNALS = { strength: "Strength", centroid_x: "Centroid X", centroid_y: "Centroid Y" };

const result = embedded("result");
const { region, suggested_sites: sites, width, height } = result.summary;
const overlays = document.getElementById("overlays");
const player = await Player.open();
const review = await openReview(result, player, { spec: figureOf(result, "signals"), lanes: [], noun: () => "" });
const centroids = new Windows(`${result.url}tables/motion/rows`, "frame,centroid_x,centroid_y", () => player.stage.draw(), byFrame);

/** From clear through violet to yellow, so that lightness alone tells the order. */
function heatPicture(rows) {
  const [canvas, most] = [new OffscreenCanvas(rows[0].length, rows.length), Math.max(...rows.flat(), 0.1)];
  const colours = rows.flat().flatMap((value) => {
    const share = value / most;
    return [110 + 143 * share, 30 + 201 * share ** 1.5, 170 - 133 * share, 175 * Math.min(3 * share, 1)];
  });
  canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(colours), canvas.width), 0, 0);
  return canvas;
}

const heat = heatPicture(figureOf(result, "heat").data[0].z);
player.stage.layers.push((context, stage) => {
  const corner = stage.toScreen({ x: region.x - 0.5, y: region.y - 0.5 });
  if (overlays.elements.heat.checked) context.drawImage(heat, corner.x, corner.y, region.width * stage.scale, region.height * stage.scale);
  if (region.width < width || region.height < height) drawRegion(context, stage, region);
  centroids.prepare(player.time);
  const [row] = centroids.around(player.time)?.[""].get(player.frame) ?? [];
  if (overlays.elements.centroid.checked && row?.centroid_x != null) drawSite(context, stage, { x: row.centroid_x, y: row.centroid_y, colour: "#fff" }, { radius: 4 });
  for (const site of sites) if (player.frames.nearest(site.time_s) === player.frame) drawSite(context, stage, { ...site, colour: "#4be38b" });
});
overlays.onchange = () => player.stage.draw();
for (const button of overlays.querySelectorAll("[data-site]")) {
  button.onclick = () => player.step(player.frames.nearest(sites[button.dataset.site].time_s) - player.wanted);
}
player.stage.draw();
connectFrequencies(review.plot.signals.map((signal) => ({ ...signal, label: SIGNALS[signal.column] })), review);
document.body.dataset.ready = "";
