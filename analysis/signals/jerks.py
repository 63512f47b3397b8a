"""Single, sudden movements out of relative rest."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.signals.spans import runs

STEP_S = 1 / 15
"""Velocities are meant to be over this time, so that a stroke looks the same at any rate from 15 frames a second."""
LEAST_SPEED, LEAST_TRAVEL = 0.1, 0.01
"""In body lengths a second, and body lengths."""
LONGEST_STROKE_S = 0.165
"""The stroke's length over its peak speed. For a smooth reach that is over half of the time that it takes."""
LONGEST_RISE_S, LONGEST_S = 0.2, 0.8
AROUND_S, LEAST_CONTRAST = 1.5, 3.0
REST_S, REST_CONTRAST = 0.3, 4.0
# A stroke lasts while it keeps the first share of its peak speed, and the jerk while anything keeps the second.
_STROKE_EDGE, _EDGE = 0.2, 0.3
_CLEAR_S, _RELAXING_S = 0.5, 0.25
_LONGEST_BLUR_S, _BLURRED_STROKE_S, _LEAST_RETURN = 0.3, 0.1, 0.7


@dataclass(frozen=True)
class Jerk:
    start_s: float
    end_s: float
    amplitude: float


class _Twitch(NamedTuple):
    first: int
    stop: int
    peak_speed: float
    travel: float
    is_clear: bool


def find_jerks(speed: NDArray[np.floating], rate_hz: float) -> list[Jerk]:
    """`speed` is evenly sampled from time 0, in body lengths a second, and NaN where it is not known.

    It may be an (n, axes) velocity, which is better: at a low frame rate, a speed alone can hide where a limb turns.
    """
    velocity = speed[:, None] if speed.ndim == 1 else speed
    speed, twitches = np.linalg.norm(velocity, axis=1), list[_Twitch]()
    for peak in _sudden_peaks(speed, rate_hz).tolist():
        if (not twitches or peak >= twitches[-1].stop) and (found := _twitch_at(velocity, speed, peak, rate_hz)):
            twitches.append(found)
    # Other jerks do not count against a jerk's being out of rest, however close they come.
    for each in twitches:
        speed[each.first : each.stop + round(_RELAXING_S * rate_hz)] = np.nan
    return [
        Jerk((each.first - 1) / rate_hz, each.stop / rate_hz, each.travel)
        for each in twitches
        if each.is_clear and _stands_out(speed, each, round(AROUND_S * rate_hz))
    ]


def with_blurred_strokes(places: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    """A jerk may blur its limb until the tracker loses it. This puts a stroke into each short gap of (n, axes) `places`
    after which the site is seen to glide back to where it was, as one that was regained elsewhere does not."""
    filled, reach = places.copy(), round(LONGEST_S * rate_hz)
    for first, stop in runs(np.isnan(places[:, 0])).tolist():
        if first < 2 or stop == len(places) or stop - first > _LONGEST_BLUR_S * rate_hz:
            continue
        # The last frame before the gap may already be on the way.
        away = np.linalg.norm(places[stop : stop + reach] - places[first - 2], axis=1)
        glide = -np.diff(away).min(initial=0)
        if away[0] > LEAST_TRAVEL and away.min() < (1 - _LEAST_RETURN) * away[0] and glide < _LEAST_RETURN * away[0]:
            shares = np.minimum(np.arange(1, stop - first + 1) / min(_BLURRED_STROKE_S * rate_hz, stop - first + 1), 1)
            filled[first:stop] = places[first - 1] + np.outer(shares, places[stop] - places[first - 1])
    return filled


def _sudden_peaks(speed: NDArray[Any], rate_hz: float) -> NDArray[np.intp]:
    peaks = 1 + np.flatnonzero((speed[1:-1] > LEAST_SPEED) & (speed[1:-1] > speed[:-2]) & (speed[1:-1] >= speed[2:]))
    earlier = speed.take(peaks - round((LONGEST_RISE_S + REST_S / 2) * rate_hz), mode="clip")
    return np.asarray(peaks[speed[peaks] > REST_CONTRAST * earlier])


def _twitch_at(velocity: NDArray[Any], speed: NDArray[Any], peak: int, rate_hz: float) -> _Twitch | None:
    """A short stroke out of rest, and whatever follows it until there is rest again."""
    top, rest, clear = float(speed[peak]), max(round(REST_S * rate_hz), 1), round(_CLEAR_S * rate_hz)
    low = max(peak - round(LONGEST_S * rate_hz), 0)
    along = velocity[low : 2 * peak - low + 1] @ velocity[peak] / top
    first, stop = next(each for each in (low + runs(along > _STROKE_EDGE * top)).tolist() if each[1] > peak)
    travel = float(along[first - low : stop - low].sum() / rate_hz)
    while first > low and speed[first - 1] > _EDGE * top and along[first - 1 - low] > -_EDGE * top:  # It may curve.
        first -= 1
    if travel < LEAST_TRAVEL or travel > LONGEST_STROKE_S * top or peak - first > LONGEST_RISE_S * rate_hz:
        return None
    if first <= rest or REST_CONTRAST * speed[first - rest - 1 : first - 1].max() > top:
        return None
    fast = peak + np.flatnonzero(speed[peak : first + round(LONGEST_S * rate_hz) + rest + 1] > _EDGE * top)
    stop = max(stop, int(fast[np.argmax(np.diff(fast, append=np.inf) > rest)]) + 1)
    if stop - first > LONGEST_S * rate_hz:
        return None
    # A tracker that loses or regains its site also jumps, so all must be known for a while before and after.
    is_clear = first > clear and stop + rest < len(speed) and not np.isnan(speed[first - clear : stop + clear]).any()
    return _Twitch(first, stop, top, travel, is_clear)


def _stands_out(others: NDArray[Any], twitch: _Twitch, around: int) -> bool:
    sides = others[max(twitch.first - around, 0) : twitch.first], others[twitch.stop : twitch.stop + around]
    known = (side[~np.isnan(side)] for side in sides)
    return all(LEAST_CONTRAST * np.quantile(side, 0.9) < twitch.peak_speed for side in known if len(side))
