"""What differs between two small grey pictures, once light and noise are allowed for."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from analysis.media.halving import halved
from analysis.motion import kernels
from analysis.motion.kernels import BLACK, CELL, Image, Pixels

SIDE = 160
"""Pictures are reduced to about this on their longer side, which averages most noise away."""
# A pixel moves if its neighbourhood changes by more than this many grey levels, and this many times the median change.
_LEAST_CHANGE, _OVER_NOISE = 3.0, 5.0
# While the light changes, an encoder lets blocks fall behind by a few steps of it, and then catch up at once.
_STALE_STEPS, _STALE_DECAY = 3.0, 0.8
_LIGHT_STEPS = 200
_LOGS = np.log(np.maximum(np.arange(256, dtype=np.float32) - BLACK, 4))


@dataclass(frozen=True)
class Small:
    """`log_light` has a sample for every 10 pixels each way, and `level` is their mean above black."""

    grey: Pixels
    log_light: Image
    level: float


class Comparer:
    """For the successive pictures of one video, which it divides into `cells` (columns, rows)."""

    def __init__(self, width: int, height: int) -> None:
        scale = min(SIDE / max(width, height), 1.0)
        self.cells = columns, rows = max(round(width * scale / CELL), 1), max(round(height * scale / CELL), 1)
        self.size = columns * CELL, rows * CELL
        self._light_step = 0.0
        self._change, self._size = np.zeros((2, *self.size[::-1]), np.float32)

    def reduce(self, grey: Pixels) -> Small:
        picture: Any = grey
        while picture.shape[1] >= 2 * self.size[0] and picture.shape[0] >= 2 * self.size[1]:
            picture = halved(picture)
        if picture.shape[::-1] != self.size:
            picture = cv2.resize(picture, self.size, interpolation=cv2.INTER_AREA)
        light: Any = cv2.resize(picture, (2 * self.cells[0], 2 * self.cells[1]))
        return Small(np.ascontiguousarray(picture), _LOGS[light], max(cv2.mean(light)[0] - BLACK, 0))

    def compare(self, before: Small, after: Small) -> tuple[Pixels, Image]:
        """The mask of what moves, and what `velocities` needs of each cell."""
        noise = kernels.changes(before.grey, after.grey, self._light_ratio(before, after), self._change, self._size)
        least = max(_LEAST_CHANGE, _OVER_NOISE * noise) + _STALE_STEPS * self._light_step * after.level
        mask, sums = np.zeros_like(after.grey), np.zeros((6, self.cells[0] * self.cells[1]), np.float32)
        kernels.gather(before.grey, after.grey, self._change, self._size, least, mask, sums)
        return mask, sums

    def _light_ratio(self, before: Small, after: Small) -> Any:
        """Light changes smoothly over the picture and limbs do not, so a wide median tells the two apart."""
        steps = cv2.addWeighted(after.log_light, _LIGHT_STEPS, before.log_light, -_LIGHT_STEPS, 0)
        whole = float(np.partition(steps.ravel(), steps.size // 2)[steps.size // 2])
        self._light_step = max(abs(whole) / _LIGHT_STEPS, _STALE_DECAY * self._light_step)
        field = cv2.medianBlur(cv2.addWeighted(steps, 1, steps, 0, 128 - whole, dtype=cv2.CV_8U), 7)
        return cv2.resize(np.exp((field.astype(np.float32) + np.float32(whole - 128)) / _LIGHT_STEPS), self.size)


def velocities(sums: Image) -> tuple[Image, Image]:
    """From (n, 6, cells): each cell's shift (n, cells, 2) in pixels of `grey`, by Lucas and Kanade on its moving
    pixels, and the share of it that moves."""
    xx, xy, yy, xt, yt, area = sums.transpose(1, 0, 2)
    # Along a straight edge no shift can be seen, so none is assumed; nor in a few faint pixels.
    damping = 0.1 * (xx + yy) + 0.3
    xx, yy = xx + damping, yy + damping
    return -2 * np.stack([yy * xt - xy * yt, xx * yt - xy * xt], -1) / (xx * yy - xy * xy)[..., None], area
