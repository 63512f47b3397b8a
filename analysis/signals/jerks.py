"""Single, sudden movements out of relative rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.signals.spans import runs

LEAST_SPEED, LEAST_TRAVEL = 0.1, 0.01
"""In body lengths a second, and body lengths."""
LONGEST_RISE_S, LONGEST_S = 0.2, 0.8
AROUND_S, LEAST_CONTRAST = 1.5, 3.0
# The movement lasts while its speed is over this share of its peak, and may halt this long where it turns back.
_EDGE, _TURN_S = 0.3, 0.2
_CLEAR_S = 0.25


@dataclass(frozen=True)
class Jerk:
    start_s: float
    end_s: float
    amplitude: float


def find_jerks(speed: NDArray[np.floating], rate_hz: float) -> list[Jerk]:
    """`speed` is evenly sampled from time 0, in body lengths a second, and NaN where it is not known."""
    speed, ends = speed.copy(), max(round(_CLEAR_S * rate_hz), 1)
    for end in (speed[:ends], speed[-ends:]):  # No speed is known at the very ends, yet nothing was lost there.
        np.nan_to_num(end, copy=False)
    peaks = [first + int(speed[first:stop].argmax()) for first, stop in runs(speed > LEAST_SPEED)]
    return [jerk for peak in peaks if (jerk := _jerk_at(speed, peak, rate_hz))]


def _jerk_at(speed: NDArray[np.floating], peak: int, rate_hz: float) -> Jerk | None:
    around, clear = round(AROUND_S * rate_hz), max(round(_CLEAR_S * rate_hz), 1)
    low = max(peak - around, 0)
    near, peak = speed[low : peak + around + 1], peak - low
    if np.nanargmax(near) != peak:
        return None
    fast = np.flatnonzero(near > _EDGE * near[peak])
    parts = np.split(fast, np.flatnonzero(np.diff(fast) > _TURN_S * rate_hz + 1) + 1)
    first, last = next((part[0], part[-1]) for part in parts if peak in part)
    rise = int(np.argmin(np.diff(near[first : last + 2], append=0) > 0))  # The way back may be the faster.
    if rise > LONGEST_RISE_S * rate_hz or last - first > LONGEST_S * rate_hz:
        return None
    # A tracker that loses or regains its site also jumps, so all must be known for a while before and after.
    if first < clear or last + clear >= len(near) or np.isnan(near[max(first - 3 * clear, 0) : last + 3 * clear]).any():
        return None
    before, after = near[: first - 1], near[last + clear :]
    if any(np.nanquantile(side, 0.8) * LEAST_CONTRAST > near[peak] for side in (before, after) if len(side)):
        return None
    stroke = next((start, stop) for start, stop in runs(near > _EDGE * near[peak]) if start <= peak < stop)
    travel = float(near[stroke[0] - 1 : stroke[1] + 1].sum() / rate_hz)
    return Jerk((low + first - 1) / rate_hz, (low + last + 1) / rate_hz, travel) if travel >= LEAST_TRAVEL else None
