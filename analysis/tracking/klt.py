"""The Kanade–Lucas–Tomasi tracker: the linear model (1) of the rigid-motion paper with A = 0, so that v = u + d."""

from analysis.tracking.newton_raphson import TRANSLATION, estimate_motion
from analysis.tracking.picture import Picture
from analysis.tracking.tracker import Match


class KltTracker:
    """Follows the square of side `feature_size` about (x, y) from each frame to the next, by translation alone."""

    def __init__(self, picture: Picture, x: float, y: float, *, feature_size: int, pyramid_levels: int) -> None:
        self._size, self._levels = feature_size, pyramid_levels
        self.accept(picture, Match(x, y, 1.0))

    def find(self, picture: Picture) -> Match | None:
        centre = complex(self.last.x, self.last.y)
        motion = estimate_motion(
            self._picture, picture, centre, unknowns=TRANSLATION, size=self._size, levels=self._levels
        )
        return None if motion is None else Match(motion.centre.real, motion.centre.imag, motion.confidence)

    def accept(self, picture: Picture, match: Match) -> None:
        self._picture, self.last = picture, match
