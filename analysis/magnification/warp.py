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
    gx, gy = (cv2.Sobel(picture, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1)))
    size = tuple(max(side // _COARSER, 2) for side in change.shape[::-1])

    def around(product: Any) -> Any:
        return cv2.GaussianBlur(cv2.resize(product, size, interpolation=cv2.INTER_AREA), (0, 0), spread / _COARSER)

    xx, xy, yy, bx, by = map(around, (gx * gx, gx * gy, gy * gy, gx * change, gy * change))
    slack = _PLAIN + 0.02 * (xx + yy)
    xx, yy = xx + slack, yy + slack
    return np.asarray(np.dstack([xy * by - yy * bx, xy * bx - xx * by]) / (xx * yy - xy * xy)[..., None], np.float32)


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
