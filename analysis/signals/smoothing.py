"""Smoothing without lag, and the derivatives of a smoothed path."""

from math import factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray

SMOOTHING_S = 0.04
"""At this width 2.5 Hz passes whole, and 5 Hz keeps 95% of its position and velocity and 81% of its acceleration."""
_DEGREE = 5


def derivatives(
    times_s: NDArray[np.float64], path: NDArray[Any], orders: int = 3, width_s: float = SMOOTHING_S
) -> NDArray[np.float64]:
    """(orders + 1, n, axes): position, velocity, acceleration and so on, of an (n, axes) path without gaps.

    Each comes from a quintic fitted around its sample with Gaussian weights of deviation `width_s`, or 1.2 frames if
    that is more. Near the ends the fit would have to extrapolate, so there the derivatives are NaN.
    """
    found = np.full((orders + 1, *path.shape), np.nan)
    found[0] = path
    if len(path) < 3:
        return found
    grid = np.linspace(times_s[0], times_s[-1], len(path))
    step_s = grid[1] - grid[0]
    width = max(width_s / step_s, 1.2)
    reach = int(np.ceil(4 * width))
    is_even = np.abs(grid - times_s).max() < 0.02 * step_s
    for axis, values in enumerate(path.T.astype(np.float64)):
        even = values if is_even else np.interp(grid, times_s, values)
        padded = np.pad(even, reach, mode="reflect", reflect_type="odd")
        for order, kernel in enumerate(_kernels(width, reach)[: orders + 1]):
            smooth = np.correlate(padded, kernel) * factorial(order) / (width * step_s) ** order
            found[order, :, axis] = smooth if is_even else np.interp(times_s, grid, smooth)
    margin = int(np.ceil(2 * width))
    found[1:, :margin] = found[1:, -margin:] = np.nan
    return found


def _kernels(width: float, reach: int) -> NDArray[np.float64]:
    """A row for each coefficient of the polynomial."""
    places = np.arange(-reach, reach + 1) / width
    roots = np.exp(-(places**2) / 4)
    return np.asarray(np.linalg.pinv(np.vander(places, _DEGREE + 1, increasing=True) * roots[:, None]) * roots)
