"""Turning a file's timestamps, which may be missing, repeated or out of order, into times that rise."""

from collections import deque
from statistics import median_low

from analysis.media.frame_table import TICKS_PER_SECOND

_SHORTEST_INTERVAL_S = 2e-5
# Beyond this a jump is taken for a reset of the clock. An MP4 timed in microseconds cannot hold a frame much longer.
_LONGEST_INTERVAL_S = 1800.0


class Clock:
    """Believes each timestamp that fits between its neighbours, and estimates the rest."""

    def __init__(self, rate_hz: float) -> None:
        self.repaired = 0
        self._declared_interval_s = 1 / rate_hz
        self._intervals_s: deque[float] = deque(maxlen=9)
        self._last_s: float | None = None
        self._offset_s: float | None = None

    def tick(self, stamp_s: float | None, next_stamp_s: float | None) -> int:
        """The time of the next frame in ticks from the first, given its timestamp and that of its successor."""
        time_s = 0.0 if self._last_s is None else self._follow(self._last_s, stamp_s, next_stamp_s)
        if self._offset_s is None and stamp_s is not None:
            self._offset_s = time_s - stamp_s
        self._last_s = time_s
        return round(time_s * TICKS_PER_SECOND)

    def _follow(self, last_s: float, stamp_s: float | None, next_stamp_s: float | None) -> float:
        own_s, next_s = self._plausible(stamp_s, last_s), self._plausible(next_stamp_s, last_s)
        if own_s is not None and (next_s is None or own_s <= next_s):
            self._intervals_s.append(own_s - last_s)
            return own_s
        # Decoders give no timestamp to the last few frames of some healthy files.
        self.repaired += stamp_s is not None
        interval_s = median_low(self._intervals_s or [self._declared_interval_s])
        if next_s is not None:
            return last_s + min(interval_s, (next_s - last_s) / 2)
        if stamp_s is not None:
            # The next timestamp does not fit either: the file's clock was reset, so follow it from here.
            self._offset_s = None
        return last_s + interval_s

    def _plausible(self, stamp_s: float | None, last_s: float) -> float | None:
        if stamp_s is None or self._offset_s is None:
            return None
        time_s = stamp_s + self._offset_s
        return time_s if _SHORTEST_INTERVAL_S <= time_s - last_s <= _LONGEST_INTERVAL_S else None
