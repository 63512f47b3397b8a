"""Finding the infant in a picture, at any turn and size, and telling them from an adult."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.skeleton.joints import JOINTS, LIMB_JOINTS, spine
from analysis.skeleton.network import Look, Networks, Square

_TURNS = 8
# After each round of looks, so many of the best go on to the next.
_SURVIVORS = (12, 6, 4)
LEAST_SCORE = 0.42
# In trunks: how far the joints may lie from those in the mirror image. On what is no body they lie anywhere.
_MOST_SCATTER = 0.12
_OLDER_BY = 0.7
_LEGS = np.array([[JOINTS.index(joint) for joint in LIMB_JOINTS[limb]] for limb in ("left_foot", "right_foot")])


@dataclass(frozen=True)
class Found:
    """`scatter` is the median distance, in trunks, between the joints of `look` and those seen in the mirror image."""

    look: Look
    score: float
    scatter: float

    @property
    def is_credible(self) -> bool:
        return self.score >= LEAST_SCORE and self.scatter <= _MOST_SCATTER


def find_bodies(networks: Networks, rgb: NDArray[np.uint8], hints: Sequence[Square] = ()) -> list[Found]:
    """Distinct bodies, the likeliest first, credible or not. `hints` are squares to try besides the usual ones."""
    looks = networks.looks(rgb, [*hints, *_squares(*rgb.shape[1::-1])])
    for count in _SURVIVORS:
        looks = networks.looks(rgb, [each.square for each in _best(looks, count, apart=0.15)])
    looks = _best(looks, 3, apart=0.5)
    mirrored = networks.looks(rgb, [each.square for each in looks], mirrored=True)
    found = [
        Found(one, (one.score + two.score) / 2, _scatter(one, two)) for one, two in zip(looks, mirrored, strict=True)
    ]
    return sorted(found, key=lambda each: each.scatter - each.score)


def _scatter(one: Look, other: Look) -> float:
    """In trunks, over the joints that the first has in the picture."""
    apart = np.abs(one.places - other.places)[one.inside]
    return float(np.median(apart)) / one.trunk if len(apart) else math.inf


def are_apart(one: Look, other: Look) -> bool:
    """Whether they are two people, and not two readings of one."""
    here, there = (
        each.places[each.inside].mean() if each.inside.any() else each.square.centre for each in (one, other)
    )
    return bool(abs(here - there) > min(one.trunk, other.trunk))


def adultness(look: Look) -> float:
    """Under 0 for an infant's build, with its large head and short legs, and over 0 for an adult's."""
    legs = np.abs(np.diff(look.places[_LEGS])).sum(1).max() / look.trunk
    return float((0.36 - look.head / look.trunk) / 0.1 + (legs - 1.5) / 0.4 * look.inside[_LEGS].all())


def is_adult_beside(build: float, infant: float) -> bool:
    """From the `adultness` of both. A long, thin infant can pass for an adult, but not beside themselves."""
    return build > max(infant + _OLDER_BY, 0)


def _squares(width: int, height: int) -> list[Square]:
    """The whole picture at every turn, and a small square at each end and the middle at every second turn."""
    centre, longer, shorter = complex(width - 1, height - 1) / 2, max(width, height), min(width, height)
    along = (1 if width > height else 1j) * longer / 5
    squares = [Square(centre, cmath.rect(0.6 * longer, 2 * math.pi * turn / _TURNS)) for turn in range(_TURNS)]
    for place in (-1, 0, 1):
        ups = (cmath.rect(max(0.5 * shorter, 0.3 * longer), math.pi / 2 * (turn + place / 3)) for turn in range(4))
        squares += [Square(centre + place * along, up) for up in ups]
    return squares


def _best(looks: Sequence[Look], count: int, apart: float) -> list[Look]:
    kept: list[Look] = []
    for look in sorted(looks, key=lambda each: -each.score):
        size = apart * look.trunk
        if all(
            abs(look.square.centre - other.square.centre) > size or abs(spine(look.places - other.places)) > size
            for other in kept
        ):
            kept.append(look)
    return kept[:count]
