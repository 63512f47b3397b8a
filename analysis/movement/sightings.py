"""Which of the episodes that joints, markers or cells show are one and the same. Every pipeline uses this rule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from math import dist

import numpy as np

from analysis.result import Episode

NEAR = 0.25
"""In body lengths: sites this close may lie on one limb."""
SAME_MOMENT_S = 0.25
# How far the paces of one run may differ between sites that are near, and between any.
_NEAR_PACE, _ANY_PACE = 0.12, 0.04
# A place that a limb crosses twice a beat, or a joint that bends at both ends of a swing, shows a multiple of the pace.
_MULTIPLES = np.array([1 / 3, 1 / 2, 1, 2, 3])


@dataclass(frozen=True)
class Sighting(Episode):
    """An episode with the `places` that show it, in body lengths, and for a run the time of each beat."""

    places: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    beats_s: tuple[float, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, episode: Episode) -> "Sighting":
        return episode if isinstance(episode, Sighting) else cls(**vars(episode))

    @property
    def episode(self) -> Episode:
        """Only what is stored."""
        return Episode(**{each.name: getattr(self, each.name) for each in fields(Episode)})


def united(episodes: Iterable[Episode]) -> list[Sighting]:
    """One for each movement, in order of time: that of the site that moves most, with the others' sites added.

    Jerks at one moment are one, wherever they are. So are runs that overlap and keep one pace, and nearby runs at a
    multiple of it. A run lasts for as long as any of its sites beats.
    """
    found: list[Sighting] = []
    for group in _overlapping(map(Sighting.of, episodes)):
        kept: list[Sighting] = []
        for each in sorted(group, key=lambda each: -(each.amplitude or 0)):
            same = [other for other in kept if _are_one(other, each)]
            kept = [other for other in kept if not any(other is one for one in same)]
            whole, *parts = sorted([*same, each], key=lambda each: -(each.amplitude or 0))
            for part in parts:
                whole = _with(whole, part)
            kept.append(whole)
        found += sorted(kept, key=lambda each: each.start_s)
    return found


def is_near(one: Sighting, other: Sighting) -> bool:
    """Where their places are not known, only if they share a site."""
    if one.places and other.places:
        return any(dist(here, there) < NEAR for here in one.places for there in other.places)
    return bool({one.site, *one.sites} & {other.site, *other.sites})


def overlap_s(one: Episode, other: Episode) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)


def _overlapping(sightings: Iterable[Sighting]) -> Iterator[list[Sighting]]:
    group, end_s = list[Sighting](), -np.inf
    for each in sorted(sightings, key=lambda each: each.start_s):
        if group and each.start_s > end_s + SAME_MOMENT_S:
            yield group
            group = []
        group.append(each)
        end_s = max(end_s, each.end_s)
    yield group


def _are_one(one: Sighting, other: Sighting) -> bool:
    if one.kind != other.kind:
        return False
    if one.kind != "rhythmic":
        return overlap_s(one, other) > 0 or abs(one.start_s - other.start_s) <= SAME_MOMENT_S
    if overlap_s(one, other) < 0:
        return False
    ratio = _pace_ratio(one, other)
    return abs(ratio - 1) < _ANY_PACE or (np.abs(ratio / _MULTIPLES - 1).min() < _NEAR_PACE and is_near(one, other))


def _pace_ratio(one: Sighting, other: Sighting) -> float:
    """In the time that they share, since a run may slow down."""
    if not one.beats_s or not other.beats_s:
        return (one.frequency_hz or 1) / (other.frequency_hz or 1)
    shared_s = np.array([max(one.beats_s[0], other.beats_s[0]), min(one.beats_s[-1], other.beats_s[-1])])
    paces = []
    for each in (one, other):
        first, last = np.interp(np.sort(shared_s), each.beats_s, np.arange(len(each.beats_s))).round().astype(int)
        first, last = max(min(first, last - 2), 0), min(max(last, first + 2), len(each.beats_s) - 1)
        paces.append((last - first) / (each.beats_s[last] - each.beats_s[first]))
    return float(paces[0] / paces[1])


def _with(chief: Sighting, other: Sighting) -> Sighting:
    sites = [site for site in (chief.site, *chief.sites, other.site, *other.sites) if site]
    joined = replace(chief, sites=tuple(dict.fromkeys(sites)), places=tuple({*chief.places, *other.places}))
    if chief.kind != "rhythmic" or abs(_pace_ratio(chief, other) - 1) > 2 * _NEAR_PACE:
        return joined
    joined = replace(joined, start_s=min(chief.start_s, other.start_s), end_s=max(chief.end_s, other.end_s))
    if not chief.beats_s or not other.beats_s:
        return joined
    own, others = chief.beats_s, np.array(other.beats_s)
    before, after = (
        others[others < own[0] - 0.7 * (own[1] - own[0])],
        others[others > own[-1] + 0.7 * (own[-1] - own[-2])],
    )
    beats_s = (*before.tolist(), *own, *after.tolist())
    hz = round((len(beats_s) - 1) / (beats_s[-1] - beats_s[0]), 3)
    return replace(joined, beats_s=beats_s, beats=len(beats_s), frequency_hz=hz)
