// The result page of the skeleton.

import { embedded } from "../dom.js";
import { openTracks } from "../track/page.js";
import { drawSkeleton } from "./skeleton.js";

const LIMBS = { arm: ["shoulder", "elbow", "wrist"], leg: ["hip", "knee", "ankle"] };

const result = embedded("result");
const { sites, bones } = result.summary;

const limbs = Object.entries(LIMBS).flatMap(([limb, joints]) =>
  ["Left", "Right"].map((side) => ({
    label: `${side} ${limb}`,
    sites: joints.flatMap((joint) => sites.find(({ name }) => name === `${side.toLowerCase()}_${joint}`) ?? []),
  })),
);
const rest = sites.filter((site) => !limbs.some((limb) => limb.sites.includes(site)));
const lanes = [...limbs, { label: rest.length === 1 ? rest[0].label : "Others", sites: rest }].filter((lane) => lane.sites.length);

// Without an elbow or a knee there is no angle, and without the trunk no place relative to it.
const hasValues = ({ spec }) => spec.data.some(({ y }) => y.some((value) => value !== null));
const further = result.figures.filter(({ name }) => name !== "signals");
for (const figure of further) document.querySelector(`[data-figure="${figure.name}"]`).closest(".card").hidden = !hasValues(figure);

await openTracks(result, {
  lanes: lanes.map((lane) => ({ ...lane, colour: lane.sites.at(-1).colour })),
  trailed: sites.filter(({ name }) => /_(wrist|ankle)$/.test(name)),
  draw: (context, stage, placed, { picked }) => drawSkeleton(context, stage, bones, placed, picked?.name),
  further: further.filter(hasValues).map(({ name }) => name),
  advice: { general: "Dashes mark a doubt. On the first wrong frame, drag the joint to where it belongs or mark it hidden." },
});
