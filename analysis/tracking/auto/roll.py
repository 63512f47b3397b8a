"""Following the skin as a limb rolls.

When a round limb turns about its length, or tilts, its outline and shading stay as they were while its skin slides
across them: most along the ridge, and not at all at the outline. The slide is measured on the faint texture that is
left once shading is removed, against the first view, so it does not drift. A Kalman filter carries it through the
frames in which blur or darkness leave too little texture.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from analysis.tracking.auto import kernels
from analysis.tracking.auto.kernels import Flags, Floats, Matrix, Planes

_REACH, _BORDER = 18, 3
_SIDE = 2 * (_REACH + _BORDER) + 1
_EDGE = 3.0
_FALL_OFF = 9.0
_TAPS = np.array([cv2.getGaussianKernel(13, sigma).ravel() for sigma in (1.0, 3.0)], np.float32)
# Neighbouring samples of band-passed texture share their noise, so about this many count as one.
_REDUNDANCY = 8.0
# A limb thinner than this, in units from ridge to outline, shows too little skin to measure a slide on.
_LEAST_HALF_WIDTH = 8.5
# The slide may change by this much at rest, in units a frame, and by this share of the limb's own movement.
_WANDER, _WANDER_SHARE = 0.1, 0.1
_PERSISTENCE = 0.98


@dataclass(slots=True)
class Slide:
    """How far the site lies from where the outline puts it, in units, and how well the skin's texture agrees."""

    offset: Matrix
    information: Matrix
    agreement: float = 1.0

    @property
    def spread(self) -> float:
        (a, b), (_, d) = self.information.tolist()
        return math.sqrt((a + d) / (a * d - b * b) / 2)

    def blurred(self, moved: float) -> "Slide":
        """Carried through a frame too smeared to show the skin, which then speaks neither for nor against it."""
        return Slide(self.offset, _loosened(self.information, moved), 0.5)


NO_SLIDE = Slide(np.zeros(2), 100 * np.eye(2))
UNKNOWN_SLIDE = Slide(np.zeros(2), np.eye(2) / 16)


class Skin:
    """The texture of a view. `inside` is each point's distance from the outline, on a square about the site."""

    def __init__(self, planes: Planes, pose: Matrix, inside: Floats, known: Flags) -> None:
        self._origin = planes, pose, inside
        margin = (len(inside) - _SIDE) // 2
        depth = inside[margin:-margin, margin:-margin].ravel()
        y, x = (np.indices((_SIDE, _SIDE), np.float32) - _SIDE // 2).reshape(2, -1)
        mask = (np.clip((depth - _EDGE) / 2, 0, 1) * (np.hypot(x, y) <= _REACH)).astype(np.float32)
        mask *= known[margin:-margin, margin:-margin].ravel()
        mask[len(mask) // 2] = 1
        self._places = places = np.flatnonzero(mask)
        self._points = np.array([x[places], y[places]])
        self._rolls = depth.max() >= _LEAST_HALF_WIDTH and depth[len(depth) // 2] > _EDGE
        # The height of a round limb above its outline, as a share of that at the site.
        height = np.sqrt(1 - (1 - depth / depth.max()) ** 2)
        height /= height[len(height) // 2]
        smooth = np.array([x**0, x / 10, y / 10, height, height**2, x / 10 * height, y / 10 * height])[:, places]
        root = np.sqrt(mask[places])
        self._shading = np.array([smooth, np.linalg.pinv((smooth * root).T, 1e-4) * root], np.float32)
        square = mask.reshape(_SIDE, _SIDE)
        blurred = [cv2.sepFilter2D(square, -1, taps, taps, borderType=cv2.BORDER_CONSTANT).ravel() for taps in _TAPS]
        self._grid = np.array([mask, *(1 / (each + 1e-3) for each in blurred)], np.float32)
        texture = self._texture(planes, pose)
        slope_y, slope_x = (height * each.ravel() for each in np.gradient(texture.reshape(_SIDE, _SIDE)))
        weight = mask * np.exp(-(x**2 + y**2) / (2 * _FALL_OFF**2))
        marks = [x + _SIDE // 2, y + _SIDE // 2, height, weight, texture, slope_x, slope_y]
        self._marks = np.ascontiguousarray(np.array(marks, np.float32)[:, (mask > 0) & ((x + y) % 2 == 0)])

    def within(self, known: Flags) -> "Skin":
        return Skin(*self._origin, known)

    def follow(self, planes: Planes, pose: Matrix, before: Slide, moved: float) -> Slide:
        """The slide in a new frame, in which the limb has `moved` by so many units."""
        start, prior = _PERSISTENCE * before.offset, _loosened(before.information, moved)
        if not self._rolls:
            start, prior = NO_SLIDE.offset, 1e4 * NO_SLIDE.information
        x, y, a, b, d, agreement = kernels.slide_texture(
            self._texture(planes, pose), self._grid[0], self._marks, start, prior, _REDUNDANCY / 2
        ).tolist()
        return Slide(np.array([x, y]), np.array([[a, b], [b, d]]), agreement)

    def find(self, planes: Planes, pose: Matrix) -> Slide:
        """The slide when nothing is known of it, as after the site was hidden."""
        starts = [(0, 0), *((4 * math.cos(turn), 4 * math.sin(turn)) for turn in np.arange(6) * math.pi / 3)]
        tries = [self.follow(planes, pose, Slide(np.array(at, float), UNKNOWN_SLIDE.information), 0) for at in starts]
        # A larger slide leaves less skin in common, on which a chance agreement comes easier.
        return max(tries, key=lambda slide: slide.agreement - 0.02 * math.hypot(*slide.offset))

    def _texture(self, planes: Planes, pose: Matrix) -> Floats:
        return kernels.skin_texture(planes, pose, self._points, self._places, self._shading, self._grid, _TAPS)


def _loosened(information: Matrix, moved: float) -> Matrix:
    """The inverse covariance of a slide, once it has had a frame in which to wander."""
    wander = (_WANDER + _WANDER_SHARE * moved) ** 2
    (a, b), (_, d) = information.tolist()
    growth = wander * (a * d - b * b)
    scale = 1 + wander * (a + d + growth)
    return np.array([[(a + growth) / scale, b / scale], [b / scale, (d + growth) / scale]])
