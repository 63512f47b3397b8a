"""Following a rhythm from beat to beat, whatever its waveform, and measuring the beats."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals.course import Course
from analysis.signals.repeats import Repeat

# A beat's shape is the path's steps over a twelfth of the period, at 36 phases about its pull, less their mean.
_PHASES, _STEP = 36, 3
_LAGS = np.arange(round(0.68 * _PHASES), round(1.45 * _PHASES) + 1)
_GRID = (np.arange(len(_LAGS) + _PHASES + _STEP - 1) - (_PHASES + _STEP - 1) / 2) / _PHASES
_WINDOWS = np.arange(len(_LAGS))[:, None] + np.arange(_PHASES)
_LEAST_LIKENESS = 0.55
# How far the shape and the period that are expected move towards those of each new beat.
_SHAPE_GAIN, _PERIOD_GAIN = 0.3, 0.5
_COASTED_S = 0.5
_FINE = np.linspace(0, 1, 97)
_MOST_MEASURED = 500
_ALIKE_RATIO = 1.5


@dataclass(frozen=True)
class Beats:
    """`times_s` are those of the pulls. `shapes` is (beats, phases, axes), and `drifts` (beats, axes) has the mean step
    that was taken out of each. A beat that is not `matched` stands where one was due."""

    times_s: NDArray[np.float64]
    shapes: NDArray[np.float64]
    drifts: NDArray[np.float64]
    matched: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, part: slice) -> "Beats":
        return Beats(self.times_s[part], self.shapes[part], self.drifts[part], self.matched[part])


_Beat = tuple[float, NDArray[Any], NDArray[Any], bool]


def follow_beats(course: Course, repeat: Repeat, periods_s: tuple[float, float]) -> Beats:
    """Both ways from the fastest moment near `repeat`, while the beats stay alike and their period in `periods_s`."""
    shapes, _ = _shapes(course, repeat.time_s, repeat.period_s)
    fastest = int((shapes[0] ** 2).sum(1).argmax())
    time_s = repeat.time_s + (fastest - (_PHASES - 1) / 2) / _PHASES * repeat.period_s
    shapes, drifts = _shapes(course, time_s, repeat.period_s)
    first = time_s, shapes[0], drifts[0], True
    before, after = (list(_follow(course, first, repeat.period_s, periods_s, way)) for way in (-1, 1))
    return Beats(*map(np.array, zip(*before[::-1], first, *after, strict=True)))


def measure_beats(course: Course, times_s: NDArray[np.float64]) -> tuple[float, float]:
    """Half the swing of the typical beat, and how many times faster it crosses the middle 60% of its swing one way than
    the other. `times_s` are those of at least three pulls."""
    edges_s = (times_s[1:] + times_s[:-1]) / 2
    chosen = slice(None, None, len(edges_s) // _MOST_MEASURED + 1)
    from_s, lengths_s = edges_s[:-1][chosen], np.diff(edges_s)[chosen]
    places = course.at(from_s[:, None] + lengths_s[:, None] * _FINE)
    places = (places - places[:, :1] - (places[:, -1:] - places[:, :1]) * _FINE[:, None])[:, :-1]
    mean = places.mean(0) - places.mean((0, 1))
    along = places @ np.linalg.eigh(mean.T @ mean)[1][:, -1]
    swings, lowest, highest = np.ptp(along, axis=1), along.argmin(1)[:, None], along.argmax(1)[:, None]
    levels = np.clip((along - along.min(1, keepdims=True)) / (swings[:, None] + 1e-12), 0, 1)
    midway = np.clip((0.35 - np.abs(levels - 0.5)) / 0.1, 0, 1)
    is_rising = (np.arange(along.shape[1]) - lowest) % along.shape[1] < (highest - lowest) % along.shape[1]
    ways = [float(np.median((midway * each).sum(1))) + 1e-6 for each in (is_rising, ~is_rising)]
    return float(np.median(swings)) / 2, max(ways) / min(ways)


def from_first_stroke(course: Course, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where pull and release are alike, `times_s` may be those of the releases, with a stroke left over at each end.
    If so, the times of the pulls, which are one more."""
    padded = np.pad(times_s, 1, mode="reflect", reflect_type="odd")
    between_s = (padded[1:] + padded[:-1]) / 2
    places = course.at(between_s[:, None] + np.outer(np.diff(padded), (-0.5, -0.25, 0.25, 0.5)))
    drift = np.median(places[:, 3] - places[:, 0], axis=0) / 2
    strokes = places[:, 2] - places[:, 1] - drift
    first, last = strokes[1:4].mean(0), strokes[-4:-1].mean(0)
    has_both = (
        strokes[0] @ first > _LEAST_LIKENESS * first @ first and strokes[-1] @ last > _LEAST_LIKENESS * last @ last
    )
    return between_s if has_both and measure_beats(course, times_s)[1] < _ALIKE_RATIO else times_s


def _follow(course: Course, first: _Beat, period_s: float, periods_s: tuple[float, float], way: int) -> Iterator[_Beat]:
    """A beat or two may be lost in a gap or under another movement, if the rhythm then goes on."""
    (time_s, expected, *_), missed = first, list[_Beat]()
    lags = _LAGS / _PHASES if way > 0 else -_LAGS[::-1] / _PHASES
    while periods_s[0] <= period_s <= periods_s[1] and 0 <= time_s + way * 0.75 * period_s <= course.length_s:
        shapes, drifts = _shapes(course, time_s + lags[0] * period_s, period_s)
        flat, wanted = shapes.reshape(len(lags), -1), expected.ravel()
        likeness = 2 * (flat @ wanted) / (np.einsum("ij,ij->i", flat, flat) + wanted @ wanted + 1e-20)
        best = int(likeness.argmax())
        if likeness[best] < _LEAST_LIKENESS or best in (0, len(lags) - 1):
            if len(missed) * period_s > _COASTED_S:
                return
            time_s += way * period_s
            missed.append((time_s, expected, np.zeros_like(drifts[0]), False))
            continue
        below, top, above = likeness[best - 1 : best + 2].tolist()
        lag = lags[best] + (above - below) / (2 * (2 * top - below - above) + 1e-12) / _PHASES
        time_s, period_s = time_s + lag * period_s, period_s * abs(lag) ** (0 if missed else _PERIOD_GAIN)
        expected = expected + _SHAPE_GAIN * (shapes[best] - expected)
        yield from missed
        yield time_s, shapes[best].copy(), drifts[best], True
        missed.clear()


def _shapes(course: Course, time_s: float, period_s: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """The shapes and drifts of the beats that would lie at `time_s`, and at each of the phases after it."""
    places = course.at(time_s + period_s * _GRID)
    steps = (places[_STEP:] - places[:-_STEP]).take(_WINDOWS, 0)
    drifts = np.einsum("lpa->la", steps) / _PHASES
    return steps - drifts[:, None], drifts
