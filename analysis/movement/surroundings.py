"""What the sites around a jerk are doing: an elbow that twitches while its hand waves is part of the waving."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.movement.body import Body
from analysis.movement.paths import EvenPath
from analysis.movement.sightings import NEAR, SAME_MOMENT_S, Sighting, overlap_s
from analysis.signals.jerks import LONGEST_STROKE_S, REST_CONTRAST

_PLACE_EVERY_S = 0.25
_BEFORE_S = (0.7, 0.1)
_FASTER = 1.3


class Surroundings:
    """Of paths with the same samples, it keeps the `speeds` and a few of the places."""

    def __init__(self, body: Body) -> None:
        self.speeds: dict[str, NDArray[Any]] = {}
        self._places: dict[str, NDArray[Any]] = {}
        self._length, self._start_s, self._rate_hz, self._step = body.length, 0.0, 1.0, 1

    def add(self, site: str, path: EvenPath) -> None:
        self._start_s, self._rate_hz = path.start_s, path.rate_hz
        self._step = max(round(_PLACE_EVERY_S * path.rate_hz), 1)
        self.speeds[site], self._places[site] = path.speed, path.places[:: self._step] / self._length

    def without_ordinary_jerks(self, found: Sequence[Sighting]) -> list[Sighting]:
        """Less the jerks near which something was already moving, or moves faster without jerking."""
        jerks = [each for each in found if each.kind == "jerk"]
        starts_s = np.array([each.start_s for each in jerks])

        def is_isolated(jerk: Sighting) -> bool:
            close = (jerks[number] for number in np.flatnonzero(np.abs(starts_s - jerk.start_s) < 1))
            return self._is_isolated(jerk, {each.site for each in close if overlap_s(each, jerk) > -SAME_MOMENT_S})

        return [each for each in found if each.kind != "jerk" or is_isolated(each)]

    def _is_isolated(self, jerk: Sighting, jerking: set[str | None]) -> bool:
        times_s = np.array([*(jerk.start_s - each for each in _BEFORE_S), jerk.start_s, jerk.end_s])
        early, late, first, last = np.maximum((times_s - self._start_s) * self._rate_hz, 0).round().astype(int)
        least = (jerk.amplitude or 0) / LONGEST_STROKE_S  # The stroke itself may have been lost in a blur.
        top = np.fmax.reduce(self.speeds[jerk.site or ""][first : last + 1], initial=least)
        for site, speed in self.speeds.items():
            if np.linalg.norm(self._places[site][first // self._step] - jerk.places[0]) < NEAR:
                was_moving = (REST_CONTRAST * speed[early : late + 1] > top).mean() > 0.5
                if site not in jerking and (was_moving or (speed[first : last + 1] > _FASTER * top).any()):
                    return False
        return True
