"""What one pass has gathered on the joints, packed, and the skeleton that follows from it."""

from array import array
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.skeleton.finding import adultness, is_adult_beside
from analysis.skeleton.joining import beside_jumps, join, widened
from analysis.skeleton.joints import OTHER_SIDE, Points, nearest_inside, spine
from analysis.skeleton.network import Look

# The network's error in trunks, at a joint whose heat is 1. It grows as the heat falls.
_LOOK_ERROR = 0.03
# Looks vouch for the frames about so near them. Whether there is a body, and its sides, take longer to judge.
_JOINT_S, _BODY_S, _SIDES_S = 0.12, 0.5, 4.0
# The log odds that a joint is within 0.2 trunks: a constant, and terms for its heat, for the network's chance that it
# is seen, and for how far in trunks the looks lie from the path. docs/pose.md says what they were fitted to.
_ODDS, _MOST_SCATTER = (-3.4, 10.5, 0.8, -11.0), 0.25
# From "no body" to "a body": the score of the looks, and the median joint's distance from its path.
_SCORE, _BODY_SCATTER = (0.3, 0.45), (0.12, 0.07)
# A joint that is put this many trunks outside the picture may well be just inside it.
_AT_EDGE = 0.15
# So many looks tell a body's build, and from this `adultness` on it is worth a warning.
_LEAST_LOOKS, _ADULT = 10, 0.2
GAP, DOUBTED = 0.2, 0.7
"""Below the first confidence there is no position. The second is the most for one beside a jump or at the edge."""


@dataclass(frozen=True)
class Skeleton:
    """(frames, joints): places in px, NaN where there is none, and the confidence in each, from 0 to 1."""

    places: NDArray[np.complex64]
    confidence: NDArray[np.float32]
    has_adult_build: bool = False

    @property
    def trunk(self) -> float:
        """Its median length in px, or 0 if it was never seen."""
        lengths = np.abs(spine(self.places))
        return 0.0 if np.isnan(lengths).all() else float(np.nanmedian(lengths))

    def rows(self, first: int, count: int) -> "Skeleton":
        return Skeleton(self.places[first : first + count], self.confidence[first : first + count])


class Evidence:
    """A row for each frame, and a column for each joint."""

    def __init__(self, joints: int) -> None:
        self._joints, self._steps, self._looks = joints, array("f"), array("f")
        self._look_rows, self._starts = array("q"), array("q")
        self._votes, self._builds = array("f"), array("f")
        self._no_steps = array("f", [0] * 2 * joints + [np.inf] * joints)

    def __len__(self) -> int:
        return len(self._steps) // (3 * self._joints)

    def add_frame(self) -> int:
        self._steps.extend(self._no_steps)
        return len(self) - 1

    def put_steps(self, row: int, steps: Points, errors: NDArray[np.float64]) -> None:
        packed = np.concatenate([steps.real, steps.imag, errors], dtype=np.float32)
        self._steps[row * len(packed) : (row + 1) * len(packed)] = array("f", packed.tobytes())

    def start_afresh(self, row: int) -> None:
        """Nothing before this row says where the joints are in it."""
        if row not in self._starts[-1:]:
            self._starts.append(row)

    def put_look(self, row: int, look: Look | None) -> None:
        """None is a look that did not see the infant. Looks come in the order of their rows."""
        self._look_rows.append(row)
        self._votes.append(look.score * (1 if look.is_swapped else -1) if look else 0)
        self._builds.append(adultness(look) if look else np.nan)
        packed = np.zeros((5, self._joints), np.float32)
        if look:
            packed[:] = np.broadcast_arrays(look.places.real, look.places.imag, look.heat, look.seen, look.score)
        self._looks.frombytes(packed.tobytes())

    def skeleton(
        self, times_s: NDArray[np.float64], width: int, height: int, *, is_vouched_for: bool = False
    ) -> Skeleton:
        """Unless it `is_vouched_for`, as by a click, the looks have the last word: a limb takes the side that most of
        them give it for some seconds, and a stretch that followed an adult before the infant was seen is dropped."""
        places = np.full((len(self), self._joints), np.nan, np.complex64)
        confidence = np.zeros(places.shape, np.float32)
        steps = np.frombuffer(self._steps, np.float32).reshape(-1, 3, self._joints)
        looks, rows = np.frombuffer(self._looks, np.float32).reshape(-1, 5, self._joints), np.array(self._look_rows)
        elapsed_s = np.abs(times_s - times_s[0])
        stretches = [(*ends, slice(*np.searchsorted(rows, ends))) for ends in pairwise([*self._starts, len(self)])]
        builds = [float(np.nanmedian(self._builds[own])) for *_, own in stretches]
        lasting = [build for build, (*_, own) in zip(builds, stretches, strict=True) if len(rows[own]) >= _LEAST_LOOKS]
        infant = min(lasting or builds, default=0.0)
        for build, (start, stop, own) in zip(builds, stretches, strict=True):
            if not is_vouched_for and is_adult_beside(build, infant):
                continue
            part = np.s_[start : start + int(np.isfinite(steps[start + 1 : stop, 2, 0]).sum()) + 1]
            trunk = _fill(places[part], confidence[part], elapsed_s[part], steps[part], looks[own], rows[own] - start)
            for path, sure in zip(places[part].T, confidence[part].T, strict=True):
                inside = nearest_inside(path, width, height)
                beyond = np.abs(path - inside)
                np.minimum(sure, np.select([beyond == 0, beyond < _AT_EDGE * trunk], [1, DOUBTED], 0), out=sure)
                path[:] = inside
        if not is_vouched_for and len(rows):
            votes = _about(elapsed_s[rows], np.frombuffer(self._votes, np.float32), _SIDES_S)
            swapped = np.interp(elapsed_s, elapsed_s[rows], votes) > 0
            places[swapped], confidence[swapped] = places[swapped][:, OTHER_SIDE], confidence[swapped][:, OTHER_SIDE]
        confidence[confidence < GAP] = 0
        places[confidence == 0] = complex(np.nan, np.nan)
        return Skeleton(places, confidence, infant > _ADULT)


def _fill(places: Any, confidence: Any, times_s: Any, steps: Any, looks: Any, rows: Any) -> float:
    """For a stretch through which the infant was followed without a break. Gives the length of the trunk."""
    seen_at, (heat, seen, score) = looks[:, 0] + 1j * looks[:, 1], looks[:, 2:].transpose(1, 0, 2)
    has_look, looked_s = score[:, 0] > 0, times_s[rows]
    trunk = max(float(np.median(np.abs(spine(seen_at[has_look])))), 1.0)
    scatter = np.empty(heat.shape)
    for joint in range(places.shape[1]):
        fixes, errors = np.zeros(len(places), complex), np.full(len(places), np.inf)
        fixes[rows] = seen_at[:, joint]
        errors[rows] = np.where(has_look, _LOOK_ERROR * trunk / (heat[:, joint] + 0.01), np.inf)
        flown = (steps[:, 0, joint] + 1j * steps[:, 1, joint]).astype(complex)
        places[:, joint] = path = join(fixes, errors, flown, widened(steps[:, 2, joint]), trunk)
        scatter[:, joint] = np.minimum(np.abs(path[rows] - seen_at[:, joint]) / trunk, _MOST_SCATTER)
        odds = _ODDS[0] + np.dot(_ODDS[1:], [each[:, joint] for each in (heat, seen, scatter)])
        own = np.interp(times_s, looked_s, 1 / (1 + np.exp(-_about(looked_s, odds, _JOINT_S))))
        confidence[:, joint] = np.minimum(own, np.where(beside_jumps(path, flown, trunk), DOUBTED, 1))
    body_score, body_scatter = (_about(looked_s, each, _BODY_S) for each in (score[:, 0], np.median(scatter, 1)))
    confidence *= np.interp(times_s, looked_s, _ramp(body_score, _SCORE) * _ramp(body_scatter, _BODY_SCATTER))[:, None]
    return trunk


def _about(times_s: NDArray[np.float64], values: Any, width_s: float) -> Any:
    """The mean of the values about each, with Gaussian weights in time."""
    total, weights = values.astype(float), np.ones(len(values))
    for apart in range(1, len(values)):
        weight = np.exp(-0.5 * ((times_s[apart:] - times_s[:-apart]) / width_s) ** 2)
        if weight.max() < 0.02:
            break
        for here, there in ((np.s_[apart:], np.s_[:-apart]), (np.s_[:-apart], np.s_[apart:])):
            total[here] += weight * values[there]
            weights[here] += weight
    return total / weights


def _ramp(values: Any, ends: tuple[float, float]) -> Any:
    return np.clip((values - ends[0]) / (ends[1] - ends[0]), 0, 1)
