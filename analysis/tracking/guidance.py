"""The skeleton for the default method. The network runs only while some site has need of it."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from analysis.skeleton.evidence import Skeleton
from analysis.skeleton.following import SkeletonFollower
from analysis.skeleton.network import Networks
from analysis.tracking.auto.limb import LimbTracker
from analysis.tracking.picture import Picture

# The network dozes once the patch fit has held every site for this long, and wakes this often to check on it.
_AWAKE_S, _CHECK_EVERY_S = 0.3, 10.0


class Guidance:
    """For one pass through frames. Unless it `is_on`, and the pictures are a video's, it finds nothing."""

    def __init__(self, *, is_on: bool) -> None:
        self._networks = Networks()
        self._follower, self._is_on = SkeletonFollower(self._networks), is_on
        self._times_s, self._woken_s, self._size = array("d"), math.inf, (0, 0)

    def close(self) -> None:
        self._networks.close()

    @property
    def row(self) -> int:
        """That of the latest frame in the skeleton."""
        return len(self._times_s) - 1

    @property
    def trunk(self) -> float:
        """The infant's, in px, or 0 until one is found."""
        return self._follower.lookout.trunk

    def step(self, picture: Picture, time_s: float, limbs: Sequence[LimbTracker], *, is_needed: bool) -> None:
        if not self._is_on or picture.frame is None:
            return
        self._times_s.append(time_s)
        self._size = picture.width, picture.height
        if is_needed or abs(time_s - self._woken_s) > _CHECK_EVERY_S or any(limb.needs_guide for limb in limbs):
            self._woken_s = time_s
        if abs(time_s - self._woken_s) < _AWAKE_S:
            self._follower.step(picture.frame, picture.pyramid)
        else:
            self._follower.doze()
        self.show(limbs)

    def show(self, limbs: Sequence[LimbTracker]) -> None:
        joints = self._follower.places
        for limb in limbs:
            limb.see_skeleton(joints, self._follower.look)
            self._follower.lookout.is_vouched_for |= limb.trail.tie is not None

    def skeleton(self) -> Skeleton | None:
        if not self.trunk:
            return None
        return self._follower.finish().skeleton(np.frombuffer(self._times_s), *self._size, is_vouched_for=True)
