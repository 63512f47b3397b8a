"""Finding a site again after it was hidden, without taking another limb for it."""

import math
from collections.abc import Sequence
from typing import Protocol

from analysis.tracking.auto.judging import REGAIN, Judge
from analysis.tracking.auto.kernels import Planes
from analysis.tracking.auto.search import candidates
from analysis.tracking.auto.sighting import Sighting, look

NEARBY_UNITS = 56.0
SAME_PLACE = 14.0
"""In units: no two limbs' ends can be nearer than this."""
# How fast the search widens while a site is hidden.
_UNITS_A_SECOND, _TURN_A_SECOND, _TURN_STEP = 200.0, 2.0, math.pi / 10
# A wide search is costly. It runs on every frame at first, and then after a pause that grows up to a limit.
_CLOSE_WATCH_S, _PAUSE_SHARE, _PAUSE_S = 0.6, 0.1, (0.25, 2.0)
_WORTH_A_LOOK = 0.5


class Neighbour(Protocol):
    """Another site's tracker."""

    is_hidden: bool

    @property
    def last(self) -> Sighting: ...


class Trace:
    """A frame in which a site was seen, from which it can be sought."""

    __slots__ = ("_judge", "_look_alikes", "_swept_s", "planes", "sighting", "time_s")

    def __init__(self, sighting: Sighting, planes: Planes, time_s: float, judge: Judge) -> None:
        self.sighting, self.planes, self.time_s, self._judge = sighting, planes, time_s, judge
        self._swept_s = time_s
        self._look_alikes: list[complex] | None = None

    def regain(
        self, planes: Planes, time_s: float, others: Sequence[Neighbour], *, is_urgent: bool = True
    ) -> Sighting | None:
        since_s = abs(time_s - self.time_s)
        pause_s = min(max(_PAUSE_SHARE * since_s, _PAUSE_S[0]), _PAUSE_S[1])
        is_recent = since_s <= _CLOSE_WATCH_S
        if (is_urgent and is_recent) or abs(time_s - self._swept_s) >= pause_s:
            self._swept_s = time_s
            found = self._search(planes, NEARBY_UNITS + _UNITS_A_SECOND * since_s, 0.6 + _TURN_A_SECOND * since_s, 3)
        else:
            found = self._search(planes, NEARBY_UNITS, _TURN_STEP, 1) if is_urgent else []
        # In time anything may have come into the picture, so the skin must then agree as well.
        found = [e for e in found if (is_recent or not self._judge.lacks_texture(e)) and self.is_the_same(e, others)]
        return max(found, key=lambda each: each.strength + each.slide.agreement, default=None)

    def is_the_same(self, found: Sighting, others: Sequence[Neighbour], expected: complex | None = None) -> bool:
        """One foot looks much like the other. Skin texture tells them apart; without it, only their places can."""
        same_place = SAME_PLACE * self._judge.unit
        distance = min(abs(found.position - at) for at in (self.sighting.position, expected) if at is not None)
        if distance < same_place:
            return True
        if any(not other.is_hidden and abs(other.last.position - found.position) < same_place / 2 for other in others):
            return False
        if self._judge.has_own_texture(found):
            return True
        if self._look_alikes is None:
            places = [each.position for each in self._search(self.planes, math.inf, math.pi, 8, by_outline=True)]
            self._look_alikes = [at for at in places if abs(at - self.sighting.position) > same_place]
        rivals = [*self._look_alikes, *(other.last.position for other in others if other.is_hidden)]
        return all(distance < abs(found.position - at) for at in rivals)

    def _search(self, planes: Planes, reach: float, turn: float, most: int, by_outline: bool = False) -> list[Sighting]:
        view, steps = self.sighting.fit.view, round(min(turn, math.pi) / _TURN_STEP)
        turns = [step * _TURN_STEP for step in range(-steps, steps + 1)]
        fits = [view.fit(planes, pose) for pose in candidates(planes, view, self.sighting.fit.pose, reach, turns, most)]
        found = [look(planes, view, fit.pose, None) for fit in fits if fit.likeness > _WORTH_A_LOOK]
        if by_outline:
            return [each for each in found if each.fit.likeness >= REGAIN - 0.1]
        return [each for each in found if self._judge.worth(each) >= REGAIN]
