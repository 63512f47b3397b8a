"""One camera's photos or video of the board, and the corners found in them."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.media.display import Pixels
from analysis.media.video import Video
from analysis.multicam.calibration.board import Board
from analysis.multicam.calibration.corners import find_corners
from analysis.multicam.rig import Points
from analysis.pipeline import Source
from analysis.time_range import starts_too_late

_LOOK_EVERY_S = 0.15
_MOST_LOOKS = 400


class Footage:
    """`found` maps each frame that was looked at to its corners, or to None."""

    def __init__(self, source: Source, start_s: float, end_s: float | None, tick: Callable[[], None]) -> None:
        self.name, self._tick = source.name, tick
        try:
            self.video = Video(source.path, source.frames, single_picture=True)
            table = self.video.frame_table(lambda _: tick())
        except InputError as error:
            raise InputError(f"Camera “{self.name}”: {error}") from None
        self.size, self.times_s, self.rate_hz = (self.video.width, self.video.height), table.times_s, table.rate_hz
        self.is_photos = self.video.codec == "images"
        self.found: dict[int, Points | None] = {}
        frames = np.flatnonzero((self.times_s >= start_s) & (self.times_s < (end_s or np.inf)))
        if not len(frames):
            raise starts_too_late(start_s)
        stride = 1 if self.is_photos else max(round(_LOOK_EVERY_S * self.rate_hz), 1)
        self.looks = frames[:: max(stride, -(-len(frames) // _MOST_LOOKS))]

    def pictures(self, count: int) -> list[Pixels]:
        """A few, from the first to the last."""
        return [self.picture(int(frame)) for frame in evenly(self.looks, count)]

    def picture(self, frame: int) -> Pixels:
        return next(self.video.read(frame, frame + 1)).grey()

    def search(self, frames: Iterable[int], board: Board, progress: Callable[[float], None]) -> None:
        due = {int(frame) for frame in frames} - self.found.keys()
        first, last = min(due, default=0), max(due, default=-1)
        for frame in self.video.read(first, last + 1):
            progress((frame.index - first) / (last + 1 - first))
            if frame.index in due:
                self.found[frame.index] = find_corners(frame.grey(), board)

    @property
    def frames_with_board(self) -> NDArray[np.intp]:
        return np.array(sorted(frame for frame, corners in self.found.items() if corners is not None), np.intp)

    def corners(self, frame: int) -> Points:
        corners = self.found[frame]
        assert corners is not None
        return corners

    def frames_around(self, time_s: float) -> list[int]:
        """The frame taken at this time, or the two between which it lies, or none."""
        after = int(np.searchsorted(self.times_s, time_s))
        near = [frame for frame in (after - 1, after) if 0 <= frame < len(self.times_s)]
        exact = [frame for frame in near if abs(self.times_s[frame] - time_s) < 0.1 / self.rate_hz]
        return exact[:1] or (near if len(near) == 2 else [])

    def at(self, time_s: float, board: Board) -> tuple[int, Points] | None:
        """The nearest frame, and the corners at this very time. The frames around it must have been searched."""
        frames = self.frames_around(time_s)
        if not frames or any(self.found.get(frame) is None for frame in frames):
            return None
        before, after = self.corners(frames[0]), self.corners(frames[-1])
        after = min((after[order] for order in board.orders), key=lambda each: np.nansum(np.abs(each - before)))
        share = float(np.interp(time_s, self.times_s[frames], np.arange(len(frames))))
        corners = before + share * (after - before)
        return (frames[round(share)], corners) if np.isfinite(corners[:, 0]).sum() >= 6 else None


def evenly(values: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    return np.asarray(values[np.unique(np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int))])
