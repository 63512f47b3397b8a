// The skeleton on the picture. What is doubtful is dashed, and what was not seen is left out.

import { drawSite, stroke } from "../track/drawing.js";

const TRUNK_COLOUR = "#e8edf2";

/** `placed` are the sites on show. Only the one named `picked` gets a label. */
export function drawSkeleton(context, stage, bones, placed, picked) {
  const joints = new Map(placed.map((joint) => [joint.name, joint]));
  for (const [from, to] of bones.map((bone) => bone.map((name) => joints.get(name)))) {
    if (!from || !to) continue;
    const isDoubtful = from.isDoubtful || to.isDoubtful;
    context.beginPath();
    for (const { x, y } of [from, to].map((joint) => stage.toScreen(joint))) context.lineTo(x, y);
    context.setLineDash(isDoubtful ? [2, 7] : []);
    stroke(context, from.colour === to.colour ? to.colour : TRUNK_COLOUR, isDoubtful ? 1.5 : 2.5);
  }
  context.setLineDash([]);
  for (const joint of placed) {
    const isPicked = joint.name === picked;
    drawSite(context, stage, joint, { radius: isPicked || joint.isDoubtful ? 8 : 3, dashed: joint.isDoubtful, text: isPicked ? joint.label : "" });
  }
}
