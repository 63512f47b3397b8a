// Keeping another video at the player's time.

import { clamp } from "../dom.js";
import { reportLoading } from "./player.js";

// While playing, a small lag is made up by a change of speed, since a seek would stutter.
const [CATCH_UP_S, SEEK_BEYOND_S] = [0.25, 0.5];

/** `timeAt` gives the video's time for the player's, or null, for which its caption says `absent`. Returns the function that catches up. */
export function keepInStep(player, element, timeAt, absent) {
  const [video, lead, caption] = [element.querySelector("video"), player.video, element.querySelector(".caption")];
  const name = caption.textContent;

  function follow() {
    const wanted = timeAt(lead.currentTime);
    const [inside, lag] = [wanted !== null, wanted - video.currentTime];
    video.style.visibility = inside ? "" : "hidden";
    caption.textContent = inside ? name : absent;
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
  return follow;
}
