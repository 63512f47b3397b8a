"""Measures of movement that follow from positions and their times."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

SPEED_STEP_S = 1 / 30


def speed(times_s: NDArray[np.float64], x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.float64]:
    """Speed at each sample, in the unit of `x` and `y` per second. `times_s` must rise; NaN marks no position.

    It is the straight distance from the position `SPEED_STEP_S` earlier, plus that to the position as much later,
    over the time between the two. A step in seconds gives the same noise at any frame rate, and adding the two
    distances, unlike a central difference, does not cancel where a limb turns back. From 30 frames a second up, a
    5 Hz oscillation keeps at least 90% of its mean speed. A step stops at a gap; a lone sample has no speed.
    """
    result = np.full(len(times_s), np.nan)
    present = np.flatnonzero(~(np.isnan(x) | np.isnan(y)))
    if not len(present):
        return result
    times, points = times_s[present], x[present] + 1j * y[present]
    first, last = _run_ends(present)
    before = np.maximum(times - SPEED_STEP_S, times[first])
    after = np.minimum(times + SPEED_STEP_S, times[last])
    distance = np.abs(np.interp(before, times, points) - points) + np.abs(np.interp(after, times, points) - points)
    result[present] = distance / np.where(after > before, after - before, np.nan)
    return result


def _run_ends(indices: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For each index, where in `indices` its run of consecutive numbers starts and ends."""
    bounds = np.concatenate([[0], np.flatnonzero(np.diff(indices) > 1) + 1, [len(indices)]])
    lengths = np.diff(bounds)
    return np.repeat(bounds[:-1], lengths), np.repeat(bounds[1:] - 1, lengths)
