"""Reducing the frames of a video, and laying an earlier one over a later one as if the camera had not moved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from analysis.media.camera_motion import STILL, CameraWatch, Shift
from analysis.media.display import Pixels, part_in
from analysis.media.flow import Pyramid, to_level
from analysis.media.frame import Frame
from analysis.media.halving import halvings_between
from analysis.media.recorder import SIDE as RECORDER_SIDE
from analysis.media.recorder import RecorderWatch
from analysis.motion.change import SIDE, Comparer, Small
from analysis.movement.camera import CameraPath
from analysis.region import Region


@dataclass(frozen=True)
class Reduced:
    """`whole` is the whole picture at twice the detail of `small` or more. `view` leads to it from the first frame,
    but for so many `cuts`, at which the camera could not be followed."""

    index: int
    time_s: float
    small: Small
    whole: Pixels
    view: Shift
    cuts: int


class Steadier:
    """For the successive frames of one video, from the frame `first` on. It watches the `camera` and the `recorder`."""

    def __init__(self, region: Region, masks: Sequence[Region], first: int) -> None:
        self.comparer, self.camera, self.recorder = (
            Comparer(region.width, region.height),
            CameraPath(first),
            RecorderWatch(),
        )
        self._watch, self._view, self._cuts = CameraWatch(), STILL, 0
        self._level = halvings_between(max(region.width, region.height), 2 * SIDE)
        self._part = part_in(region, 0.5**self._level, 0.5**self._level)
        scales = np.divide(self.comparer.size, (region.width, region.height))
        inside = (mask.model_copy(update={"x": mask.x - region.x, "y": mask.y - region.y}) for mask in masks)
        self._masks = [part_in(mask, scales[0], scales[1], margin=3) for mask in inside]

    def reduce(self, frame: Frame) -> Reduced:
        picture = Pyramid(frame.yuv()[0])
        self.recorder.look(frame.time_s, picture.level(0), picture.level(picture.halvings_to(RECORDER_SIDE)))
        self.camera.put(frame.index, step := self._watch.look(frame.time_s, picture))
        if step and step is not STILL:
            self._view = self._view.then(step)
        self._cuts += step is None
        whole = picture.level(self._level)
        return Reduced(
            frame.index, frame.time_s, self.comparer.reduce(whole[self._part]), whole, self._view, self._cuts
        )

    def laid_over(self, before: Reduced, after: Reduced) -> Small:
        """What the earlier frame does not show is taken from the later, and so does not move."""
        if before.view is after.view:
            return before.small
        shift = before.view.undone.then(after.view)
        turn, offset = shift.turn, to_level(shift(to_level(0j, -self._level)), self._level)
        move = np.array([[turn.real, -turn.imag, offset.real], [turn.imag, turn.real, offset.imag]])
        warped: Any = after.whole.copy()
        cv2.warpAffine(before.whole, move, warped.shape[::-1], warped, cv2.INTER_CUBIC, cv2.BORDER_TRANSPARENT)
        small = self.comparer.reduce(warped[self._part])
        grey = small.grey.copy()
        for mask in self._masks:
            grey[mask] = after.small.grey[mask]
        return replace(small, grey=grey)
