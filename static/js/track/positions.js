// The tracked positions around the frame on show, fetched a window at a time.

import { fetchData } from "../dom.js";

const WINDOW_S = 20;
const WINDOWS_KEPT = 8;
const RETRY_MS = 3000;

export class Positions {
  #windows = new Map();

  constructor(resultUrl, frames, onLoad) {
    Object.assign(this, { url: `${resultUrl}tables/tracks/rows`, frames, onLoad });
  }

  /** {x, y, confidence}, or null where the site was not seen or its window has not arrived. */
  at(site, frame) {
    const series = frame >= 0 && this.#window(this.frames.start(frame))?.[site];
    const row = series && frame - series.frame[0];
    return series && series.x[row] != null ? { x: series.x[row], y: series.y[row], confidence: series.confidence[row] } : null;
  }

  /** Fetches what playing on from this time will need. */
  prepare(seconds) {
    this.#window(seconds);
    this.#window(Math.min(seconds + WINDOW_S / 2, this.frames.duration));
  }

  #window(seconds) {
    const index = Math.floor(seconds / WINDOW_S);
    if (!this.#windows.has(index)) this.#load(index);
    return this.#windows.get(index);
  }

  async #load(index) {
    this.#windows.set(index, null);
    if (this.#windows.size > WINDOWS_KEPT) this.#windows.delete(this.#windows.keys().next().value);
    const data = await fetchData(this.url, { start: index * WINDOW_S, end: (index + 1) * WINDOW_S, columns: "frame,x,y,confidence" });
    if (!data) return setTimeout(() => this.#windows.delete(index), RETRY_MS);
    if (this.#windows.has(index)) this.#windows.set(index, data);
    this.onLoad();
  }
}
