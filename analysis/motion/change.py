"""What differs between two small grey pictures, once light and noise are allowed for."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.display import Pixels

SIDE = 160
"""Pictures are reduced to about this on their longer side, which averages most noise away."""
_CELL = 20
# A pixel moves if its neighbourhood changes by more than this many grey levels, and this many times the median change.
_LEAST_CHANGE, _OVER_NOISE = 3.0, 5.0
# While the light changes, an encoder lets blocks fall behind by a few steps of it, and then catch up at once.
_STALE_STEPS, _STALE_DECAY = 3.0, 0.8
_BLACK = 15.0
_LIGHT_STEPS = 200
_KERNEL = np.ones((2, 2), np.uint8)

Image = NDArray[np.float32]


@dataclass(frozen=True)
class Small:
    """`fine` is in levels above black; `coarse` has half its size."""

    fine: Image
    coarse: Image
    log_light: Image


class Comparer:
    """For the successive pictures of one video, which it divides into `cells` (columns, rows)."""

    def __init__(self, width: int, height: int) -> None:
        scale = min(SIDE / max(width, height), 1.0)
        self.cells = columns, rows = max(round(width * scale / _CELL), 1), max(round(height * scale / _CELL), 1)
        self.size = columns * _CELL, rows * _CELL
        self._light_step = 0.0

    def reduce(self, grey: Pixels) -> Small:
        picture: Any = grey
        # Halving is by far the fastest way to average.
        while picture.shape[1] >= 2 * self.size[0] and picture.shape[0] >= 2 * self.size[1]:
            picture = _halved(picture[: picture.shape[0] // 2 * 2, : picture.shape[1] // 2 * 2])
        if picture.shape[::-1] != self.size:
            picture = cv2.resize(picture, self.size, interpolation=cv2.INTER_AREA)
        fine = np.subtract(picture, _BLACK, dtype=np.float32)
        coarse = _halved(fine)
        return Small(fine, coarse, np.log(np.maximum(coarse[2::5, 2::5], 4)))

    def compare(self, before: Small, after: Small) -> tuple[Pixels, Image | None]:
        """The mask of what moves (255), and what `velocities` needs of each cell, or None if nothing does."""
        change: Any = cv2.subtract(after.fine, cv2.multiply(before.fine, self._light_ratio(before, after)))
        size: Any = cv2.blur(np.abs(change), (3, 3))
        sample = size[2::6, 2::6].ravel()
        least = max(_LEAST_CHANGE, _OVER_NOISE * float(np.partition(sample, len(sample) // 2)[len(sample) // 2]))
        least += _STALE_STEPS * self._light_step * cv2.mean(after.coarse)[0]
        mask: Any = cv2.morphologyEx(cv2.compare(size, least, cv2.CMP_GT), cv2.MORPH_OPEN, _KERNEL)  # type: ignore[call-overload]
        if not cv2.hasNonZero(mask):
            return mask, None
        weight, mean = _halved(mask).astype(np.float32), cv2.add(before.coarse, after.coarse)
        dx, dy = (cv2.Sobel(mean, cv2.CV_32F, *order, scale=1 / 16) for order in ((1, 0), (0, 1)))
        wx, wy, dt = weight * dx, weight * dy, _halved(change)
        products = np.concatenate([wx * dx, wx * dy, wy * dy, wx * dt, wy * dt, weight])
        sums = cv2.resize(products, (self.cells[0], 6 * self.cells[1]), interpolation=cv2.INTER_AREA)
        return mask, np.asarray(sums, np.float32).reshape(6, -1)

    def _light_ratio(self, before: Small, after: Small) -> Any:
        """Light changes smoothly over the picture and limbs do not, so a wide median tells the two apart."""
        steps = cv2.addWeighted(after.log_light, _LIGHT_STEPS, before.log_light, -_LIGHT_STEPS, 0)
        whole = float(np.partition(steps.ravel(), steps.size // 2)[steps.size // 2])
        self._light_step = max(abs(whole) / _LIGHT_STEPS, _STALE_DECAY * self._light_step)
        field = cv2.medianBlur(cv2.addWeighted(steps, 1, steps, 0, 128 - whole, dtype=cv2.CV_8U), 7)
        return cv2.resize(np.exp((field.astype(np.float32) + np.float32(whole - 128)) / _LIGHT_STEPS), self.size)


def velocities(sums: Image) -> tuple[Image, Image]:
    """From (n, 6, cells): each cell's shift (n, cells, 2) in pixels of `fine`, by Lucas and Kanade on its moving
    pixels, and the share of it that moves."""
    xx, xy, yy, xt, yt, area = sums.transpose(1, 0, 2) / 255
    # Along a straight edge no shift can be seen, so none is assumed; nor in a few faint pixels.
    damping = 0.1 * (xx + yy) + 0.3
    xx, yy = xx + damping, yy + damping
    return -2 * np.stack([yy * xt - xy * yt, xx * yt - xy * xt], -1) / (xx * yy - xy * xy)[..., None], area


def _halved(picture: Any) -> Any:
    return cv2.resize(picture, (picture.shape[1] // 2, picture.shape[0] // 2), interpolation=cv2.INTER_AREA)
