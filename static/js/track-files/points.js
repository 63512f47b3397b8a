// A tracks file's points, fetched a window of frames at a time.

import { fetchData } from "../dom.js";

export class Points {
  #windows = new Map();
  #placing = {};

  constructor(url, windowFrames, onArrival) {
    Object.assign(this, { url, windowFrames, onArrival });
  }

  /** Sets the size, turn and offset by which the server places them. */
  place(placing) {
    if (JSON.stringify(placing) !== JSON.stringify(this.#placing)) this.#windows.clear();
    this.#placing = placing;
  }

  /** The bodies in a frame, or none while they are on their way. The next window is fetched ahead. */
  at(frame) {
    const number = Math.floor(frame / this.windowFrames);
    for (const held of this.#windows.keys()) if (Math.abs(held - number) > 1) this.#windows.delete(held);
    const bodies = this.#window(number);
    this.#window(number + 1);
    return bodies.filter((body) => body.frame === frame);
  }

  #window(number) {
    if (!this.#windows.has(number)) {
      const bodies = [];
      this.#windows.set(number, bodies);
      fetchData(this.url, { ...this.#placing, first: number * this.windowFrames }).then((answer) => {
        bodies.push(...(answer?.bodies ?? []));
        this.onArrival();
      });
    }
    return this.#windows.get(number);
  }
}
