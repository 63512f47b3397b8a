// When each frame is shown: the same table that the analysis uses.

import { fetchData } from "../dom.js";

export class FrameTable {
  static async load(url) {
    const body = await fetchData(url, {}, { read: (response) => response.arrayBuffer() });
    return body && new FrameTable(new Float64Array(body));
  }

  constructor(lengthsUs) {
    this.count = lengthsUs.length;
    this.edges = new Float64Array(this.count + 1);
    for (let index = 0, sum = 0; index < this.count; index++) this.edges[index + 1] = (sum += lengthsUs[index]) / 1e6;
    this.duration = this.edges[this.count];
  }

  start(index) {
    return this.edges[index];
  }

  /** Where to seek to. At a frame's very start, rounding often gives the frame before. */
  middle(index) {
    return (this.edges[index] + this.edges[index + 1]) / 2;
  }

  /** The frame on show at a time. */
  at(seconds) {
    let [low, high] = [0, this.count - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.edges[middle] <= seconds) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The frame that starts nearest to a time, for timestamps that were rounded on the way. */
  nearest(seconds) {
    const index = this.at(seconds);
    return index + 1 < this.count && seconds > this.middle(index) ? index + 1 : index;
  }
}
