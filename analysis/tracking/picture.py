"""A frame's brightness, and square patches of it. In a patch, NaN marks what lies outside the picture."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.tracking.compiled import compiled

Patch = NDArray[np.float32]

# Below this variance, in grey levels squared, a patch holds nothing but rounding.
_FLAT_VARIANCE = 0.05


class Picture:
    """One frame, shared by the trackers of all sites."""

    def __init__(self, grey: NDArray[np.uint8]) -> None:
        self.height: int = grey.shape[0]
        self.width: int = grey.shape[1]
        self._levels = [np.require(grey, requirements=["C", "W"])]

    def level(self, halvings: int) -> NDArray[np.uint8]:
        """The picture smoothed and halved so many times. The point (x, y) lies at (x, y) / 2**halvings in it."""
        while len(self._levels) <= halvings:
            self._levels.append(np.asarray(cv2.pyrDown(self._levels[-1])))
        return self._levels[halvings]

    def contains(self, x: float, y: float) -> bool:
        return -0.5 <= x <= self.width - 0.5 and -0.5 <= y <= self.height - 0.5

    def patch(self, x: float, y: float, size: int) -> Patch:
        """The upright square of an odd `size` about (x, y)."""
        return sample(self._levels[0], complex(x, y), 1 + 0j, size)


@compiled
def sample(image: NDArray[np.uint8], centre: complex, turn: complex, size: int) -> Patch:
    """The image at `centre + turn * u` for each pixel u of a square about 0, by bilinear interpolation.

    A point is the complex number x + iy, so that multiplying by s·exp(iθ) applies s·R(θ).
    """
    height, width = image.shape
    patch = np.empty((size, size), np.float32)
    for row in range(size):
        for column in range(size):
            point = centre + turn * complex(column - size // 2, row - size // 2)
            x, y = point.real, point.imag
            if not (0 <= x <= width - 1 and 0 <= y <= height - 1):
                patch[row, column] = np.nan
                continue
            left, top = int(x), int(y)
            right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
            across, down = x - left, y - top
            upper = image[top, left] * (1 - across) + image[top, right] * across
            lower = image[bottom, left] * (1 - across) + image[bottom, right] * across
            patch[row, column] = upper * (1 - down) + lower * down
    return patch


@compiled
def correlation(first: Patch, second: Patch) -> float:
    """Pearson's correlation over the pixels that both patches have; 0 if it is negative or either patch is flat."""
    count = sum_a = sum_b = sum_aa = sum_bb = sum_ab = 0.0
    for row in range(first.shape[0]):
        for column in range(first.shape[1]):
            a, b = np.float64(first[row, column]), np.float64(second[row, column])
            if not math.isnan(a + b):
                count, sum_a, sum_b = count + 1, sum_a + a, sum_b + b
                sum_aa, sum_bb, sum_ab = sum_aa + a * a, sum_bb + b * b, sum_ab + a * b
    spread_a, spread_b = count * sum_aa - sum_a * sum_a, count * sum_bb - sum_b * sum_b
    if min(spread_a, spread_b) <= _FLAT_VARIANCE * count * count:
        return 0.0
    return min(max((count * sum_ab - sum_a * sum_b) / math.sqrt(spread_a * spread_b), 0.0), 1.0)
