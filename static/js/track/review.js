// The result page of limb tracking.

import { embedded, shortcuts } from "../dom.js";
import { Player } from "../player/player.js";
import { connectFrequencies } from "../review/frequencies.js";
import { openReview } from "../review/page.js";
import { Corrections } from "./corrections.js";
import { drawSite, drawTrail } from "./drawing.js";
import { Positions } from "./positions.js";
import { centring, overlaid } from "./signals.js";

const TRAIL_S = 1;
const DOUBTS = {
  hidden: { tone: "bad", text: "not seen", isStop: true },
  unsure: { tone: "warning", text: "unsure", isStop: true },
  camera: { tone: "warning", text: "moved", isStop: true },
  marked_hidden: { tone: "soft" },
};
const SIGNALS = { x: "X", y: "Y", speed: "speed", angle: "angle", scale: "scale" };

const [result, compared] = [embedded("result"), embedded("compared")];
const { sites } = result.summary;
const [centre, trails] = [document.getElementById("centre"), document.getElementById("trails")];
const player = await Player.open();
const positionsOf = ({ url }) => new Positions(url, player.frames, () => player.dispatchEvent(new Event("frame")) && player.stage.draw());
const [positions, ...othersPositions] = [result, ...compared].map(positionsOf);

function lane(site) {
  const stretches = result.lists.doubts
    .filter((doubt) => doubt.site === site.name)
    .map(({ start_s, end_s, reason }) => ({
      ...DOUBTS[reason],
      start: start_s,
      end: end_s,
      text: `${site.label} ${DOUBTS[reason].text}`,
      onJump: () => site.name && corrections.choose(site),
    }));
  return { ...site, stretches };
}

const spec = overlaid(result, compared);
const { offsetOf, titles } = centring(spec, centre);
for (const [axis, text] of titles()) spec.layout[axis].title.text = text;
const lanes = [...sites, ...(result.summary.camera_moves.length ? [{ name: "", label: "Camera" }] : [])].map(lane);
const noun = (count) => (count ? `${count} doubtful stretch${count > 1 ? "es" : ""}` : "No doubtful stretches");
const review = await openReview(result, player, { spec, offsetOf, lanes, noun });
review.revision.saveLabel = "Track again and save as a new version";
const corrections = new Corrections(review, result.summary, positions);

player.stage.layers.push((context, stage) => {
  const first = player.frames.at(player.time - TRAIL_S);
  compared.forEach(({ summary }, index) => {
    for (const { name, colour } of summary.sites) {
      const place = othersPositions[index].at(name, player.frame);
      if (place) drawSite(context, stage, { ...place, colour }, { radius: 3 });
    }
  });
  positions.prepare(player.time);
  for (const site of sites) {
    const trail = () => Array.from({ length: player.frame - first + 1 }, (_, index) => positions.at(site.name, first + index));
    if (trails.checked) drawTrail(context, stage, trail(), site.colour);
    const place = corrections.place(site);
    if (place) drawSite(context, stage, { ...site, ...place }, { dashed: place.isStale || place.confidence < result.sure });
  }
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
const own = review.plot.signals.filter(({ url }) => url === result.url);
const choicesFor = ({ name, label }) => own.filter(({ series }) => series === name).map((signal) => ({ ...signal, label: `${label}: ${SIGNALS[signal.column]}` }));
connectFrequencies(bySpeed.flatMap(choicesFor), review);
document.body.dataset.ready = "";
