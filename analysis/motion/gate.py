"""Which comparisons of frames count, and when their frames were really taken. That shows only some seconds later."""

from dataclasses import dataclass

import numpy as np

from analysis.media.recorder import RecorderWatch
from analysis.motion.cells import LARGE_SHARE, CellWatch
from analysis.motion.kernels import Image
from analysis.signals.spans import merge, runs, within

_BATCH_S, _CONTEXT_S = 60.0, 10.0
# In a close-up the infant's own limbs move a large share, so a large change is also this many times the usual one.
_OVER_USUAL = 3.0
# A startle moves as much as a carer's arm, but for no longer than this, and does not come from outside the picture.
_STARTLE_S = 0.8
_JOIN_WITHIN_S = 0.3


@dataclass(frozen=True, slots=True)
class Comparison:
    """`moving` is the share of the whole picture that moved. `is_cut` if the camera's move could not be followed,
    and `enters` if something moved at the edge."""

    before_s: float
    time_s: float
    sums: Image
    moving: float
    is_cut: bool
    enters: bool


class Gate:
    """Passes comparisons on to `cells`, in real seconds. `large_changes` are spans of the video's time.

    `body_share` is the infant's length as a multiple of the one that is assumed without it.
    """

    def __init__(self, cells: CellWatch, recorder: RecorderWatch, slow_motion: float, body_share: float) -> None:
        self.large_changes: list[tuple[float, float]] = []
        self._cells, self._recorder, self._slow = cells, recorder, slow_motion
        self._large, self._waiting = LARGE_SHARE * max(body_share, 1) ** 2, list[Comparison]()

    def add(self, comparison: Comparison) -> None:
        self._waiting.append(comparison)
        if comparison.time_s - self._waiting[0].time_s > _BATCH_S + _CONTEXT_S:
            self.release(comparison.time_s - _CONTEXT_S)

    def release(self, until_s: float = np.inf) -> None:
        if not self._waiting:
            return
        before_s, times_s, moving, is_cut = np.array(
            [(e.before_s, e.time_s, e.moving, e.is_cut) for e in self._waiting]
        ).T
        faults = self._recorder.faults(before_s[0] - _CONTEXT_S, times_s[-1])
        earlier, later = (np.searchsorted(faults.times_s, each) for each in (before_s, times_s))
        is_spoiled = (is_cut > 0) | within(times_s, faults.stalls) | within(before_s, faults.stalls)
        is_large = ~is_spoiled & (moving > max(self._large, _OVER_USUAL * np.median(moving)))
        count = int(np.searchsorted(times_s, until_s))
        ends_s = np.append(times_s, 2 * times_s[-1] - before_s[-1])
        spans = [
            (float(times_s[first]), float(ends_s[stop]))
            for first, stop in runs(is_large)
            if first < count and not self._is_startle(self._waiting[first:stop])
        ]
        self.large_changes = merge([*self.large_changes, *spans], _JOIN_WITHIN_S)
        is_spoiled |= within(times_s, self.large_changes)
        taken_s, lags_s = (
            faults.taken_s[later] / self._slow,
            (faults.taken_s[later] - faults.taken_s[earlier]) / self._slow,
        )
        for row in np.flatnonzero((~faults.repeats[later] & (lags_s > 0))[:count]):
            sums = self._waiting[row].sums
            self._cells.add(
                float(taken_s[row]), float(lags_s[row]), sums * np.float32("nan") if is_spoiled[row] else sums
            )
        del self._waiting[:count]

    def _is_startle(self, large: list[Comparison]) -> bool:
        return large[-1].time_s - large[0].time_s < _STARTLE_S * self._slow and not any(each.enters for each in large)
