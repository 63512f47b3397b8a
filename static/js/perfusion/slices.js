// The slices of each volume, fetched as they are looked at. The file holds every volume, then each corrected one.

import { fetchData } from "../dom.js";

const KEPT_BYTES = 200e6;

export class Slices {
  #stacks = new Map();

  constructor(url, { shape, viewer, corrupted_volumes: corrected }) {
    Object.assign(this, { url, corrected, volumes: shape[3], ...viewer, count: Math.ceil(shape[2] / viewer.slice_step) });
  }

  /** The slice as ImageData, or null if it could not be fetched. */
  async picture(volume, slice, isAfter) {
    const place = isAfter && this.corrected.includes(volume) ? this.volumes + this.corrected.indexOf(volume) : volume;
    const [stack, size] = [await this.#stack(place), this.width * this.height];
    if (!stack) return null;
    const picture = new ImageData(this.width, this.height);
    for (let at = 0; at < size; at++) picture.data.fill(stack[slice * size + at], 4 * at, 4 * at + 3)[4 * at + 3] = 255;
    return picture;
  }

  #stack(place) {
    const bytes = this.width * this.height * this.count;
    if (!this.#stacks.has(place)) {
      if (this.#stacks.size * bytes > KEPT_BYTES) this.#stacks.delete(this.#stacks.keys().next().value);
      const options = { headers: { Range: `bytes=${place * bytes}-${(place + 1) * bytes - 1}` }, read: (response) => response.arrayBuffer() };
      const keep = (body) => (body ? new Uint8Array(body) : this.#stacks.delete(place) && null);
      this.#stacks.set(place, fetchData(this.url, {}, options).then(keep));
    }
    return this.#stacks.get(place);
  }
}
