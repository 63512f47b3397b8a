"""Candidates for review: rhythmic runs and isolated jerks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.movement.body import Body
from analysis.movement.paths import EvenPath
from analysis.movement.sightings import Sighting, is_near, overlap_s, united
from analysis.result import Episode
from analysis.signals.jerks import STEP_S, find_jerks, with_blurred_strokes
from analysis.signals.rhythmic_runs import find_runs

__all__ = ["in_order", "jerks", "merged", "overlap_s", "path_episodes", "rhythmic", "without_jerks_in_runs"]


def path_episodes(site: str, path: EvenPath, body: Body) -> list[Sighting]:
    rate_hz, lag = path.rate_hz, max(round(STEP_S * path.rate_hz), 1)
    found = rhythmic(site, np.diff(path.places, axis=0) * rate_hz, path.start_s + 0.5 / rate_hz, rate_hz, body)
    places = with_blurred_strokes(path.places / body.length, rate_hz)
    velocity = (places[lag:] - places[:-lag]) * (body.length * rate_hz / lag)
    found += jerks(site, velocity, path.start_s + lag / 2 / rate_hz, rate_hz, body)
    for number, each in enumerate(found):
        first, last = (round((time_s - path.start_s) * rate_hz) for time_s in (each.start_s, each.end_s))
        found[number] = replace(each, places=(tuple(np.nanmean(places[first : last + 1], axis=0).tolist()),))
    return without_jerks_in_runs(found)


def rhythmic(site: str, velocity: NDArray[Any], start_s: float, rate_hz: float, body: Body) -> list[Sighting]:
    return [
        replace(
            _sighting("rhythmic", site, start_s + run.start_s, start_s + run.end_s, run.amplitude * body.length),
            frequency_hz=round(run.frequency_hz, 3),
            beats=len(run.beats_s),
            pull_ratio=run.pull_ratio and round(run.pull_ratio, 1),
            beats_s=tuple(float(start_s) + time_s for time_s in run.beats_s),
        )
        for run in find_runs(velocity / body.length, rate_hz)
    ]


def jerks(site: str, speed: NDArray[Any], start_s: float, rate_hz: float, body: Body) -> list[Sighting]:
    """`speed` may be a velocity, as for `find_jerks`."""
    return [
        _sighting("jerk", site, start_s + jerk.start_s, start_s + jerk.end_s, jerk.amplitude * body.length)
        for jerk in find_jerks(speed / body.length, rate_hz)
    ]


def without_jerks_in_runs(episodes: Sequence[Episode]) -> list[Sighting]:
    """A jerk in or beside a run is one of its beats, unless it is in another part of the body."""
    sightings = [Sighting.of(each) for each in episodes]
    beating = [each for each in sightings if each.kind == "rhythmic"]
    return [each for each in sightings if each.kind != "jerk" or not any(_is_beat_of(each, run) for run in beating)]


def merged(episodes: Iterable[Episode]) -> list[Episode]:
    """One episode for each movement, however many sites show it, in order of time. See `sightings.united`."""
    return [each.episode for each in without_jerks_in_runs(united(episodes))]


def in_order(episodes: Iterable[Episode]) -> list[Episode]:
    return sorted(episodes, key=lambda each: each.start_s)


def _is_beat_of(jerk: Sighting, run: Sighting) -> bool:
    if overlap_s(jerk, run) <= -0.5 / (run.frequency_hz or np.inf):
        return False
    return not (jerk.places and run.places) or is_near(jerk, run)


def _sighting(kind: str, site: str, start_s: float, end_s: float, amplitude: float) -> Sighting:
    times_s = round(float(start_s), 3), round(float(end_s), 3)
    return Sighting(kind, site, *times_s, amplitude=round(amplitude, 2), sites=(site,))
