"""The thesis's constant-velocity filter (section 3.5), and the abrupt changes that its residual shows (4.4).

Positions are in mm, and time steps in frames of 1/30 s, the units for which the thesis set its variances.
"""

from collections.abc import Callable

import numpy as np

from analysis.compiled import compiled
from analysis.multicam.rig import Points

SYSTEM_VARIANCE, OBSERVATION_VARIANCE = 0.1, 100.0
THESIS_RATE_HZ = 30


def particle_filter(times_s: Points, observed: Points, count: int, tick: Callable[[], None]) -> Points:
    """Sampling importance resampling on the model (3.8) and (3.9). It starts at rest, at the first observation."""
    rng = np.random.default_rng(0)
    state, weights = np.zeros((6, count), np.float32), np.full(count, 1 / count)
    state[:3] = observed[0, :, None]
    filtered = observed.copy()
    for index, step in enumerate((np.diff(times_s) * THESIS_RATE_HZ).tolist(), 1):
        tick()
        state[:3] += step * state[3:]
        state += (SYSTEM_VARIANCE * step) ** 0.5 * rng.standard_normal(state.shape, np.float32)
        misses = ((state[:3] - observed[index, :, None].astype(np.float32)) ** 2).sum(0)
        weights = weights * np.exp((misses.min() - misses) / (2 * OBSERVATION_VARIANCE)) + 1e-300
        weights /= weights.sum()
        filtered[index] = state[:3] @ weights
        if 1 / (weights @ weights) < count / 2:
            chosen = np.searchsorted(np.cumsum(weights), (rng.random() + np.arange(count)) / count)
            state, weights = state[:, np.minimum(chosen, count - 1)], np.full(count, 1 / count)
    return filtered


@compiled
def exact_filter(times_s: Points, observed: Points) -> Points:
    """Kalman's filter. The model is linear and Gaussian, so this is what `particle_filter` approximates."""
    filtered, velocity = observed.copy(), np.zeros(3)
    pp = pv = vv = 0.0
    for index in range(1, len(observed)):
        step = (times_s[index] - times_s[index - 1]) * THESIS_RATE_HZ
        pp, pv = pp + 2 * step * pv + step**2 * vv + SYSTEM_VARIANCE * step, pv + step * vv
        vv += SYSTEM_VARIANCE * step
        for_place, for_velocity = pp / (pp + OBSERVATION_VARIANCE), pv / (pp + OBSERVATION_VARIANCE)
        for axis in range(3):
            expected = filtered[index - 1, axis] + step * velocity[axis]
            filtered[index, axis] = expected + for_place * (observed[index, axis] - expected)
            velocity[axis] += for_velocity * (observed[index, axis] - expected)
        pp, pv, vv = (1 - for_place) * pp, (1 - for_place) * pv, vv - for_velocity * pv
    return filtered


def residual_power(mean_squares: Points, window: int) -> Points:
    """E_t (4.3), from each frame's mean of |e|² over its trajectories; NaN for a frame with none.

    It is NaN within half a window of the ends, and where under half of the window has a trajectory.
    """
    power = np.full(len(mean_squares), np.nan)
    if len(mean_squares) >= window:
        sums, counts = (
            np.cumsum(np.append(0, each)) for each in (np.nan_to_num(mean_squares), ~np.isnan(mean_squares))
        )
        sums, counts = sums[window:] - sums[:-window], counts[window:] - counts[:-window]
        power[window // 2 :][: len(sums)] = np.where(2 * counts >= window, sums / np.maximum(counts, 1), np.nan)
    return power


def count_crossings(power: Points) -> int | None:
    """N_c (4.5): how often E_t crosses its mean. None if there is no E_t."""
    known = power[~np.isnan(power)]
    sides = np.sign(power - known.mean()) if len(known) else known
    return int((np.abs(np.diff(sides[sides != 0])) > 0).sum()) if len(known) else None
