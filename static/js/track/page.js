// What the result pages of limb tracking and of the skeleton share: signals, doubts, corrections and comparing.

import { embedded, shortcuts } from "../dom.js";
import { Player } from "../player/player.js";
import { connectFrequencies } from "../review/frequencies.js";
import { openReview } from "../review/page.js";
import { Corrections } from "./corrections.js";
import { drawSite, drawTrail } from "./drawing.js";
import { placedSites, Positions } from "./positions.js";
import { centring, overlaid } from "./signals.js";

const TRAIL_S = 1;
const DOUBTS = {
  hidden: { tone: "bad", text: "not seen", isStop: true },
  unsure: { tone: "warning", text: "unsure", isStop: true },
  camera: { tone: "warning", text: "moved", isStop: true },
  marked_hidden: { tone: "soft" },
};
const SIGNALS = { x: "X", y: "Y", steady_x: "X, steadied", steady_y: "Y, steadied", speed: "speed", angle: "angle", scale: "scale", joint_angle: "angle", trunk_x: "across the trunk", trunk_y: "along the trunk" };
const CAMERA = { name: "", label: "Camera" };

/**
 * Each of `lanes` is {label, colour, sites}, and shows the doubts of those sites. `trailed` are the sites that leave a trail.
 * `draw(context, stage, placed, corrections)` is given the sites on show, each with its place and `isDoubtful`.
 * `further` names other figures against time. `advice` is for `Corrections`.
 */
export async function openTracks(result, { lanes, trailed, draw, further = [], advice }) {
  const compared = embedded("compared");
  const { sites, camera_moves } = result.summary;
  const [centre, trails] = [document.getElementById("centre"), document.getElementById("trails")];
  const player = await Player.open();
  const positionsOf = ({ url }) => new Positions(url, player.frames, () => player.dispatchEvent(new Event("frame")) && player.stage.draw());
  const [positions, ...othersPositions] = [result, ...compared].map(positionsOf);

  const spec = overlaid(result, compared);
  const { offsetOf, titles } = centring(spec, centre);
  for (const [axis, text] of titles()) spec.layout[axis].title.text = text;
  const withDoubts = (lane) => ({ ...lane, stretches: doubtsOf(result, lane.sites, (site) => site.name && corrections.choose(site)) });
  // A result that lists its unmeasured stretches has the camera's among them.
  const allLanes = [...lanes, ...(camera_moves.length && !result.lists.unmeasured ? [{ ...CAMERA, sites: [CAMERA] }] : [])].map(withDoubts);
  const noun = (count) => (count ? `${count} doubtful stretch${count > 1 ? "es" : ""}` : "No doubtful stretches");
  const review = await openReview(result, player, { spec, offsetOf, lanes: allLanes, noun, further });
  review.revision.saveLabel = "Track again and save as a new version";
  const corrections = new Corrections(review, result.summary, positions, advice);

  player.stage.layers.push((context, stage) => {
    const first = player.frames.at(player.time - TRAIL_S);
    compared.forEach(({ summary }, index) => {
      for (const { name, colour } of summary.sites) {
        const place = othersPositions[index].at(name, player.frame);
        if (place) drawSite(context, stage, { ...place, colour }, { radius: 3 });
      }
    });
    positions.prepare(player.time);
    for (const { name, colour } of trails.checked ? trailed : []) {
      drawTrail(context, stage, Array.from({ length: player.frame - first + 1 }, (_, index) => positions.at(name, first + index)), colour);
    }
    draw(context, stage, placedSites(result, (site) => corrections.place(site)), corrections);
  });
  player.stage.draw();

  trails.onchange = () => player.stage.draw();
  shortcuts({ t: () => trails.click() });
  centre.onchange = () => {
    const ranges = { "yaxis.autorange": true, "yaxis2.autorange": "reversed" };
    review.plot.redraw({ ...ranges, ...Object.fromEntries(titles().map(([axis, text]) => [`${axis}.title.text`, text])) });
  };

  // The site that moves most comes first, as it is the likeliest to be asked about.
  const bySpeed = sites.toSorted((a, b) => b.mean_speed_px_s - a.mean_speed_px_s);
  const own = review.plots.flatMap(({ signals }) => signals).filter(({ url }) => url === result.url);
  const choicesFor = ({ name, label }) => own.filter(({ series }) => series === name).map((signal) => ({ ...signal, label: `${label}: ${SIGNALS[signal.column]}` }));
  connectFrequencies(bySpeed.flatMap(choicesFor), review);
  document.body.dataset.ready = "";
}

/** Doubts of one kind that overlap are one stretch, as when a whole limb is covered. */
function doubtsOf(result, sites, onJump) {
  const [stretches, latest] = [[], {}];
  for (const { site: name, start_s, end_s, reason } of result.lists.doubts.toSorted((a, b) => a.start_s - b.start_s)) {
    const site = sites.find((each) => each.name === name);
    if (!site) continue;
    if (!(latest[reason]?.end >= start_s)) {
      stretches.push((latest[reason] = { ...DOUBTS[reason], start: start_s, end: end_s, labels: new Set(), onJump: () => onJump(site) }));
    }
    const stretch = latest[reason];
    stretch.end = Math.max(stretch.end, end_s);
    stretch.text = `${[...stretch.labels.add(site.label)].join(", ")} ${DOUBTS[reason].text}`;
  }
  return stretches;
}
