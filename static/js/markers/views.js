// The cameras of a session, in step. The player shows the first; each other has a frame table and an offset of its own.

import { FrameTable } from "../player/frame-table.js";
import { keepInStep } from "../player/in-step.js";
import { Stage } from "../player/stage.js";

/** Each has a `name`, a `stage`, its `frame` on show (or null), and the `time` of that on the first camera's clock. */
export async function openViews(player, offsetOf = () => 0) {
  const [first, ...others] = player.element.querySelectorAll("[data-camera]");
  const lead = {
    name: first.dataset.camera,
    stage: player.stage,
    get frame() { return player.frame; },
    get time() { return player.time; },
  };
  const follower = async (element) => new Follower(player, element, await FrameTable.load(element.dataset.framesUrl), offsetOf);
  return [lead, ...(await Promise.all(others.map(follower)))];
}

class Follower {
  frame = null;

  constructor(player, element, frames, offsetOf) {
    const { camera: name, width, height } = element.dataset;
    Object.assign(this, { name, element, frames, offsetOf, stage: new Stage(element, Number(width), Number(height)) });
    const video = element.querySelector("video");
    const presented = (_, { mediaTime }) => {
      this.#show(frames.nearest(mediaTime));
      video.requestVideoFrameCallback(presented);
    };
    video.requestVideoFrameCallback(presented);
    video.onseeked = () => video.paused && this.#show(frames.at(video.currentTime));
    this.follow = keepInStep(player, element, (time) => this.#timeAt(player, time), `${name}: not recording`);
  }

  get time() {
    return this.frames.start(this.frame) + this.offsetOf(this.name);
  }

  /** When paused, the middle of the frame taken nearest to the player's. */
  #timeAt(player, time) {
    const { paused } = player.video;
    const own = (paused ? player.frames.start(player.frames.at(time)) : time) - this.offsetOf(this.name);
    const isOutside = own < -this.frames.middle(0) || own >= this.frames.duration;
    if (isOutside !== this.isOutside) {
      this.isOutside = isOutside;
      this.#show(this.frames.at(this.element.querySelector("video").currentTime));
    }
    return isOutside ? null : paused ? this.frames.middle(this.frames.nearest(own)) : Math.max(own, 0);
  }

  #show(frame) {
    this.frame = this.element.dataset.shown = this.isOutside ? null : frame;
    this.stage.draw();
  }
}
