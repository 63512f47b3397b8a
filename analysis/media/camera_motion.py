"""Measuring how the camera itself moves, which every measure would otherwise take for movement of the infant."""

import cmath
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
_LEAST_POINTS, _WITNESSES = 8, 10
# In px of the working level: how well a point must agree with the others, and the least move that is no noise.
_AGREEMENT, _LEAST_MOVE = 0.4, 0.12
# In a quick pan, blur and depth leave the points in disagreement by this share of the move.
_ROUGH_SHARE = 0.3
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


class _Reference:
    """A picture's patches on a grid, and `shift`, which leads from it to the latest frame."""

    def __init__(self, image: Pixels, time_s: float) -> None:
        x, y = (np.linspace(flow.RADIUS + 3, side - flow.RADIUS - 4, _GRID).round() for side in image.shape[::-1])
        points = (x + 1j * y[:, None]).ravel()
        patches = flow.cut_patches(image, points)
        least, both = flow.slopes_of(patches)
        used = (least > _LEAST_SLOPE) & (min(image.shape) > 3 * flow.SIDE)
        self.points, self._patches, self._most_misfit = points[used], patches[used], 4 + 0.5 * both[used]
        self._firmness = least[used] / (least[used] + 2)
        # A faint patch wanders with the noise.
        self._at_rest = _LEAST_MOVE / np.sqrt(self._firmness)
        self.shift, self.time_s, self.best_share = Shift(), time_s, _STILL_SHARE / _KEEP_SHARE
        self._witnesses: Any = []

    def fit(self, image: Pixels, starts: Points) -> tuple[Points, Any]:
        """Where each patch is, and whether it still fits there."""
        found, misfits = flow.fit_patches(self._patches, image, starts)
        return found, misfits < self._most_misfit

    def rests(self, image: Pixels) -> bool:
        """The quick test, on the firmest few of the points that were last at rest."""
        if len(self._witnesses) < _LEAST_POINTS:
            return False
        at = self.shift(self.points[self._witnesses])
        moved = np.abs(flow.fit_patches(self._patches[self._witnesses], image, at)[0] - at)
        return bool(np.count_nonzero(moved < self._at_rest[self._witnesses]) > _KEEP_SHARE * len(at))

    def judge(self, found: Points, fits: Any, *, was_still: bool, within: float = 0.0) -> tuple[Shift | None, float]:
        """The shift since the reference, and the share of the points that agree with it."""
        resting = np.flatnonzero(fits & (np.abs(found - self.shift(self.points)) < self._at_rest))
        firmness = self._firmness[resting].sum() / self._firmness.sum()
        # A camera in a hand passes through rest, so one that has just moved must show rest on more points.
        is_at_rest = firmness >= (_STILL_SHARE if was_still else max(_KEEP_SHARE * self.best_share, 0.7))
        shift = self.shift if is_at_rest else self._agreed(found, fits, max(within, 2 * _AGREEMENT))
        if shift and not is_at_rest:  # A move that is lost in the scatter of the points is none.
            scatter = np.median(np.abs(shift(self.points) - found)[fits])
            move = np.abs(shift(self.points) - self.shift(self.points)).mean()
            shift = self.shift if move < (_LEAST_MOVE + scatter if was_still else scatter / 2) else shift
        self._witnesses = resting[np.argsort(-self._firmness[resting])[:_WITNESSES]] if shift is self.shift else []
        return shift, float(np.mean(fits & (np.abs(shift(self.points) - found) < _AGREEMENT))) if shift else 0.0

    def _agreed(self, found: Points, fits: Any, within: float) -> Shift | None:
        if np.count_nonzero(fits) < _LEAST_POINTS:
            return None
        old, new = (each[fits].astype(np.complex64).view(np.float32).reshape(-1, 2) for each in (self.points, found))
        matrix, agree = cv2.estimateAffinePartial2D(old, new, ransacReprojThreshold=within, maxIters=100)
        if matrix is None or agree.sum() < max(_LEAST_POINTS, _STILL_SHARE * len(old)):
            return None
        shift = Shift(complex(*matrix[:, 0]), complex(*matrix[:, 2]))
        for _ in range(2):  # What is near agreement may be an infant who moves slowly, so it counts for less.
            off = np.abs(shift(self.points) - found) / (_LEAST_MOVE * within / (2 * _AGREEMENT))
            weights = fits * self._firmness / (1 + off**2) ** 2
            start, end = (each @ weights / weights.sum() for each in (self.points, found))
            spread = (self.points - start).conj() * weights
            turn = complex(spread @ (found - end) / (spread @ (self.points - start)))
            shift = Shift(turn, complex(end - turn * start))
        return shift if cmath.isfinite(shift.turn) and 0.8 < abs(shift.turn) < 1.25 else None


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
            self._level = picture.halvings_to(_WORKING_SIDE)
            self._reference = _Reference(picture.level(self._level), time_s)
        else:
            step = self._measure(self._last, picture, time_s)
        if step != STILL:
            self._note_move(*sorted((self._looked_s, time_s)))
        self._last, self._looked_s, self._step = picture, time_s, step or STILL
        if step is None or step == STILL:
            return step
        return Shift(step.turn, flow.to_level(step(flow.to_level(0j, self._level)), -self._level))

    def _measure(self, last: Pyramid, picture: Pyramid, time_s: float) -> Shift | None:
        reference, image, was_still = self._reference, picture.level(self._level), self._step == STILL
        before, age_s = reference.shift, abs(time_s - reference.time_s)
        if len(reference.points) < _LEAST_POINTS:  # Nothing shows whether the camera moves.
            self._reference = _Reference(image, time_s) if age_s > 1 else reference
            return STILL
        if was_still and age_s < _REFERENCE_LASTS_S and reference.rests(image):
            return STILL
        at = before(reference.points)
        now, share = reference.judge(*reference.fit(image, self._step(at)), was_still=was_still)
        if share < _KEEP_SHARE * reference.best_share:
            levels = last.levels(self._level), picture.levels(self._level)
            flown, _, miss = flow.follow_points(*levels, at, self._step(at) - at)
            # Blur spoils the fit to the reference sooner than that to the last frame.
            found, fits = reference.fit(image, flown)
            rough = _ROUGH_SHARE * float(np.median(np.abs(flown - at)))
            now, share = reference.judge(np.where(fits, found, flown), miss < 1, was_still=was_still, within=rough)
            share = min(share, float(fits.mean()))
        is_outdated = age_s >= _REFERENCE_LASTS_S or share < _KEEP_SHARE * reference.best_share
        if now is None or is_outdated or abs(now.turn - 1) > _MOST_TURN:
            self._reference = _Reference(image, time_s)
        else:
            reference.shift, reference.best_share = now, max(share, reference.best_share)
        return None if now is None else STILL if now is before else before.undone.then(now)

    def _note_move(self, start_s: float, end_s: float) -> None:
        if self.moves and start_s <= self.moves[-1][1] and end_s >= self.moves[-1][0]:
            last = self.moves.pop()
            start_s, end_s = min(start_s, last[0]), max(end_s, last[1])
        self.moves.append((start_s, end_s))
