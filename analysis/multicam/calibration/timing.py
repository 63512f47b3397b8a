"""When each video of a moving board began. At the right offset, one rigid motion carries the board's path as one camera
saw it onto its path as another did."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.multicam.calibration.board import Board
from analysis.multicam.calibration.footage import Footage
from analysis.multicam.calibration.lens import board_pose
from analysis.multicam.rig import Camera, Points

MAX_OFFSET_S = 60
_LEAST_SHARED = 6
# The misfit, as a share of the motion, under which an offset is believed.
_BELIEVED = 0.25


@dataclass(frozen=True)
class BoardPath:
    """The board's centre, and a point in front of it, at each look. Neither depends on the corners' order."""

    times_s: Points
    points: Points
    step_s: float

    @classmethod
    def seen_by(cls, footage: Footage, camera: Camera, board: Board) -> "BoardPath":
        points, lever = np.full((len(footage.looks), 6), np.nan), np.ptp(board.corners) / 2
        for row, frame in enumerate(footage.looks):
            if (corners := footage.found[frame]) is not None:
                pose = board_pose(camera, corners, board)
                points[row] = [*pose[:3, 3], *(pose[:3, 3] - lever * pose[:3, 2])]
        return cls(footage.times_s[footage.looks], points, 1 / footage.rate_hz)

    def at(self, times_s: Points) -> Points:
        return np.column_stack([np.interp(times_s, self.times_s, axis, np.nan, np.nan) for axis in self.points.T])

    def speed(self, times_s: Points) -> Points:
        """In mm a second; NaN where the board is not seen."""
        half_s = self.step_s / 2
        return np.asarray(np.linalg.norm(self.at(times_s + half_s) - self.at(times_s - half_s), axis=1) / self.step_s)


def estimate_offset(known: BoardPath, other: BoardPath) -> float | None:
    """The time in `known` at which `other` began. None if the board lies still, or no offset fits."""
    low = max(known.times_s[0] - other.times_s[-1], -MAX_OFFSET_S)
    high = min(known.times_s[-1] - other.times_s[0], MAX_OFFSET_S)
    offsets = known.step_s * np.arange(np.floor(low / known.step_s), np.ceil(high / known.step_s) + 1)
    misfits, shared = np.array([_misfit(known, other, offset) for offset in offsets] or [(np.inf, 0)]).T
    # A short overlap fits by chance.
    misfits[shared < max(shared.max() / 3, _LEAST_SHARED)] = np.inf
    best = int(misfits.argmin())
    if misfits[best] > _BELIEVED:
        return None
    finer = offsets[best] + known.step_s * np.linspace(-0.6, 0.6, 13)
    fine = np.array([_misfit(known, other, offset)[0] for offset in finer])
    # A fraction of a frame is taken only where it clearly fits better than a whole number of them.
    return float(finer[fine.argmin()] if fine.min() < 0.7 * misfits[best] else offsets[best])


def _misfit(known: BoardPath, other: BoardPath, offset_s: float) -> tuple[float, int]:
    theirs = other.at(known.times_s - offset_s)
    both: NDArray[np.bool_] = np.isfinite(known.points[:, 0] + theirs[:, 0])
    if both.sum() < _LEAST_SHARED:
        return np.inf, 0
    ours, theirs = known.points[both], theirs[both]
    a, b = (points.reshape(-1, 3) - points.reshape(-1, 3).mean(0) for points in (ours, theirs))
    left, _, right = np.linalg.svd(a.T @ b)
    turn = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    motion = np.sqrt(ours.var(0).sum() / 2)
    return float(np.median(np.linalg.norm(a @ turn - b, axis=1)) / max(motion, 1e-9)), int(both.sum())
