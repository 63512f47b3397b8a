"""From samples at a video's own times, with gaps, to the even samples that a Fourier transform needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

BRIDGED_GAP_S = 0.2
"""A gap up to this long is bridged by a straight line, and counts as signal."""
_MOST_SAMPLES = 2**22


@dataclass(frozen=True)
class Even:
    """`values` has no NaN: where `present` is false it is a straight line across a gap, which is no measurement."""

    start_s: float
    rate_hz: float
    values: NDArray[np.float64]
    present: NDArray[np.bool_]

    @property
    def times_s(self) -> NDArray[np.float64]:
        return self.start_s + np.arange(len(self.values), dtype=np.float64) / self.rate_hz


def resample(times_s: NDArray[np.float64], values: NDArray[Any]) -> Even | None:
    """At the typical rate of the rising `times_s`. NaN marks a missing value. None if under two are there."""
    known = ~np.isnan(values)
    if np.count_nonzero(known) < 2:
        return None
    intervals, length_s = np.diff(times_s), times_s[-1] - times_s[0]
    # The mean of the usual intervals: their median alone would keep the rounding of a millisecond clock.
    usual = np.abs(intervals / np.quantile(intervals, 0.5, method="nearest") - 1) < 0.2
    interval_s = max(float(intervals[usual].mean()), length_s / _MOST_SAMPLES)
    grid = times_s[0] + np.arange(round(length_s / interval_s) + 1) * interval_s
    times = times_s[known]
    after = np.clip(np.searchsorted(times, grid), 1, len(times) - 1)
    nearest = np.minimum(np.abs(times[after] - grid), np.abs(grid - times[after - 1]))
    bridged = (times[after] - times[after - 1] <= BRIDGED_GAP_S) & (grid >= times[0]) & (grid <= times[-1])
    return Even(
        float(grid[0]), 1 / interval_s, np.interp(grid, times, values[known]), bridged | (nearest < 0.6 * interval_s)
    )


def interpolate_rows(wanted: NDArray[Any], places: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    """As `np.interp`, along the first axis of `rows`."""
    place = np.interp(wanted, places, np.arange(len(places)))
    before = np.minimum(place.astype(np.intp), len(places) - 2)
    share = (place - before).astype(np.float32).reshape(-1, *[1] * (rows.ndim - 1))
    return np.asarray(rows[before] * (1 - share) + rows[before + 1] * share)
