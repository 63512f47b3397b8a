"""Telling a recorder's faults from how each frame differs from the one before. docs/recordings.md has the rules."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.signals.spans import merge, runs, within

Values = NDArray[np.float64]
Flags = NDArray[np.bool_]
Spans = list[tuple[float, float]]

# A change of so many grey levels in a cell is movement. A repeated frame differs by under this share of its neighbours.
_MOVING, _DIP, _LONE_DIP = 1.5, 0.3, 0.08
_LEAST_REPEATS, _LONGEST_PERIOD = 5, 30
# Of a stall's noise against that on either side: if it ends with a leap, and if movement just stops and goes on.
_QUIET_WITH_LEAP, _QUIET, _LEAP = 0.35, 0.1, 1.5
# An encoder goes on refining a frozen picture for a frame or two.
_SETTLING_FRAMES = 2
_LEAST_FRAMES, _SIDE_FRAMES = 3, 30
# A mean difference, in grey levels, below which no noise is left, and for how long before that is worth a word.
_NO_NOISE, _UNSURE_S = 0.004, 2.0
# Timestamps are uneven if intervals differ from their neighbours' mean by this share, and true if the change follows
# them with this slope, on logarithmic scales.
_UNEVEN, _TRUE_SLOPE, _LEAST_UNEVEN = 0.25, 0.4, 8
_CLOCK_FRAMES, _BREAK_S = 31, 0.5


@dataclass(frozen=True)
class Changes:
    """For each frame, against the one before: the `change` of the cell that differs most and the mean difference of
    single pixels, in grey levels, and whether it is a plain repeat amid movement."""

    times_s: Values
    change: Values
    noise: Values
    is_repeat: Flags


@dataclass(frozen=True)
class Faults:
    """`taken_s` is when each frame of `times_s` was taken, as far as can be told: a repeat has its original's time.

    `stalls` are spans in which the picture was frozen, up to and with the frame that catches up. In `unsure` spans
    nothing changes, not even by noise, which a still scene can also give once it is compressed.
    """

    times_s: Values
    taken_s: Values
    repeats: Flags
    stalls: Spans
    unsure: Spans

    @property
    def is_retimed(self) -> bool:
        return bool((self.taken_s != self.times_s)[~self.repeats].any())

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.stalls:
            found.append(
                f"The picture froze {_how_often(self.stalls)}, as when a recorder stalls. Nothing is measured there."
            )
        if self.unsure:
            found.append(
                f"The picture does not change at all {_how_often(self.unsure)}. A still scene that is strongly "
                "compressed cannot be told from a stalled recorder, so this does not show that the infant was still."
            )
        if self.repeats.sum() >= _LEAST_REPEATS:
            found.append(
                f"{max(self.repeats.mean(), 0.01):.0%} of the frames only repeat the one before, as when a video is "
                "padded to a higher frame rate. Measures of movement leave them out."
            )
        elif self.is_retimed:
            found.append(
                "The timestamps are uneven though the movement between frames is not, as when frames are stamped on "
                "arrival. Measures of movement take the frames as evenly spaced."
            )
        return found


def is_dip(before: float, own: float, after: float) -> bool:
    return min(before, after) > _MOVING and own < _DIP * min(before, after)


def find_faults(changes: Changes) -> Faults:
    times_s, stalls = changes.times_s, _stalls(changes)
    is_stalled = within(times_s, stalls)
    repeats = _in_pattern(changes.is_repeat & ~is_stalled, changes.change) & ~is_stalled
    kept = np.flatnonzero(~repeats)
    clock_s = _true_times(times_s[kept], np.where(is_stalled, 0, changes.change)[kept])
    return Faults(times_s, clock_s[np.cumsum(~repeats) - 1], repeats, stalls, _unsure(changes, is_stalled))


def _stalls(changes: Changes) -> Spans:
    times_s, change, noise = changes.times_s, changes.change, changes.noise
    resumes = (change[1:] > _MOVING) & (change[1:] > 3 * change[:-1]) & (noise[1:] > 1.5 * noise[:-1])
    spans = []
    for end in (np.flatnonzero(resumes[:-3]) + 1).tolist():
        after, start = np.quantile(noise[end + 1 : end + _SIDE_FRAMES], 0.35), end
        while start > 1 and _is_frozen(changes, start - 1, after, change[end]):
            start -= 1
        before = np.s_[max(start - _SIDE_FRAMES, 1) : max(start - _SETTLING_FRAMES, 1)]
        if end - start < _LEAST_FRAMES or len(noise[before]) < 3:
            continue
        quiet = np.median(noise[start:end]) / max(min(after, np.quantile(noise[before], 0.35)), 1e-9)
        # After the leap, movement goes on at its own pace. A jerk from rest slows down and turns.
        following = change[end + 1 : end + 4]
        has_leapt = _LEAP * following.max() < change[end] and following[0] < 3 * following.min() + _MOVING
        has_leapt &= noise[end] > 0.8 * np.median(noise[end + 1 : end + 4])
        is_cut = min(change[before][-1], change[end + 1]) > _MOVING and change[end] > 0.7 * change[end + 1]
        if noise[before][-3:].mean() > _NO_NOISE and quiet < (_QUIET_WITH_LEAP if has_leapt else _QUIET * is_cut):
            spans.append((float(times_s[max(start - _SETTLING_FRAMES, 1)]), float(times_s[end + 1])))
    return merge(spans)


def _is_frozen(changes: Changes, frame: int, usual_noise: float, leap: float) -> bool:
    """A keyframe stirs every pixel a little, even in a frozen picture."""
    is_quiet = (
        changes.noise[frame] < 0.75 * usual_noise or changes.noise[[frame - 1, frame + 1]].max() < usual_noise / 10
    )
    return bool(is_quiet and changes.change[frame] < _DIP * leap)


def _unsure(changes: Changes, is_stalled: Flags) -> Spans:
    times_s = np.append(changes.times_s, changes.times_s[-1:])
    spans = merge(
        (
            (float(times_s[a]), float(times_s[b]))
            for a, b in runs((changes.noise < _NO_NOISE) & ~is_stalled)
            if b - a > 2
        ),
        0.2,
    )
    return [(start, end) for start, end in spans if end - start >= _UNSURE_S]


def _in_pattern(is_plain: Flags, change: Values) -> Flags:
    """Padding goes on at its steady pace where too little moves to show it. A lone repeat must be beyond doubt."""
    plain = np.flatnonzero(is_plain[:-1])
    repeats = np.zeros_like(is_plain)
    repeats[plain] = change[plain] < _LONE_DIP * np.minimum(change[plain - 1], change[plain + 1])
    apart = np.diff(plain)
    if len(plain) < _LEAST_REPEATS or (usual := np.quantile(apart, 0.3, method="nearest")) > _LONGEST_PERIOD:
        return repeats
    period = float(usual if np.mean(apart % usual == 0) > 0.9 else apart[np.abs(apart - usual) <= 1].mean())
    counts = np.rint(apart / period).astype(int)
    is_steady = np.abs(apart - counts * period) < (0.5 if period == usual else 1)
    if is_steady.mean() < 0.8:
        return repeats
    repeats |= is_plain
    missed = [
        np.linspace(plain[n], plain[n + 1], counts[n] + 1).round() for n in np.flatnonzero(is_steady & (counts > 1))
    ]
    if period == usual:
        missed += [np.arange(plain[0], 0, -period), np.arange(plain[-1], len(change), period)]
    frames = np.concatenate([[], *missed]).astype(int)
    around = np.maximum(change[frames - 1], change[np.minimum(frames + 1, len(change) - 1)])
    repeats[frames[change[frames] < np.maximum(around / 2, 2 * _MOVING)]] = True
    return repeats


def _true_times(times_s: Values, change: Values) -> Values:
    """A frame that truly comes later differs more. If those with a late stamp do not, the camera ran evenly."""
    if len(times_s) < _CLOCK_FRAMES:
        return times_s
    intervals_s, moved = np.diff(times_s), change[1:]
    late, more = (np.log(values[1:-1] / np.sqrt(values[:-2] * values[2:])) for values in (intervals_s, moved + 0.1))
    used = (np.abs(late) > _UNEVEN) & (sliding_window_view(moved, 3).min(1) > _MOVING)
    used &= sliding_window_view(intervals_s, 3).max(1) < _BREAK_S
    if used.sum() < _LEAST_UNEVEN or late[used] @ more[used] / (late[used] @ late[used]) > _TRUE_SLOPE:
        return times_s
    breaks = [0, *(np.flatnonzero(intervals_s > _BREAK_S) + 1), len(times_s)]
    return np.concatenate([_smoothed(times_s[start:stop]) for start, stop in pairwise(breaks)])


def _smoothed(times_s: Values) -> Any:
    reach = min(_CLOCK_FRAMES // 2, len(times_s) - 1)
    weights = np.hanning(2 * reach + 3)[1:-1]
    return np.convolve(np.pad(times_s, reach, mode="reflect", reflect_type="odd"), weights / weights.sum(), "valid")


def _how_often(spans: Spans) -> str:
    if len(spans) == 1:
        return f"from {spans[0][0]:.1f} to {spans[0][1]:.1f} s"
    return (
        f"{len(spans)} times, for {sum(end - start for start, end in spans):.1f} s in all, first at {spans[0][0]:.1f} s"
    )
