"""Tying a site to the part of the skeleton on which it lies."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.skeleton.joints import HIPS, JOINTS, LIMB_JOINTS, SHOULDERS, Points

# In trunks: how far from a bone a site may lie, and how much further the trunk and head seem, as hands lie on them.
_REACH, _BENEATH = 0.4, 0.15
# A bone this many trunks long shows half as much of its direction as a long one.
_SHORT = 0.1
# An offset this many trunks long is as likely the network's error, or the click's, as a place beside the bone.
_NOISE = 0.1


def _weights(*joints: int) -> Points:
    weights = np.zeros(len(JOINTS), complex)
    weights[list(joints)] = 1 / len(joints)
    return weights


_BONES = [
    *(
        (limb, _weights(JOINTS.index(joints[part])), _weights(JOINTS.index(joints[part + 1])))
        for limb, joints in LIMB_JOINTS.items()
        for part in (1, 0)
    ),
    ("trunk", _weights(*HIPS), _weights(*SHOULDERS)),
    ("head", _weights(*SHOULDERS), _weights(0)),
]


@dataclass(frozen=True)
class Tie:
    """`point` and `bone` weigh the joints into the bone's point nearest to the site, and into the bone itself."""

    point: Points
    bone: Points
    trunk: float

    @classmethod
    def of(cls, name: str, at: complex, joints: Points, trunk: float) -> "Tie | None":
        """None for a site that is not on the body. One that is named for a limb within reach belongs to that."""
        ties = []
        for limb, root, end in _BONES:
            along = np.clip(((at - joints @ root) / (joints @ (end - root) + 1e-6)).real, 0, 1)
            point = root + along * (end - root)
            if (apart := abs(at - joints @ point) / trunk) < _REACH:
                is_named = name == limb or name in LIMB_JOINTS.get(limb, ())
                ties.append(
                    ((not is_named, apart + _BENEATH * (limb not in LIMB_JOINTS)), cls(point, end - root, trunk))
                )
        return min(ties, key=lambda each: each[0])[1] if ties else None

    def direction(self, joints: Any) -> Any:
        """`joints` is (..., joints), and may be NaN."""
        bone = np.nan_to_num(_mix(joints, self.bone))
        return bone / np.hypot(np.abs(bone), _SHORT * self.trunk)

    def offset(self, joints: Any, places: Any) -> complex:
        """Where the site lies from its point, in the bone's own directions, from frames in which both are known."""
        direction = self.direction(joints)
        apart = (places - _mix(joints, self.point)) * direction.conj()
        offset = complex(np.sum(apart) / (np.sum(np.abs(direction) ** 2) + 0.1))
        return offset * abs(offset) ** 2 / (abs(offset) ** 2 + (_NOISE * self.trunk) ** 2)

    def place(self, joints: Any, offset: complex) -> Any:
        return _mix(joints, self.point) + offset * self.direction(joints)

    def now(self, joints: Points, offset: complex) -> tuple[complex, complex]:
        """`place` and `direction`, quickly, for one frame that has every joint."""
        bone = complex(joints @ self.bone)
        direction = bone / math.hypot(abs(bone), _SHORT * self.trunk)
        return complex(joints @ self.point) + offset * direction, direction

    def mean(self, values: Any) -> Any:
        """Of a value of each joint, such as its confidence."""
        return values @ self.point.real


def _mix(joints: Any, weights: Points) -> Any:
    """A joint that hardly counts may be missing."""
    used = np.abs(weights) > 0.1
    total = weights.sum()
    return joints[..., used] @ (weights[used] / weights[used].sum() if abs(total) > 0.5 else weights[used])
