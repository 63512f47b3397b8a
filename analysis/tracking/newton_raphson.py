"""Estimating a feature's motion between two frames, which KLT and the rigid model have in common.

Karayiannis and Sami, "Extraction of temporal motor activity signals from video recordings of neonatal seizures by
feature tracking methods based on rigid motion models". Equation numbers are the paper's.

Points are complex numbers x + iy. The pixel at offset u from the feature's centre moves to `centre + turn * u`, where
turn = s·exp(iθ) is the matrix s·R(θ). The unknowns are z = [dx, dy, θ, log s]; pure translation has the first two.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.compiled import compiled
from analysis.tracking.picture import Patch, Picture, correlation, sample

TRANSLATION = 2
RIGID = 4

_MAX_ITERATIONS = 20
_SETTLED_PX = 0.01
# A direction of z along which the feature changes by less than this (grey levels per px, squared) cannot be measured.
_LEAST_GRADIENT = 1e-3
_ROUND_TRIP_PX = 2.0
_CLOSE_MATCH = 0.98


class Motion(NamedTuple):
    """Where a feature went, with the mean square of the residual in (4) and the correlation of its two views."""

    centre: complex
    turn: complex
    error: float
    confidence: float


def estimate_motion(
    before: Picture, after: Picture, centre: complex, *, unknowns: int, size: int, levels: int
) -> Motion | None:
    """The motion of the square of side `size` about `centre`, or None if it has too little texture.

    The iteration settles somewhere even when the feature has gone. So unless the move is small and the match close,
    the feature is also followed back, and the confidence is 0 if that does not return to `centre`.
    """
    motion = _best_fit(before, after, centre, unknowns, size, levels)
    if motion is None or not after.contains(motion.centre.real, motion.centre.imag):
        return motion
    if abs(motion.centre - centre) < _ROUND_TRIP_PX and motion.confidence > _CLOSE_MATCH:
        return motion
    back = _best_fit(after, before, motion.centre, unknowns, size, levels)
    return motion if back and abs(back.centre - centre) < _ROUND_TRIP_PX else motion._replace(confidence=0.0)


def _best_fit(before: Picture, after: Picture, centre: complex, unknowns: int, size: int, levels: int) -> Motion | None:
    """The expansion (5) holds for a pixel or two, so further starts are found by translation on halved frames.

    The coarsest window holds more of the bed than of the limb, so shallower pyramids are tried until a match is close.
    """
    feature = _Feature(before.level(0), centre, size)
    best = feature.fit(after.level(0), centre, unknowns)
    for depth in range(levels, 0, -1):
        motion = feature.fit(after.level(0), _coarse_start(before, after, centre, size, depth), unknowns)
        if motion and (best is None or motion.error < best.error):
            best = motion
        if best and best.confidence > _CLOSE_MATCH:
            break
    return best


def _coarse_start(before: Picture, after: Picture, centre: complex, size: int, levels: int) -> complex:
    start = centre
    for level in range(levels, 0, -1):
        shrink = 2**level
        motion = _Feature(before.level(level), centre / shrink, size).fit(
            after.level(level), start / shrink, TRANSLATION
        )
        if motion:
            start = motion.centre * shrink
    return start


class _Feature:
    """The window W in the earlier frame. As in (22), the gradient comes from this frame, so it is taken only once."""

    def __init__(self, image: NDArray[np.uint8], centre: complex, size: int) -> None:
        bordered = sample(image, centre, 1 + 0j, size + 2)
        self._pixels = bordered[1:-1, 1:-1].copy()
        self._gradients = _gradients(bordered)

    def fit(self, image: NDArray[np.uint8], start: complex, unknowns: int) -> Motion | None:
        centre, turn, error = _iterate(self._pixels, self._gradients, image, start, unknowns)
        if math.isnan(error):
            return None
        return Motion(centre, turn, error, correlation(self._pixels, sample(image, centre, turn, len(self._pixels))))


@compiled
def _gradients(bordered: Patch) -> NDArray[np.float64]:
    """g_z (6) at each pixel, by the chain rule (15) from g_u (17).

    θ and log s are multiplied by the window's radius, which puts all four unknowns in pixels and keeps G well
    conditioned.
    """
    size = len(bordered) - 2
    radius = size // 2
    gradients = np.empty((size, size, RIGID))
    for row in range(size):
        for column in range(size):
            g_x = (bordered[row + 1, column + 2] - bordered[row + 1, column]) / 2
            g_y = (bordered[row + 2, column + 1] - bordered[row, column + 1]) / 2
            x, y = (column - radius) / radius, (row - radius) / radius
            gradients[row, column, 0] = g_x
            gradients[row, column, 1] = g_y
            gradients[row, column, 2] = x * g_y - y * g_x
            gradients[row, column, 3] = x * g_x + y * g_y
    return gradients


@compiled
def _iterate(
    pixels: Patch, gradients: NDArray[np.float64], image: NDArray[np.uint8], centre: complex, unknowns: int
) -> tuple[complex, complex, float]:
    """Repeats δz = G⁻¹e (14) until it settles. The error is NaN if G is singular."""
    size, turn, error = len(pixels), 1 + 0j, math.nan
    for _ in range(_MAX_ITERATIONS):
        g, e, error = _normal_equations(pixels, gradients, sample(image, centre, turn, size), unknowns)
        step = _solve(g, e)
        if math.isnan(step[0]):
            return centre, turn, math.nan
        shift, twist = complex(step[0], step[1]), complex(step[3], step[2])
        centre += turn * shift
        turn *= cmath.exp(twist / (size // 2))
        if abs(shift) + abs(twist) < _SETTLED_PX:
            break
    return centre, turn, error


@compiled
def _normal_equations(
    pixels: Patch, gradients: NDArray[np.float64], moved: Patch, unknowns: int
) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """G (10), e (11) and the squared residual (4), as means over the pixels that both frames show."""
    g, e = np.zeros((unknowns, unknowns)), np.zeros(unknowns)
    error, count = 0.0, 0
    for row in range(len(pixels)):
        for column in range(len(pixels)):
            residual = pixels[row, column] - moved[row, column]
            if math.isnan(residual + gradients[row, column, 0] + gradients[row, column, 1]):
                continue
            error, count = error + residual * residual, count + 1
            for i in range(unknowns):
                e[i] += gradients[row, column, i] * residual
                for j in range(unknowns):
                    g[i, j] += gradients[row, column, i] * gradients[row, column, j]
    for i in range(unknowns):
        e[i] /= count
        for j in range(unknowns):
            g[i, j] /= count
    return g, e, error / count


@compiled
def _solve(g: NDArray[np.float64], e: NDArray[np.float64]) -> NDArray[np.float64]:
    """δz of (9) by elimination, in place, which at this size is several times faster than a call to LAPACK.

    An angle or scale that the texture does not show, such as the angle of a round dot, is left at 0. A translation
    that it does not show makes δz NaN.
    """
    unknowns, step = len(e), np.zeros(RIGID)
    for i in range(unknowns):
        if g[i, i] > _LEAST_GRADIENT:
            for below in range(i + 1, unknowns):
                factor = g[below, i] / g[i, i]
                e[below] -= factor * e[i]
                for j in range(i, unknowns):
                    g[below, j] -= factor * g[i, j]
        elif i < TRANSLATION:
            step[0] = math.nan
            return step
    for i in range(unknowns - 1, -1, -1):
        if g[i, i] > _LEAST_GRADIENT:
            for j in range(i + 1, unknowns):
                e[i] -= g[i, j] * step[j]
            step[i] = e[i] / g[i, i]
    return step
