"""The rigid motion model of Karayiannis and Sami: translation, rotation and uniform scale.

The paper writes v = u + s·R(θ)·u + d. A feature at rest then has s = 0, where θ has no effect: h₁ (24) vanishes and G
is singular just where tracking spends its time. Here v = s·R(θ)·u + d, with u counted from the feature's centre. It
spans the same motions, rest is θ = 0 and s = 1, and the two mean what their names say.
"""

import cmath
import math

from analysis.tracking.newton_raphson import RIGID, estimate_motion
from analysis.tracking.picture import Picture
from analysis.tracking.tracker import Match


class RigidTracker:
    """Follows the square of side `feature_size` about (x, y) from each frame to the next, adding up how it turns and
    grows."""

    def __init__(self, picture: Picture, x: float, y: float, *, feature_size: int, pyramid_levels: int) -> None:
        self._size, self._levels = feature_size, pyramid_levels
        self.accept(picture, Match(x, y, 1.0, angle_deg=0.0, scale=1.0))

    def find(self, picture: Picture) -> Match | None:
        centre = complex(self.last.x, self.last.y)
        motion = estimate_motion(self._picture, picture, centre, unknowns=RIGID, size=self._size, levels=self._levels)
        if motion is None:
            return None
        growth, rotation = cmath.polar(motion.turn)
        angle_deg, scale = self.last.angle_deg + math.degrees(rotation), self.last.scale * growth
        return Match(motion.centre.real, motion.centre.imag, motion.confidence, angle_deg, scale)

    def accept(self, picture: Picture, match: Match) -> None:
        self._picture, self.last = picture, match
