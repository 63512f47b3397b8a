"""Measuring how the camera itself moves, which every measure would otherwise take for movement of the infant."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from analysis.media import flow
from analysis.media.display import Pixels
from analysis.media.flow import Points, Pyramid

# The camera is measured on the level of the picture whose longer side is from this long to twice as long.
_WORKING_SIDE = 240
_GRID = 9
# The mean squared slope, in grey levels a pixel, that a patch needs in every direction.
_LEAST_SLOPE = 0.15
_LEAST_POINTS = 8
# In px of the working level: how well a point must agree with the others, and the least move that is no noise.
_AGREEMENT, _LEAST_MOVE = 0.4, 0.12
# An infant and a nurse's arms leave more than this share of the points at rest.
_STILL_SHARE = 0.3
# So that errors do not add up, the picture to compare with is kept while this share of the points agree that ever did.
_KEEP_SHARE, _REFERENCE_LASTS_S, _MOST_TURN = 0.6, 10.0, 0.04


@dataclass(frozen=True, slots=True)
class Shift:
    """A shift, turn and zoom of the whole picture: what was at the point p is now at `turn` · p + `offset`."""

    turn: complex = 1 + 0j
    offset: complex = 0j

    def __call__(self, points: Any) -> Any:
        return self.turn * points + self.offset

    def then(self, other: "Shift") -> "Shift":
        return Shift(other.turn * self.turn, other(self.offset))

    @property
    def undone(self) -> "Shift":
        return Shift(1 / self.turn, -self.offset / self.turn)


STILL = Shift()


class CameraWatch:
    """Give it every frame in order, forwards or backwards. `moves` collects the (start, end) times of its moves."""

    def __init__(self) -> None:
        self.moves: list[tuple[float, float]] = []
        self._last: Pyramid | None = None
        self._looked_s, self._step = 0.0, STILL

    def look(self, time_s: float, grey: Pixels | Pyramid) -> Shift | None:
        """How the picture has moved since the frame before, or None if it has and that cannot be followed."""
        picture = grey if isinstance(grey, Pyramid) else Pyramid(grey)
        step: Shift | None = STILL
        if self._last is None:
            self._level = max(math.floor(math.log2(max(picture.level(0).shape) / _WORKING_SIDE)), 0)
            self._refer_to(picture, time_s)
        else:
            step = self._measure(self._last, picture, time_s)
        if step != STILL:
            self._note_move(*sorted((self._looked_s, time_s)))
        self._last, self._looked_s, self._step = picture, time_s, step or STILL
        if step is None or step == STILL:
            return step
        return Shift(step.turn, flow.to_level(step(flow.to_level(0j, self._level)), -self._level))

    def _measure(self, last: Pyramid, picture: Pyramid, time_s: float) -> Shift | None:
        before, image = self._since_reference, picture.level(self._level)
        if len(self._points) < _LEAST_POINTS:  # Nothing shows whether the camera moves.
            if abs(time_s - self._reference_s) > 1:
                self._refer_to(picture, time_s)
            return STILL
        at = before(self._points)
        found, fits = self._fit(image, self._step(at))
        now, share = self._judge(at, found, fits)
        if share < _KEEP_SHARE * self._best_share:
            flown, _, miss = flow.follow_points(
                last.levels(self._level), picture.levels(self._level), at, self._step(at) - at
            )
            # Blur spoils the fit to the reference sooner than that to the last frame.
            refound, fits = self._fit(image, flown)
            now, share = self._judge(at, np.where(fits, refound, flown), miss < 1)
            share *= fits.sum() / max(np.count_nonzero(miss < 1), fits.sum(), 1)
        is_old = abs(time_s - self._reference_s) > _REFERENCE_LASTS_S
        if now is None or is_old or abs(now.turn - 1) > _MOST_TURN or share < _KEEP_SHARE * self._best_share:
            self._refer_to(picture, time_s)
        else:
            self._since_reference, self._best_share = now, max(share, self._best_share)
        return None if now is None else STILL if now is before else before.undone.then(now)

    def _judge(self, at: Points, found: Points, fits: Any) -> tuple[Shift | None, float]:
        """The shift since the reference, and the share of the points that agree with it."""
        # A camera in a hand passes through rest, so one that has just moved must show rest on more points.
        needed = _STILL_SHARE if self._step == STILL else max(_KEEP_SHARE * self._best_share, 0.5)
        is_at_rest = np.count_nonzero(fits & (np.abs(found - at) < _LEAST_MOVE)) >= needed * len(at)
        shift = self._since_reference if is_at_rest else self._agreed(found, fits)
        return shift, np.count_nonzero(fits & (np.abs(shift(self._points) - found) < _AGREEMENT)) / len(
            at
        ) if shift else 0

    def _fit(self, image: Pixels, starts: Points) -> tuple[Points, Any]:
        found, misfits = flow.fit_patches(self._patches, image, starts)
        return found, misfits < self._most_misfit

    def _agreed(self, found: Points, fits: Any) -> Shift | None:
        if np.count_nonzero(fits) < _LEAST_POINTS:
            return None
        pair = (each[fits].astype(np.complex64).view(np.float32).reshape(-1, 2) for each in (self._points, found))
        matrix, agree = cv2.estimateAffinePartial2D(*pair, ransacReprojThreshold=2 * _AGREEMENT, maxIters=100)
        if matrix is None or agree.sum() < max(_LEAST_POINTS, _STILL_SHARE * len(found)):
            return None
        shift = Shift(complex(*matrix[:, 0]), complex(*matrix[:, 2]))
        for _ in range(2):  # What is near agreement may be an infant who moves slowly, so it counts for less.
            weights = fits * self._firmness / (1 + (np.abs(shift(self._points) - found) / _LEAST_MOVE) ** 2) ** 2
            start, end = (each @ weights / weights.sum() for each in (self._points, found))
            spread = (self._points - start).conj() * weights
            turn = complex(spread @ (found - end) / (spread @ (self._points - start)))
            shift = Shift(turn, complex(end - turn * start))
        return shift if cmath.isfinite(shift.turn) and 0.5 < abs(shift.turn) < 2 else None

    def _refer_to(self, picture: Pyramid, time_s: float) -> None:
        image = picture.level(self._level)
        x, y = (np.linspace(flow.RADIUS + 3, side - flow.RADIUS - 4, _GRID).round() for side in image.shape[::-1])
        points = (x + 1j * y[:, None]).ravel()
        patches = flow.cut_patches(image, points)
        least, both = flow.slopes_of(patches)
        used = (least > _LEAST_SLOPE) & (min(image.shape) > 3 * flow.SIDE)
        self._points, self._patches, self._most_misfit = points[used], patches[used], 4 + 0.5 * both[used]
        self._firmness = least[used] / (least[used] + 2)
        self._since_reference, self._reference_s, self._best_share = Shift(), time_s, _STILL_SHARE / _KEEP_SHARE

    def _note_move(self, start_s: float, end_s: float) -> None:
        if self.moves and start_s <= self.moves[-1][1] and end_s >= self.moves[-1][0]:
            last = self.moves.pop()
            start_s, end_s = min(start_s, last[0]), max(end_s, last[1])
        self.moves.append((start_s, end_s))
