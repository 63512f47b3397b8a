// A second video, made from some of the player's frames, kept in step with it in time and in zoom.

import { keepInStep } from "./in-step.js";
import { Stage } from "./stage.js";

/** `element` is its stage. Its frames are the player's from `start_s` to `end_s`. */
export function connectTwin(player, element, { start_s, end_s }) {
  const stage = new Stage(element, player.stage.width, player.stage.height);
  const stop_s = player.frames.start(player.frames.nearest(end_s) + 1);
  keepInStep(player, element, (time) => (time >= start_s && time < stop_s ? time - start_s : null), "Outside the time that was analysed");

  let isCopying = false;
  for (const [from, to] of [[player.stage, stage], [stage, player.stage]]) {
    from.onLayOut = () => {
      if (isCopying) return;
      isCopying = true;
      Object.assign(to, { zoom: from.zoom, centre: from.centre }).layOut();
      isCopying = false;
    };
  }
}
