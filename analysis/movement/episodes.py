"""Candidates for review: rhythmic runs and isolated jerks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.movement.body import Body
from analysis.movement.paths import EvenPath
from analysis.result import Episode
from analysis.signals.jerks import find_jerks
from analysis.signals.rhythmic_runs import find_runs


def path_episodes(site: str, path: EvenPath, body: Body) -> list[Episode]:
    found = rhythmic(site, path.rates[0], path.start_s, path.rate_hz, body)
    return without_jerks_in_runs([*found, *jerks(site, path.speed, path.start_s, path.rate_hz, body)])


def rhythmic(site: str, velocity: NDArray[Any], start_s: float, rate_hz: float, body: Body) -> list[Episode]:
    return [
        _episode(
            "rhythmic", site, start_s + run.start_s, start_s + run.end_s, run.amplitude * body.length, run.frequency_hz
        )
        for run in find_runs(velocity / body.length, rate_hz)
    ]


def jerks(site: str, speed: NDArray[Any], start_s: float, rate_hz: float, body: Body) -> list[Episode]:
    return [
        _episode("jerk", site, start_s + jerk.start_s, start_s + jerk.end_s, jerk.amplitude * body.length)
        for jerk in find_jerks(speed / body.length, rate_hz)
    ]


def without_jerks_in_runs(episodes: Sequence[Episode]) -> list[Episode]:
    beating = [each for each in episodes if each.kind == "rhythmic"]
    return [each for each in episodes if each.kind != "jerk" or not any(overlap_s(each, run) > 0 for run in beating)]


def merged(episodes: Iterable[Episode]) -> list[Episode]:
    """One episode for a movement that several neighbouring sites show: that of the site that moves most.
    A run lasts for as long as any of them beats."""
    kept: list[Episode] = []
    for each in sorted(episodes, key=lambda each: -(each.amplitude or 0)):
        same = next((index for index, other in enumerate(kept) if _are_one(each, other)), None)
        if same is None:
            kept.append(each)
        elif each.kind == "rhythmic":
            kept[same] = replace(
                kept[same], start_s=min(each.start_s, kept[same].start_s), end_s=max(each.end_s, kept[same].end_s)
            )
    return in_order(kept)


def in_order(episodes: Iterable[Episode]) -> list[Episode]:
    return sorted(episodes, key=lambda each: each.start_s)


def overlap_s(one: Episode, other: Episode) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)


def _are_one(weaker: Episode, stronger: Episode) -> bool:
    if weaker.kind != stronger.kind or overlap_s(weaker, stronger) < 0:
        return False
    ratio = (weaker.frequency_hz or 1) / (stronger.frequency_hz or 1)
    return bool(np.abs(ratio / np.array([1, 2, 3]) - 1).min() < 0.12)  # A place that a limb crosses twice a beat.


def _episode(kind: str, site: str, start_s: float, end_s: float, amplitude: float, hz: float | None = None) -> Episode:
    return Episode(
        kind, site, round(float(start_s), 3), round(float(end_s), 3), hz and round(hz, 3), round(amplitude, 2)
    )
