// A second video, made from some of the player's frames, kept in step with it in time and in zoom.

import { clamp } from "../dom.js";
import { reportLoading } from "./player.js";
import { Stage } from "./stage.js";

// While playing, a small lag is made up by a change of speed, since a seek would stutter.
const [CATCH_UP_S, SEEK_BEYOND_S] = [0.25, 0.5];

/** `element` is its stage. Its frames are the player's from `start_s` to `end_s`. */
export function connectTwin(player, element, { start_s, end_s }) {
  const [video, lead] = [element.querySelector("video"), player.video];
  const stage = new Stage(element, player.stage.width, player.stage.height);
  const [caption, lastFrame] = [element.querySelector(".caption"), player.frames.nearest(end_s)];
  const name = caption.textContent;

  function follow() {
    const wanted = lead.currentTime - start_s;
    const inside = wanted >= 0 && lead.currentTime < player.frames.start(lastFrame + 1);
    video.style.visibility = inside ? "" : "hidden";
    caption.textContent = inside ? name : "Outside the time that was analysed";
    const lag = wanted - video.currentTime;
    if (!inside || lead.paused) video.pause();
    else if (video.paused && !video.ended) video.play().catch(() => {});
    if (inside && Math.abs(lag) > (lead.paused ? 1e-5 : SEEK_BEYOND_S * lead.playbackRate)) video.currentTime = wanted;
    else video.playbackRate = clamp(lead.playbackRate * (1 + clamp(lag / CATCH_UP_S, -0.3, 0.5)), 0.07, 16);
  }
  for (const type of ["play", "pause", "seeking", "ratechange"]) lead.addEventListener(type, follow);
  player.addEventListener("frame", follow);
  video.addEventListener("loadeddata", follow);
  reportLoading(video);
  follow();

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
