"""Stretches in which something beats: one movement, of any waveform, again and again at a pace that changes slowly."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals.beats import Beats, follow_beats, from_first_stroke, measure_beats
from analysis.signals.course import Course
from analysis.signals.repeats import find_repeats

BAND_HZ = (0.5, 8.0)
WINDOW_S = LEAST_S = 3.0
LEAST_BEATS = 6
LEAST_AMPLITUDE, LEAST_SPEED = 0.003, 0.03
"""In body lengths from the middle of a beat to its end, and in body lengths a second, which quiet breathing lacks."""
SHAPE_FRAMES = 6
"""A beat must last this many frames for its pull to be told from its release."""
_SHARE_OF_RATE = 0.42
# A run at the very edge of the band is measured a little outside it half the time, and single beats stray further.
_RUN_SLACK, _BEAT_SLACK = 1.08, 1.3

# A beat speaks for a run if it differs from its neighbours by less than beats of chance do. See `_evidence`.
_NEIGHBOURS = np.array([1.0, 1, 1, 0, 1, 1, 1])
_BY_CHANCE, _AT_BEST = 0.13, 0.01
_TIMING_WEIGHT, _DRIFT_WEIGHT, _MOST_DRIFT, _SHARPNESS_WEIGHT = 1.2, 0.5, 0.06, 1.5
_MISSED, _LEAST_EVIDENCE = -1.0, 7.0
# Chance does not keep up even a loose likeness for long. So each beat may be granted this, if more is then asked.
_LENIENCE, _LEAST_LENIENT_EVIDENCE = 0.4, 20.0
_SAME_PACE, _JOINED_PERIODS = 1.3, 2.5


@dataclass(frozen=True)
class Run:
    """`beats_s` has the time of each pull. `pull_ratio` is how many times faster the pull is than the release, and
    None where a beat has too few frames to tell."""

    start_s: float
    end_s: float
    frequency_hz: float
    amplitude: float
    beats_s: tuple[float, ...] = field(default=(), repr=False)
    pull_ratio: float | None = None


def highest_hz(rate_hz: float) -> float:
    """The fastest rhythm that is sought at this frame rate."""
    return min(BAND_HZ[1], _SHARE_OF_RATE * rate_hz)


def find_runs(velocity: NDArray[np.floating], rate_hz: float) -> list[Run]:
    """`velocity` is (n, axes), evenly sampled from time 0, in body lengths a second, and NaN where it is not known.
    Smoothing it would blunt the pull."""
    if len(velocity) < LEAST_S * rate_hz or highest_hz(rate_hz) < BAND_HZ[0]:
        return []
    course = Course(velocity, rate_hz)
    runs = (_run(course, times_s, rate_hz) for times_s in _joined(sorted(_trains(course, rate_hz), key=min)))
    return [run for run in runs if run.amplitude > LEAST_AMPLITUDE and len(run.beats_s) >= LEAST_S * run.frequency_hz]


def _trains(course: Course, rate_hz: float) -> Iterator[NDArray[np.float64]]:
    """The times of the beats of each run. No two overlap."""
    band_hz = BAND_HZ[0] / _RUN_SLACK, highest_hz(rate_hz) * _RUN_SLACK
    periods_s = 1 / (highest_hz(rate_hz) * _BEAT_SLACK), _BEAT_SLACK / BAND_HZ[0]
    frames = round(course.length_s * rate_hz) + 1
    is_taken, tried_s = np.zeros(frames, bool), np.zeros(frames, np.float32)
    for repeat in find_repeats(course, (band_hz[0], BAND_HZ[1] * _RUN_SLACK), LEAST_AMPLITUDE):
        frame = min(round(repeat.time_s * rate_hz), frames - 1)
        if is_taken[frame] or 1 / _SAME_PACE < tried_s[frame] / repeat.period_s < _SAME_PACE:
            continue
        beats = follow_beats(course, repeat, periods_s)
        if len(beats) < LEAST_BEATS - 1:
            continue
        at = np.clip((beats.times_s * rate_hz).round().astype(np.intp), 0, frames - 1)
        tried_s[at[0] : at[-1]] = np.interp(np.arange(at[0], at[-1]), at, np.gradient(beats.times_s))
        for part in _stretches(np.where(is_taken[at], -1e6, _evidence(course, beats) + _LENIENCE * beats.matched)):
            own, period_s = beats[part], float(np.diff(beats.times_s[part]).mean())
            if (
                _is_convincing(course, own)
                and band_hz[0] <= 1 / period_s <= band_hz[1]
                and _is_a_beat(own.shapes, period_s)
            ):
                is_taken[at[part][0] : at[part][-1] + 1] = True
                yield own.times_s


def _is_convincing(course: Course, beats: Beats) -> bool:
    """They are weighed again, since what lay beyond their ends spoke against the outer ones."""
    evidence = _evidence(course, beats)
    lenient = (evidence + _LENIENCE * beats.matched).sum()
    if _best_stretch(evidence)[2] < _LEAST_EVIDENCE and lenient < _LEAST_LENIENT_EVIDENCE:
        return False
    return len(from_first_stroke(course, beats.times_s)) - int((~beats.matched).sum()) >= LEAST_BEATS


def _evidence(course: Course, beats: Beats) -> NDArray[np.float64]:
    """For each beat, the log of how much closer it keeps to its neighbours than chance would, in shape, in timing and
    in where it leaves the limb. Any brisk movement is a sine for a while, so a sharper shape that recurs says more."""
    shapes, usual = beats.shapes, _of_neighbours(beats.shapes, beats.matched)
    power = (shapes**2 + usual**2).sum((1, 2)) + 1e-20
    unlike = ((shapes - usual) ** 2).sum((1, 2)) / power
    timing = np.pad(np.diff(np.log(np.diff(beats.times_s))), 1, mode="edge") ** 2
    drift = 2 * shapes.shape[1] * ((beats.drifts - _of_neighbours(beats.drifts, beats.matched)) ** 2).sum(1) / power
    harmonics = _harmonics(usual)
    sharpness = 1 - harmonics[:, 0] / (harmonics.sum(1) + 1e-20)
    # Slower movement may go on beneath a rhythm, so there is a limit to what its drift can count.
    off = _AT_BEST + unlike + _TIMING_WEIGHT * timing + np.minimum(_DRIFT_WEIGHT * drift, _MOST_DRIFT)
    half_s = np.gradient(beats.times_s) / 2
    missed = _MISSED * course.is_known(beats.times_s - half_s, beats.times_s + half_s)
    return np.where(beats.matched, np.log(_BY_CHANCE * (1 + _SHARPNESS_WEIGHT * sharpness) / off), missed - 1e-3)


def _of_neighbours(values: NDArray[Any], counts: NDArray[np.bool_]) -> NDArray[np.float64]:
    """For each row, the mean of the rows around it that count."""
    reach, weights = len(_NEIGHBOURS) // 2, counts.reshape(-1, *[1] * (values.ndim - 1)).astype(float)
    total, count = np.zeros((len(values) + 2 * reach, *values.shape[1:])), np.zeros(len(values) + 2 * reach)
    for first in np.flatnonzero(_NEIGHBOURS):
        total[first : first + len(values)] += weights * values
        count[first : first + len(values)] += counts
    return total[reach:-reach] / np.maximum(count[reach:-reach], 1).reshape(weights.shape)


def _harmonics(shapes: NDArray[Any]) -> NDArray[np.float64]:
    """(beats, harmonics): the power of each, from the first."""
    return np.asarray((np.abs(np.fft.rfft(shapes, axis=1)[:, 1:]) ** 2).sum(2))


def _stretches(evidence: NDArray[np.float64]) -> Iterator[slice]:
    """Those whose evidence adds up to something: a few beats that are much alike, or many that are less so."""
    waiting = [slice(0, len(evidence))]
    while waiting:
        whole = waiting.pop()
        first, stop, total = _best_stretch(evidence[whole])
        if total >= _LEAST_EVIDENCE:
            part = slice(whole.start + first, whole.start + stop)
            waiting += [slice(whole.start, part.start), slice(part.stop, whole.stop)]
            if stop - first >= LEAST_BEATS - 1:
                yield part


def _best_stretch(values: NDArray[np.float64]) -> tuple[int, int, float]:
    """Where the stretch with the greatest sum starts and stops, and that sum."""
    totals = np.concatenate([[0], np.cumsum(values)])
    stop = int((totals - np.minimum.accumulate(totals)).argmax())
    first = int(totals[: stop + 1].argmin())
    return first, stop, float(totals[stop] - totals[first])


def _is_a_beat(shapes: NDArray[Any], period_s: float) -> bool:
    """Not if it is too slow to count as movement, or is several beats of a rhythm above the band."""
    mean = shapes.mean(0, keepdims=True)
    harmonics = _harmonics(mean)[0]
    is_fast_enough = 12 * np.linalg.norm(mean, axis=2).max() / period_s > LEAST_SPEED
    return bool(is_fast_enough and (harmonics / np.arange(1, len(harmonics) + 1) ** 2).argmax() == 0)


def _joined(trains: list[NDArray[np.float64]]) -> list[NDArray[np.float64]]:
    """A run whose beat changes its shape on the way is found in parts."""
    joined: list[NDArray[np.float64]] = []
    for train in trains:
        if joined:
            before_s, after_s = np.diff(joined[-1][-4:]).mean(), np.diff(train[:4]).mean()
            periods = (train[0] - joined[-1][-1]) / max(before_s, after_s)
            if 1 / _SAME_PACE < before_s / after_s < _SAME_PACE and periods < _JOINED_PERIODS:
                between = np.linspace(joined[-1][-1], train[0], round(periods) + 1)
                joined[-1] = np.concatenate([joined[-1][:-1], between, train[1:]])
                continue
        joined.append(train)
    return joined


def _run(course: Course, times_s: NDArray[np.float64], rate_hz: float) -> Run:
    (amplitude, ratio), times_s = measure_beats(course, times_s), from_first_stroke(course, times_s)
    periods_s = np.diff(times_s)
    hz = float(1 / periods_s.mean())
    # The pull comes early in its beat.
    start_s, end_s = max(times_s[0] - periods_s[0] / 4, 0), min(times_s[-1] + 3 * periods_s[-1] / 4, course.length_s)
    has_shape = rate_hz * _RUN_SLACK >= SHAPE_FRAMES * hz
    return Run(float(start_s), float(end_s), hz, amplitude, tuple(times_s.tolist()), ratio if has_shape else None)
