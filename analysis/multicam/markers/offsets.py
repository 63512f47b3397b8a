"""When each camera began. Only at the right offset do the moving dots of one camera lie on the epipolar lines of
another's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.compiled import compiled
from analysis.errors import InputError
from analysis.multicam.markers.dots import Dots, Indices, Sightings, resampled
from analysis.multicam.markers.geometry import epipolar_distance, fundamental
from analysis.multicam.rig import Points

_PROBED_FRAMES = 200
_LEAST_PROBES = 40
# A dot is moving if it covers a third of its diameter within this time.
_MOVING_S = 0.3
# How far the best offset must stand above chance: in the share of dots that agree, and in standard errors.
_LEAST_EXCESS, _LEAST_SIGNIFICANCE = 0.2, 8.0


@dataclass(frozen=True)
class Start:
    """In the first camera's time. It is `assumed` where nothing moves to tell by."""

    seconds: float
    how: Literal["reference", "given", "estimated", "assumed"]


def find_starts(
    cameras: Sequence[Sightings], given: dict[int, float], tolerance_px: float, most_s: float, tick: Callable[[], None]
) -> list[Start]:
    starts = {number: Start(seconds, "given") for number, seconds in given.items()} | {0: Start(0.0, "reference")}
    probes = [_moving(each) for each in cameras]
    for number, other in enumerate(cameras):
        for known in sorted(starts):
            tick()
            if number not in starts and starts[known].how != "assumed":
                offset = _estimate(cameras[known], probes[known], other, tolerance_px, most_s)
                starts |= {} if offset is None else {number: Start(starts[known].seconds + offset, "estimated")}
        if number not in starts and min(len(probes[0][0]), len(probes[number][0])) >= _LEAST_PROBES:
            raise InputError(
                f"The dots in camera “{other.camera.name}” never move together with those in "
                f"“{cameras[0].camera.name}”, at any offset up to {most_s:g} s. Either the recordings do not overlap "
                "in time, or the calibration is not theirs: check the cameras' names, and that none was moved. "
                "If you know the offset, give it."
            )
        starts.setdefault(number, Start(0.0, "assumed"))
    return [starts[number] for number in range(len(cameras))]


def _moving(seen: Sightings) -> tuple[Indices, Indices]:
    """The frames and rows of moving dots, in the liveliest frame of each stretch of the recording."""
    dots, later = seen.dots, np.arange(len(seen.dots.places))
    for _ in range(max(round(_MOVING_S / seen.interval_s), 1)):
        later = np.where(dots.after[later] >= 0, dots.after[later], later)
    rows = np.flatnonzero(np.linalg.norm(dots.places[later] - dots.places, axis=1) > seen.dot_px / 3)
    frames = np.searchsorted(dots.starts, rows, "right") - 1
    lively, counts = np.unique(frames, return_counts=True)
    parts = np.array_split(np.arange(len(lively)), _PROBED_FRAMES)
    chosen = np.isin(frames, [lively[part[counts[part].argmax()]] for part in parts if len(part)])
    return frames[chosen], rows[chosen]


def _estimate(
    known: Sightings, probes: tuple[Indices, Indices], other: Sightings, tolerance_px: float, most_s: float
) -> float | None:
    frames, rows = probes
    if len(rows) < _LEAST_PROBES or not len(other.dots.places):
        return None
    f, times_s, step_s = fundamental(known.camera, other.camera), known.dots.times_s[frames], other.interval_s
    low, high = max(times_s[0] - other.dots.times_s[-1], -most_s), min(times_s[-1] - other.dots.times_s[0], most_s)
    offsets = step_s * np.arange(np.ceil(low / step_s), np.floor(high / step_s) + 1)
    places, colours = known.dots.places[rows], known.dots.colours[rows]
    agreeing, tried = _agreement(f, times_s, places, colours, other.dots, offsets, step_s, tolerance_px)
    if not (tried >= _LEAST_PROBES).any():
        return None
    chance = float(np.quantile((agreeing / np.maximum(tried, 1))[tried >= _LEAST_PROBES], 0.3))
    significance = (agreeing - chance * tried) / np.sqrt(np.maximum(tried, 1) * (chance + 0.02))
    best = int(significance.argmax())
    if significance[best] < _LEAST_SIGNIFICANCE or agreeing[best] / tried[best] < chance + _LEAST_EXCESS:
        return None
    moments_s = np.unique(times_s)

    def misfit(offset_s: float) -> float:
        dots = resampled(other.dots, moments_s - offset_s, step_s)
        return -float(_agreement(f, times_s - offset_s, places, colours, dots, np.zeros(1), 1e-6, tolerance_px)[0][0])

    finer = offsets[best] + step_s * np.linspace(-1, 1, 41)
    return float(finer[np.argmin([misfit(offset_s) for offset_s in finer])])


@compiled
def _agreement(
    f: Points,
    times_s: Points,
    places: Points,
    colours: Indices,
    other: Dots,
    offsets_s: Points,
    step_s: float,
    tolerance_px: float,
) -> tuple[Points, Points]:
    """For each offset, how well the probes find a partner on their epipolar line, and how many had a frame to try."""
    agreeing, tried = np.zeros(len(offsets_s)), np.zeros(len(offsets_s))
    for probe, time_s in enumerate(times_s):
        frames = np.searchsorted(other.times_s, time_s - offsets_s + step_s / 2) - 1
        for index, frame in enumerate(frames):
            if frame >= 0 and time_s - offsets_s[index] - other.times_s[frame] <= step_s:
                least = tolerance_px
                for row in range(other.starts[frame], other.starts[frame + 1]):
                    if other.colours[row] == colours[probe]:
                        x, y = other.places[row, 0], other.places[row, 1]
                        least = min(least, epipolar_distance(f, places[probe, 0], places[probe, 1], x, y))
                agreeing[index] += (1 - (least / tolerance_px) ** 2) ** 2
                tried[index] += 1
    return agreeing, tried
