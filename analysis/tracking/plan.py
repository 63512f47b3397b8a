"""Which frames each site is followed through, and from where."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from analysis.errors import InputError
from analysis.tracking.parameters import Correction, Site, TrackParameters, outside_range


@dataclass(frozen=True)
class Leg:
    """One run of a tracker: the site with this index, from `at` on the first of `frames`, which may count down."""

    site: int
    at: complex
    frames: range

    def is_part_of(self, other: "Leg") -> bool:
        same_start = (self.site, self.at, self.frames.start) == (other.site, other.at, other.frames.start)
        return same_start and self.frames.step == other.frames.step and len(self.frames) <= len(other.frames)


@dataclass
class Plan:
    """`hidden` holds a site's index and frames for each stretch that a reviewer marked so.

    Legs are in the order in which they count: where two cover a frame, the later one holds.
    """

    legs: list[Leg] = field(default_factory=list)
    hidden: list[tuple[int, range]] = field(default_factory=list)


def make_plan(parameters: TrackParameters, frames: range, index_at: Callable[[float], int]) -> Plan:
    """A site is followed both ways from where it was placed. A correction holds from its frame until the site's next
    mark, and changes nothing before it. Of two marks on one frame, the later in the list holds."""
    plan = Plan()
    for number, site in enumerate(parameters.sites):
        placed = _frame_of(site, frames, index_at)
        marks: dict[int, complex | None] = {placed: complex(site.x, site.y)}
        for each in parameters.corrections:
            if each.name == site.name:
                marks[_frame_of(each, frames, index_at)] = each.position
        if min(marks) > frames.start:
            plan.legs.append(Leg(number, complex(site.x, site.y), range(placed, frames.start - 1, -1)))
        for start, stop in pairwise([*sorted(marks), frames.stop]):
            if (at := marks[start]) is None:
                plan.hidden.append((number, range(start, stop)))
            else:
                plan.legs.append(Leg(number, at, range(start, stop)))
    return plan


def _frame_of(mark: Site | Correction, frames: range, index_at: Callable[[float], int]) -> int:
    frame = frames.start if mark.time_s is None else index_at(mark.time_s)
    if frame not in frames:
        raise InputError(outside_range(mark))
    return frame
