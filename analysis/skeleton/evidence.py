"""What one pass has gathered on the joints, packed, and the skeleton that follows from it."""

from array import array
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.skeleton.joining import join
from analysis.skeleton.joints import Points, are_inside, spine
from analysis.skeleton.network import Look

# The network's error in trunks, at a joint whose heat is 1. It grows as the heat falls.
_LOOK_ERROR = 0.03
# Looks vouch for the frames about so near them. Whether there is a body at all is judged over a longer time.
_JOINT_S, _BODY_S = 0.12, 0.5
# Each pair leads from "not at all" to "fully": the heat of a joint, the score of a body, and how far in trunks the
# looks lie from the path, for a joint and at the median of a body.
_HEAT, _SCORE, _SCATTER, _BODY_SCATTER = (0.1, 0.5), (0.3, 0.48), (0.25, 0.06), (0.1, 0.05)
# In trunks and in shares of the step: how much of a step the flow may leave unexplained.
_JUMP, _JUMP_SHARE = 0.05, 0.6
GAP = 0.15
"""Below this confidence there is no position."""


@dataclass(frozen=True)
class Skeleton:
    """(frames, joints): places in px, NaN where there is none, and the confidence in each, from 0 to 1."""

    places: NDArray[np.complex64]
    confidence: NDArray[np.float32]


class Evidence:
    """A row for each frame, and a column for each joint."""

    def __init__(self, joints: int) -> None:
        self._joints, self._steps, self._looks = joints, array("f"), array("f")
        self._look_rows, self._starts = array("q"), array("q")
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
        self._starts.append(row)

    def put_look(self, row: int, look: Look | None) -> None:
        """None is a look that did not see the infant. Looks come in the order of their rows."""
        self._look_rows.append(row)
        packed = np.zeros((5, self._joints), np.float32)
        if look:
            packed[:] = np.broadcast_arrays(look.places.real, look.places.imag, look.heat, look.seen, look.score)
        self._looks.frombytes(packed.tobytes())

    def skeleton(self, times_s: NDArray[np.float64], width: int, height: int) -> Skeleton:
        places = np.full((len(self), self._joints), np.nan, np.complex64)
        confidence = np.zeros(places.shape, np.float32)
        steps = np.frombuffer(self._steps, np.float32).reshape(-1, 3, self._joints)
        looks, rows = np.frombuffer(self._looks, np.float32).reshape(-1, 5, self._joints), np.array(self._look_rows)
        elapsed_s = np.abs(times_s - times_s[0])
        for start, stop in pairwise([*self._starts, len(self)]):
            own = slice(*np.searchsorted(rows, (start, stop)))
            part = np.s_[start : start + int(np.isfinite(steps[start + 1 : stop, 2, 0]).sum()) + 1]
            _fill(places[part], confidence[part], elapsed_s[part], steps[part], looks[own], rows[own] - start)
        confidence[~are_inside(places, width, height) | (confidence < GAP)] = 0
        places[confidence == 0] = complex(np.nan, np.nan)
        return Skeleton(places, confidence)


def _fill(places: Any, confidence: Any, times_s: Any, steps: Any, looks: Any, rows: Any) -> None:
    """For a stretch through which the infant was followed without a break."""
    seen_at, (heat, seen, score) = looks[:, 0] + 1j * looks[:, 1], looks[:, 2:].transpose(1, 0, 2)
    has_look, looked_s = score[:, 0] > 0, times_s[rows]
    trunk = max(float(np.median(np.abs(spine(seen_at[has_look])))), 1.0)
    scatter = np.empty(heat.shape)
    for joint in range(places.shape[1]):
        fixes, errors = np.zeros(len(places), complex), np.full(len(places), np.inf)
        fixes[rows] = seen_at[:, joint]
        errors[rows] = np.where(has_look, _LOOK_ERROR * trunk / (heat[:, joint] + 0.01), np.inf)
        flown = (steps[:, 0, joint] + 1j * steps[:, 1, joint]).astype(complex)
        places[:, joint] = path = join(fixes, errors, flown, steps[:, 2, joint].astype(float), trunk)
        scatter[:, joint] = np.minimum(np.abs(path[rows] - seen_at[:, joint]) / trunk, _SCATTER[0])
        local_heat, local_scatter = (_about(looked_s, each[:, joint], _JOINT_S) for each in (heat, scatter))
        own = _ramp(local_heat, _HEAT) * _ramp(local_scatter, _SCATTER)
        unexplained = np.abs(np.diff(path) - flown[1:]) - _JUMP_SHARE * np.abs(flown[1:])
        jumps = np.pad(unexplained > _JUMP * trunk, 1)
        confidence[:, joint] = np.minimum(np.interp(times_s, looked_s, own), np.where(jumps[1:] | jumps[:-1], 0.7, 1))
    body_score, body_scatter = (_about(looked_s, each, _BODY_S) for each in (score[:, 0], np.median(scatter, 1)))
    confidence *= np.interp(times_s, looked_s, _ramp(body_score, _SCORE) * _ramp(body_scatter, _BODY_SCATTER))[:, None]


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
