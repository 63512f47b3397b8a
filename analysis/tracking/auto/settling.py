"""A site's final path, once later frames have had their say."""

import math
from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals.spans import runs
from analysis.skeleton.evidence import DOUBTED, GAP, Skeleton
from analysis.skeleton.joining import join
from analysis.skeleton.joints import Points
from analysis.tracking.auto.guide import Tie
from analysis.tracking.doubts import SURE
from analysis.tracking.tracker import Match

NEAR = 0.2
"""Where the patch fit does not hold, confidence is the chance of being within this many trunks of the true place."""
# Errors in trunks: of the patch fit, of the skeleton's place at full confidence, and of its step.
_PATCH_ERROR, _GUIDE_ERROR, _GUIDE_STEP_ERROR = 0.001, 0.06, 0.008
ASTRAY, CERTAIN = 0.25, 0.99
"""A patch fit this many trunks from a sure skeleton has caught something else, unless it is this confident."""
# About a covered site the skeleton is off for longer than it is unsure: this many frames on each side.
_COVER_FRAMES = 15
# The flow has crossed a stretch if it arrives within this many trunks of the patch fit.
_ARRIVES = 0.1
# A site that the patch fit holds for this share of its frames keeps its shape, even where it is covered early on.
_MOSTLY = 0.75
_COLUMNS = 11


def chance_near(variance: Any, trunk: float) -> Any:
    return -np.expm1(-((NEAR * trunk) ** 2) / (2 * np.maximum(variance, 1e-9)))


class Trail:
    """A site's evidence, packed, with a row for each frame from its click on."""

    def __init__(self, at: complex, trunk: float) -> None:
        self.tie: Tie | None = None
        self._trunk, self._rows, self._recognised = trunk, array("f"), (0.0, 0.0, math.inf)
        self.add(Match(at.real, at.imag, 1.0), 0j, math.inf, 1.0, is_rigid=True)

    def __len__(self) -> int:
        return len(self._rows) // _COLUMNS

    def recognised(self, at: complex, error: float) -> None:
        """A rough fix, for the row that is added next."""
        self._recognised = at.real, at.imag, error

    def add(self, fix: Match | None, step: complex, step_error: float, most: float, *, is_rigid: bool) -> None:
        """`fix` is the patch fit's, and `step` the flow's, which deserves a confidence of `most` at the most."""
        fitted = (fix.x, fix.y, fix.confidence) if fix else (0, 0, 0)
        self._rows.extend((*fitted, step.real, step.imag, step_error, *self._recognised, is_rigid, most))
        self._recognised = 0.0, 0.0, math.inf

    def disown(self, count: int) -> None:
        """Takes back the patch fits of so many rows before the last."""
        np.frombuffer(self._rows, np.float32).reshape(-1, _COLUMNS)[max(len(self) - 1 - count, 1) : -1, 2] = 0

    def settle(self, skeleton: Skeleton | None) -> tuple[Points, NDArray[np.float64]]:
        """The place in each frame, NaN in a gap, and the confidence. `skeleton` has the same rows."""
        x, y, fit, across, down, step_errors, rough_x, rough_y, rough_errors, is_rigid, most = (
            np.frombuffer(self._rows, np.float32).reshape(-1, _COLUMNS).T.astype(float)
        )
        fitted, steps, trunk = x + 1j * y, across + 1j * down, self._trunk
        guide, guided = self._guide(skeleton, fitted, fit)
        fit[1:][((guided >= SURE) & (fit < CERTAIN) & (np.abs(fitted - guide) > ASTRAY * trunk))[1:]] = 0
        if fit.all() and fit.min() >= SURE:
            return fitted, fit
        fixes = np.select([fit > 0, guided > 0], [fitted, guide], rough_x + 1j * rough_y)
        by_guide = _GUIDE_ERROR * trunk / np.maximum(guided, GAP) ** 2
        errors = np.select([fit > 0, guided > 0], [_PATCH_ERROR * trunk, by_guide], rough_errors)
        flown = np.minimum(chance_near(_spread(np.where(fit >= SURE, 0, rough_errors**2), step_errors**2), trunk), most)
        crossed = _crossed(fitted, fit, steps, step_errors, trunk)
        guide_steps = np.diff(guide, prepend=np.nan)
        use_guide = np.isinf(step_errors) & ~np.isnan(guide_steps)
        steps[use_guide], step_errors[use_guide] = guide_steps[use_guide], _GUIDE_STEP_ERROR * trunk
        path = np.where(fit > 0, fitted, join(fixes, errors, steps, step_errors, trunk))
        confidence = np.maximum.reduce([fit, guided, np.where(crossed < 0, np.minimum(flown, DOUBTED), flown)])
        confidence[fit >= SURE] = fit[fit >= SURE]
        is_mostly_held = np.mean(fit >= SURE) > _MOSTLY
        is_near_doubt = np.convolve(guided < SURE, np.ones(2 * _COVER_FRAMES + 1))[_COVER_FRAMES:-_COVER_FRAMES] > 0
        for first, stop in runs(fit == 0):
            # What looks the same before and after has not changed its shape, so what nothing saw was covered.
            if stop < len(fit) and (is_rigid[first] or is_mostly_held) and crossed[first] <= 0:
                confidence[first:stop] *= ~is_near_doubt[first:stop]
        confidence[(confidence < GAP) & (fit == 0)] = 0
        return np.where(confidence > 0, path, complex(np.nan, np.nan)), confidence

    def _guide(self, skeleton: Skeleton | None, fitted: Points, fit: Any) -> tuple[Points, Any]:
        if skeleton is None or self.tie is None:
            return np.full(len(self), complex(np.nan, np.nan)), np.zeros(len(self))
        bare = self.tie.place(skeleton.places, 0j)
        known = np.flatnonzero((fit >= SURE) & ~np.isnan(bare))
        # The patch fit is surest of being on the site soon after the click.
        known = known[np.abs((fitted - bare)[known]) < np.abs((fitted - bare)[known[:1]]) + ASTRAY * self._trunk]
        guide = self.tie.place(skeleton.places, self.tie.offset(skeleton.places[known], fitted[known]))
        return guide.astype(complex), np.where(np.isnan(guide), 0, self.tie.mean(skeleton.confidence))


def _spread(at_fixes: Any, of_steps: Any) -> Any:
    """The variance at each row, by way of the nearest fix on either side."""
    total = np.cumsum(np.minimum(of_steps, 1e6))
    onward = total + np.minimum.accumulate(at_fixes - total)
    backward = np.minimum.accumulate((at_fixes + total)[::-1])[::-1] - total
    return np.minimum(onward, backward)


def _crossed(fitted: Points, fit: Any, steps: Points, step_errors: Any, trunk: float) -> Any:
    """For each row between two patch fits: 1 if the flow led from one to the other, -1 if it went astray, else 0."""
    crossed = np.zeros(len(fit))
    for first, stop in runs(fit == 0):
        if stop < len(fit) and np.isfinite(step_errors[first:stop]).all():
            last_step = fitted[stop + 1] - fitted[stop] if stop + 1 < len(fit) and fit[stop + 1] else 0
            arrival = fitted[first - 1] + steps[first:stop].sum() + last_step
            crossed[first:stop] = 1 if abs(arrival - fitted[stop]) < _ARRIVES * trunk else -1
    return crossed
