"""Carrying a site by dense flow (DIS: Kroeger and others, 2016), which holds on to a limb that turns and blurs."""

import math
from typing import Any

import cv2
import numpy as np

from analysis.tracking.picture import Picture

# The flow is measured on a square of this many px a side, at a scale that makes the trunk this long.
_SIDE, _TRUNK = 96, 100
_CORE, _PATCH = np.s_[44:53, 44:53], np.s_[38:59, 38:59]
_WEIGHTS = np.outer(*[cv2.getGaussianKernel(21, 6)] * 2)
_MOMENTUM = 0.7
# The error of a step in trunks: at the least, for each trunk of its length, and if the site looks wholly unlike before.
_LEAST_ERROR, _STEP_ERROR, _UNLIKE_ERROR = 0.005, 0.15, 0.06
# The first look is known again if it correlates so well, and the flow back to it misses by under this many trunks.
_ALIKE, _MISS = 0.75, 0.02
# A point that has slipped onto the sheet or the clothes has another colour. Shading counts for less than hue.
_COLOUR_SIDE, _COLOUR_WEIGHTS = 0.11, (0.25, 1, 1)
_COLOUR_CHANGE, _CONFIDENCE = (5, 7.5, 15), (1, 0.8, 0.35)


class DenseFlow:
    """`most_confidence` is what the site's colour allows, after the latest step."""

    def __init__(self, picture: Picture, at: complex, trunk: float) -> None:
        self._trunk, self._step = trunk, 0j
        self._flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
        self._flow.setFinestScale(1)
        self._flow.setVariationalRefinementAlpha(60)
        self._colour: Any = None
        self.most_confidence = 1.0
        self._first = self._square(picture, at)

    def step(self, before: Picture, after: Picture, at: complex) -> tuple[complex, float]:
        """The step of the point `at`, and its standard error, in px."""
        earlier, guess = self._square(before, at), _MOMENTUM * self._step
        self._step = guess + self._between(earlier, self._square(after, at + guess))
        if self._colour is None:
            self._colour = self._colour_at(before, at)
        change = np.linalg.norm(self._colour_at(after, at + self._step) - self._colour)
        self.most_confidence = float(np.interp(change, _COLOUR_CHANGE, _CONFIDENCE))
        unlike = 1 - _correlation(earlier, self._square(after, at + self._step))
        return self._step, _STEP_ERROR * abs(self._step) + (_LEAST_ERROR + _UNLIKE_ERROR * unlike) * self._trunk

    def rest(self) -> None:
        """Forgets the site's speed and colour, while something else follows it."""
        self._step, self._colour, self.most_confidence = 0j, None, 1.0

    def recognise(self, picture: Picture, near: complex) -> complex | None:
        """Where the site is, if it is near there and looks much as it did at first."""
        at = near + self._between(self._first, self._square(picture, near))
        square = self._square(picture, at)
        is_alike = _correlation(self._first, square) > _ALIKE
        return at if is_alike and abs(self._between(square, self._first)) < _MISS * self._trunk else None

    def _between(self, before: Any, after: Any) -> complex:
        moves = self._flow.calc(before, after, None)[_CORE]  # type: ignore[call-overload]
        return complex(*np.median(moves.reshape(-1, 2), axis=0)) * self._trunk / _TRUNK

    def _colour_at(self, picture: Picture, at: complex) -> Any:
        means = []
        for plane, scale in zip(picture.planes, (1, 0.5, 0.5), strict=True):
            side = max(round(_COLOUR_SIDE * self._trunk * scale), 1)
            centre = np.clip([at.real * scale, at.imag * scale], 0, np.subtract(plane.shape[::-1], 1)).tolist()
            means.append(cv2.mean(cv2.getRectSubPix(plane, (side, side), centre))[0])
        return np.multiply(means, _COLOUR_WEIGHTS)

    def _square(self, picture: Picture, at: complex) -> Any:
        halvings = max(math.floor(math.log2(self._trunk / _TRUNK) + 0.3), 0)
        scale = self._trunk / _TRUNK / 2**halvings
        corner = at / 2**halvings - scale * _SIDE / 2 * (1 + 1j)
        move = np.array([[scale, 0, corner.real], [0, scale, corner.imag]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(
            picture.level(halvings), move, (_SIDE, _SIDE), flags=flags, borderMode=cv2.BORDER_REPLICATE
        )


def _correlation(one: Any, other: Any) -> float:
    """Of the middles of two squares. Faint patches differ mostly by noise, which is not held against them."""
    a, b = (each[_PATCH] - (each[_PATCH] * _WEIGHTS).sum() for each in (one, other))
    return float(1 - ((a - b) ** 2 * _WEIGHTS).sum() / (((a * a + b * b) * _WEIGHTS).sum() + 30))
