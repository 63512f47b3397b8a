"""The thesis's detector: SIFT keypoints in one channel for each colour (section 3.2), filtered by two windows (2.2)."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.display import Pixels, Planes

OCTAVES, LEVELS, PEAK_THRESHOLD, EDGE_THRESHOLD = 3, 15, 3, 5
# The thesis gives no values for these. They suit a prepared channel, in which paper is near 255 and a dot near 0.
BINARY_THRESHOLD, INTENSITY_THRESHOLD = 110, 50
_CHROMA_GAIN = 4.0


def find_keypoints(planes: Planes, dot_px: float, colours: Sequence[int]) -> NDArray[np.float64]:
    """A row for each dot: x, y and its colour's place in `COLOURS`."""
    # OpenCV divides its threshold by the levels, and takes grey levels from 0 to 1.
    sift = cv2.SIFT.create(0, LEVELS, PEAK_THRESHOLD * LEVELS / 255, EDGE_THRESHOLD, 1.6, True)
    found = []
    for colour in colours:
        channel = prepared(planes, colour)
        # OpenCV adds an octave -1, stored as 255.
        keypoints = [each for each in sift.detect(channel, None) if each.octave & 255 < OCTAVES]
        points = [each.pt for each in sorted(keypoints, key=lambda each: -each.response)]
        found += [(x, y, colour) for x, y in two_windows(channel, points, max(int(dot_px / 8), 1), round(dot_px))]
    return np.array(found, float).reshape(-1, 3)


def prepared(planes: Planes, colour: int) -> Pixels:
    """Luma for black, Cr for red and Cb for blue, scaled so that only dots of that colour are dark."""
    luma = planes[0].astype(np.float32) - 16
    blue, red = (cv2.resize(plane, luma.shape[::-1]).astype(np.float32) - 128 for plane in planes[1:])
    gain = 255 / max(float(np.percentile(luma[::4, ::4], 99.5)), 1)
    if colour == 0:
        channel: Any = gain * (luma + np.maximum(np.maximum(red, blue), 0))
    else:
        channel = 255 - gain * _CHROMA_GAIN * np.maximum(red if colour == 1 else blue, 0)
    return np.asarray(np.clip(channel, 0, 255), np.uint8)


def two_windows(image: Pixels, points: Sequence[Sequence[float]], inner: int, outer: int) -> list[Sequence[float]]:
    """Algorithm 1, with the radii of the two windows. Of points that lie too close, the first is kept."""
    kept: list[Sequence[float]] = []
    core = np.s_[outer - inner : outer + inner + 1, outer - inner : outer + inner + 1]
    for point in points:
        x, y = round(point[0]), round(point[1])
        if not (outer <= x < image.shape[1] - outer and outer <= y < image.shape[0] - outer):
            continue
        window = image[y - outer : y + outer + 1, x - outer : x + outer + 1]
        labels = cv2.connectedComponents((window < BINARY_THRESHOLD).astype(np.uint8))[1]
        thing = (labels == labels[outer, outer]) & (labels > 0)
        is_connected = thing[core].all() and thing.sum() == thing[1:-1, 1:-1].sum()
        band = (float(window.sum()) - float(window[core].sum())) / (window.size - window[core].size)
        stands_out = band - window[core].mean() > INTENSITY_THRESHOLD  # (2.15)
        if is_connected and stands_out and all(np.hypot(x - other[0], y - other[1]) > outer for other in kept):
            kept.append(point)
    return kept
