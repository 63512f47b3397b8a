// A tracks file's bodies on the picture, as they are matched so far.

import { drawSite, drawTrail } from "../track/drawing.js";

const [LEFT_OUT, PLAIN] = ["#a8b0b8", "#fff"];
const MOST_NAMED = 30;

/** `chosen.individuals` is undefined for a file with only one. */
export function drawBodies(context, stage, bodies, file, chosen) {
  for (const body of bodies) {
    const isInfant = chosen.individuals?.includes(body.individual) ?? true;
    const at = (point) => (body.x[point] == null ? null : { x: body.x[point], y: body.y[point] });
    const colourOf = (...joints) => {
      const [colour, other] = new Set(joints.map((joint) => file.colours[joint]));
      return isInfant ? (colour && !other ? colour : PLAIN) : LEFT_OUT;
    };
    for (const bone of file.bones) drawTrail(context, stage, bone.map((joint) => at(chosen.joints[joint])), colourOf(...bone));
    // Names help while joints are still to be matched, and only clutter the picture afterwards.
    const isNaming = Object.values(chosen.joints).includes(-1) && file.points.length <= MOST_NAMED;
    file.points.forEach((name, point) => {
      if (!at(point)) return;
      const joint = file.joints.find((each) => chosen.joints[each] === point);
      const isExtra = chosen.extras.includes(name);
      const site = { ...at(point), colour: joint || isExtra ? colourOf(joint) : LEFT_OUT, name: isInfant && !joint && (isNaming || isExtra) && name };
      const dashed = body.score[point] !== null && body.score[point] < chosen.trustedFrom;
      drawSite(context, stage, site, { radius: joint || isExtra ? 6 : 2, dashed });
    });
    const top = body.y.indexOf(Math.min(...body.y.filter((y) => y !== null)));
    if (chosen.individuals) drawSite(context, stage, { ...at(top), colour: colourOf(), name: `Number ${body.individual}` }, { radius: 2 });
  }
}
