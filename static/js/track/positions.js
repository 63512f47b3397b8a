// The tracked positions around the frame on show.

import { Windows } from "../review/windows.js";

export class Positions extends Windows {
  constructor(resultUrl, frames, onLoad) {
    super(`${resultUrl}tables/tracks/rows`, "frame,x,y,confidence", onLoad);
    this.frames = frames;
  }

  /** {x, y, confidence}, or null where the site was not seen or its window has not arrived. */
  at(site, frame) {
    const series = frame >= 0 && this.around(this.frames.start(frame))?.[site];
    const row = series && frame - series.frame[0];
    return series && series.x[row] != null ? { x: series.x[row], y: series.y[row], confidence: series.confidence[row] } : null;
  }
}

/** The result's sites for which `placeOf` gives a place, each with that and `isDoubtful`. */
export const placedSites = ({ summary, sure }, placeOf) =>
  summary.sites.flatMap((site) => {
    const place = placeOf(site);
    return place ? [{ ...site, ...place, isDoubtful: place.isStale || place.confidence < sure }] : [];
  });
