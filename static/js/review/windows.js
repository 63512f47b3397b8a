// A table's rows around the time on show, fetched a window at a time.

import { fetchData } from "../dom.js";

const WINDOW_S = 20;
const WINDOWS_KEPT = 8;
const RETRY_MS = 3000;

export class Windows {
  #windows = new Map();

  /** `shape` may rearrange the columns of each series as they arrive. */
  constructor(url, columns, onLoad, shape = (series) => series) {
    Object.assign(this, { url, columns, onLoad, shape });
  }

  /** Each series of the window that holds this time, or null until it has arrived. */
  around(seconds) {
    const index = Math.floor(seconds / WINDOW_S);
    if (!this.#windows.has(index)) this.#load(index);
    return this.#windows.get(index);
  }

  /** Fetches what playing on from this time will need. */
  prepare(seconds) {
    this.around(seconds);
    this.around(seconds + WINDOW_S / 2);
  }

  async #load(index) {
    this.#windows.set(index, null);
    if (this.#windows.size > WINDOWS_KEPT) this.#windows.delete(this.#windows.keys().next().value);
    const data = await fetchData(this.url, { start: index * WINDOW_S - 0.5, end: (index + 1) * WINDOW_S + 0.5, columns: this.columns });
    if (!data) return setTimeout(() => this.#windows.delete(index), RETRY_MS);
    const shaped = Object.fromEntries(Object.entries(data).map(([name, series]) => [name, this.shape(series)]));
    if (this.#windows.has(index)) this.#windows.set(index, shaped);
    this.onLoad();
  }
}

/** A `shape` for series with any number of rows a frame: a Map from each frame to its rows. */
export function byFrame(series) {
  const rows = series.frame.map((_, row) => Object.fromEntries(Object.entries(series).map(([name, values]) => [name, values[row]])));
  return Map.groupBy(rows, ({ frame }) => frame);
}
