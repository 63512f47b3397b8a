"""Moments at which a movement resembles itself a little later: where to start looking for beats."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.signals.course import Course

_SAMPLES = 16
"""In the longest period of an octave."""
_LAGS = np.arange(_SAMPLES // 2, _SAMPLES + 1)
_PERIODS, _LEAST_LIKENESS = 3, 0.65
_PERIODS_AT_ONCE = 2048


class Repeat(NamedTuple):
    time_s: float
    period_s: float


def find_repeats(course: Course, band_hz: tuple[float, float], least_amplitude: float) -> Iterator[Repeat]:
    """An octave at a time, the fastest first, since what repeats after one period also does after two."""
    longest_s = 2 / band_hz[1]
    while longest_s / 2 < 1 / band_hz[0]:
        for first_s in np.arange(0, course.length_s, _PERIODS_AT_ONCE * longest_s):
            count = min(_PERIODS_AT_ONCE, int((course.length_s - first_s) / longest_s)) + _PERIODS
            times_s = first_s + np.arange((count + 1) * _SAMPLES + 2) * (longest_s / _SAMPLES)
            likeness, lag = _likeness(course.at(times_s), count, least_amplitude)
            around = np.pad(likeness, 1)
            best = np.flatnonzero((likeness > _LEAST_LIKENESS) & (likeness >= np.maximum(around[:-2], around[2:])))
            for window in best[np.argsort(-likeness[best])].tolist():
                yield Repeat(first_s + (window + _PERIODS / 2) * longest_s, lag[window] * longest_s / _SAMPLES)
        longest_s *= 2


def _likeness(places: NDArray[Any], count: int, least_amplitude: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each window of `_PERIODS` periods: how like itself the velocity is at the best lag, up to 1, and that lag."""
    size, half = count * _SAMPLES, _SAMPLES // 2
    padded = np.pad(places, ((half, half), (0, 0)), mode="edge")
    slower = (padded[_SAMPLES + 1 : -1] - padded[1 : -_SAMPLES - 1]) * (2 / _SAMPLES)
    steps = (places[2:] - places[:-2] - slower).astype(np.float32)
    blocks = np.stack([steps[lag : lag + size].reshape(count, -1) for lag in (0, *_LAGS)])
    products, powers = (
        np.sum([each[:, first : first + count - _PERIODS + 1] for first in range(_PERIODS)], axis=0)
        for each in (np.einsum("lbs,bs->lb", blocks, blocks[0]), np.einsum("lbs,lbs->lb", blocks, blocks))
    )
    likeness = 2 * products[1:] / (powers[0] + powers[1:] + 1e-20)
    is_large = powers[0] > _PERIODS * _SAMPLES * (least_amplitude / 3) ** 2
    return likeness.max(0) * is_large, _LAGS[likeness.argmax(0)]
