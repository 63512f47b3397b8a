"""Magnifying by moving pixels, where the thesis adds to them.

The band-passed change B is δ·∇I (3.3). Adding α·B moves fine detail by at most an eighth of its wavelength, and
multiplies its noise. Solving B = δ·∇I over a neighbourhood, and shifting the picture by α·δ, has neither fault.
"""

from typing import Any

import cv2
import numpy as np

from analysis.magnification.cells import Floats
from analysis.media.display import Planes

# The squared slope, in grey levels a working pixel, under which a neighbourhood is too plain to show movement.
_PLAIN = 0.15
_COARSER = 4


def displacement(change: Floats, picture: Floats, spread: float) -> Floats:
    """(rows, columns, 2) on a coarser grid: how far the picture has moved, in its own pixels, about each point."""
    return Gradient(picture, spread).displacement(change)


class Gradient:
    """What `displacement` needs of the picture. A small rhythm hardly alters it, so it serves for a few frames."""

    def __init__(self, picture: Floats, spread: float) -> None:
        self._size, self._spread = tuple(max(side // _COARSER, 2) for side in picture.shape[::-1]), spread
        self._slopes = gx, gy = [cv2.Sobel(picture, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1))]
        xx, xy, yy = (self._around(cv2.multiply(*pair)) for pair in ((gx, gx), (gx, gy), (gy, gy)))
        slack = _PLAIN + 0.02 * (xx + yy)
        xx, yy = xx + slack, yy + slack
        self._inverse = np.array([xx, xy, yy]) / (xx * yy - xy * xy)

    def displacement(self, change: Floats) -> Floats:
        (xx, xy, yy), (bx, by) = self._inverse, (self._around(slope * change) for slope in self._slopes)
        return np.asarray(cv2.merge([xy * by - yy * bx, xy * bx - xx * by]), np.float32)

    def _around(self, product: Any) -> Any:
        coarse = cv2.resize(product, self._size, interpolation=cv2.INTER_AREA)
        return cv2.GaussianBlur(coarse, (0, 0), self._spread / _COARSER)


class Warper:
    """Shifts 4:2:0 planes of one size, in place."""

    def __init__(self, parts: Planes) -> None:
        self._grids: list[Any] = [np.indices(part.shape, np.float32) for part in parts[:2]]

    def shift(self, parts: Planes, by_px: Floats) -> None:
        across, down = cv2.split(by_px.astype(np.float32))
        for planes, (rows, columns), scale in ((parts[:1], self._grids[0], 1.0), (parts[1:], self._grids[1], 0.5)):
            x = cv2.scaleAdd(cv2.resize(across, rows.shape[::-1]), -scale, columns)
            y = cv2.scaleAdd(cv2.resize(down, rows.shape[::-1]), -scale, rows)
            for plane in planes:
                plane[:] = cv2.remap(plane, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
