"""The time courses of movements. Each is a function of time, so it is the same movement at any frame rate."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Signal = NDArray[np.float64]

PULL_S = 0.1
_WAVES_A_HZ = 100


def beat_onsets(
    start_s: float, end_s: float, hz: float, rng: np.random.Generator, *, variation: float = 0.06, slowing: float = 0.0
) -> Signal:
    """When each beat begins, and the last ends. Their lengths vary by the share `variation`, and by `end_s` their
    frequency has fallen by the share `slowing`."""
    onsets_s = [start_s]
    while True:
        period_s = 1 / (hz * (1 - slowing * (onsets_s[-1] - start_s) / (end_s - start_s)))
        if len(onsets_s) > 1 and onsets_s[-1] + period_s / 2 > end_s:
            return np.array(onsets_s)
        onsets_s.append(onsets_s[-1] + period_s * (1 + variation * float(np.clip(rng.standard_normal(), -2.5, 2.5))))


def clonic(times_s: Signal, onsets_s: Signal, pull_s: float = PULL_S) -> Signal:
    """From 0 to 1 in `pull_s`, and back in the rest of each beat. With a pull of half a beat or more, it is a sine."""
    peaks_s = onsets_s[:-1] + np.minimum(pull_s, np.diff(onsets_s) / 2)
    knots_s = np.sort(np.concatenate([onsets_s, peaks_s]))
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.interp(times_s, knots_s, np.arange(len(knots_s)))))


def twitches(times_s: Signal, onsets_s: ArrayLike, rise_s: float = 0.08) -> Signal:
    """Each reaches 1 after `rise_s`, and has all but relaxed after five times that."""
    since = np.maximum(np.subtract.outer(times_s, onsets_s), 0) / rise_s
    return np.asarray((since * np.exp(1 - since)).sum(1))


def reach(times_s: Signal, start_s: float, length_s: float) -> Signal:
    """From 0 to 1 with the least jerk, as a hand moves to a goal."""
    done = np.clip((times_s - start_s) / length_s, 0, 1)
    return np.asarray(done**3 * (10 - 15 * done + 6 * done**2))


def brisk(times_s: Signal, rng: np.random.Generator, top_hz: float = 1.5) -> Signal:
    """Lively and without rhythm: noise with a deviation of 1 whose spectrum falls away above `top_hz`."""
    hz, course = rng.uniform(0, 3 * top_hz, round(3 * top_hz * _WAVES_A_HZ)), np.zeros_like(times_s)
    sizes = 1 / np.sqrt(1 + (hz / top_hz) ** 8)
    for each, size, phase in zip(hz, sizes, rng.uniform(0, 2 * np.pi, len(hz)), strict=True):
        course += size * np.sin(2 * np.pi * each * times_s + phase)
    return np.asarray(course / np.sqrt((sizes**2).sum() / 2))
