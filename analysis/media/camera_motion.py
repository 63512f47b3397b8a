"""Noticing that the camera itself has moved, which every measure would take for movement of the infant."""

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.display import Pixels

_EVERY_S = 1.0
# A slow pan shows only against an old picture, while changes in the scene call for a new one.
_REFERENCE_LASTS_S = 10.0
_WIDTH = 240
_GRID = (9, 7)
_LEAST_POINTS = 12
# In pixels of the small picture: about 0.3% of its width.
_LEAST_SHIFT = 0.7
# The camera has moved if nearly everything has. An infant and a nurse's arms leave more than this share still.
_STILL_SHARE = 0.2


class CameraWatch:
    """Give it frames in order, forwards or backwards. `moves` collects the (start, end) times of camera movement."""

    def __init__(self) -> None:
        self.moves: list[tuple[float, float]] = []
        self._reference: Pixels | None = None
        self._reference_s = self._looked_s = 0.0

    def look(self, time_s: float, grey: Pixels) -> None:
        if self._reference is not None and abs(time_s - self._looked_s) < _EVERY_S:
            return
        small = _detail(grey)
        moved = self._reference is not None and _has_moved(self._reference, small)
        if moved:
            self.moves.append((min(self._looked_s, time_s), max(self._looked_s, time_s)))
        if moved or self._reference is None or abs(time_s - self._reference_s) > _REFERENCE_LASTS_S:
            self._reference, self._reference_s = small, time_s
        self._looked_s = time_s


def _detail(grey: Pixels) -> Pixels:
    """Small, and divided by its local brightness, so that a change of light is no movement."""
    size = (_WIDTH, max(round(_WIDTH * grey.shape[0] / grey.shape[1]), 16))
    halved = cv2.resize(grey, (2 * size[0], 2 * size[1]), interpolation=cv2.INTER_LINEAR)
    small = cv2.resize(halved, size, interpolation=cv2.INTER_AREA).astype(np.float32)
    ratio = cv2.divide(small, cv2.blur(small, (21, 21)) + 1)
    return np.asarray(cv2.addWeighted(ratio, 400, ratio, 0, 128 - 400, dtype=cv2.CV_8U))


def _has_moved(before: Pixels, after: Pixels) -> bool:
    height, width = before.shape
    grid = np.meshgrid(
        *(np.linspace(0.06, 0.94, count) * side for count, side in zip(_GRID, (width, height), strict=True))
    )
    points = np.dstack(grid).reshape(-1, 1, 2).astype(np.float32)
    there, found = _flow(before, after, points)
    shifts = np.linalg.norm(there - points, axis=2)[found]
    if len(shifts) < _LEAST_POINTS or np.quantile(shifts, _STILL_SHARE) < _LEAST_SHIFT:
        return False
    # Noise on a blank sheet also moves every point, but not all in one way.
    _, agree = cv2.estimateAffinePartial2D(points[found], there[found], ransacReprojThreshold=_LEAST_SHIFT)
    return bool(agree is not None and agree.sum() >= max(_LEAST_POINTS, 0.4 * len(shifts)))


def _flow(before: Pixels, after: Pixels, points: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    there, status, _ = cv2.calcOpticalFlowPyrLK(before, after, points, points.copy(), winSize=(15, 15), maxLevel=3)
    return np.asarray(there, np.float32), np.asarray(status == 1)
