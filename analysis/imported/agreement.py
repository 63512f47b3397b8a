"""Whether the picture moves as the tracks do. Numbers alone cannot tell a copy that was upside down, mirrored or a
little smaller, or another video of the same length."""

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.imported.picture import Places
from analysis.media.video import Video
from analysis.pipeline import Progress

_MOMENTS, _APART_S = 32, 0.13
_WORKING_SIDE_PX = 384
_LEAST_MOVE, _LEAST_STRAIGHT = 0.01, 0.8
"""A move counts if it covers this share of the picture's longer side, and this share of its own path. A network's
jitter is not straight."""
_LEAST_FOLLOWED, _BY_CHANCE = 1 / 3, 2
"""The share of moves that flow follows on true tracks, and how many moves short of it a small sample may be."""


def agreement_notices(video: Video, trusted: Places, progress: Progress) -> list[str]:
    """`trusted` is (frames of the video, sites), NaN where a site is not trusted."""
    followed = _sample(video, trusted, progress)
    if sum(followed) + _BY_CHANCE > _LEAST_FOLLOWED * len(followed):
        return []
    return [
        f"In {followed.count(False)} of {len(followed)} sampled moves of the tracks, the picture does not move with "
        "them. They may be of another video, or of a scaled, cropped, mirrored or turned copy. Check them on the video."
    ]


def _sample(video: Video, trusted: Places, progress: Progress) -> list[bool]:
    """At the busiest moment of each part of the video, whether the picture follows each site that moves."""
    apart = max(round(_APART_S * video.frame_table().rate_hz), 2)
    paths = trusted[: (len(trusted) - 1) // apart * apart + 1]
    steps = np.abs(np.diff(paths, axis=0)).reshape(-1, apart, trusted.shape[1])
    moves = np.abs(np.diff(paths[::apart], axis=0))
    moved = (moves > _LEAST_MOVE * max(video.width, video.height)) & (moves > _LEAST_STRAIGHT * steps.sum(axis=1))
    # Most of a move in one step is a jump of the network's own.
    moved &= steps.max(axis=1) < _LEAST_STRAIGHT * moves
    followed: list[bool] = []
    for number, part in enumerate(np.array_split(np.arange(len(moved)), _MOMENTS)):
        progress(number / _MOMENTS)
        if moved[part].any():
            moment = int(part[moved[part].sum(axis=1).argmax()])
            start, end = paths[[moment * apart, (moment + 1) * apart]][:, moved[moment]]
            carried = _carried(video, range(moment * apart, (moment + 1) * apart + 1), start)
            followed += (np.abs(carried - end) < np.abs(end - start) / 2).tolist()
    return followed


def _carried(video: Video, frames: range, places: Places) -> NDArray[np.complex128]:
    """Where optical flow takes them from the first of the frames to the last."""
    scale = min(_WORKING_SIDE_PX / max(video.width, video.height), 1)
    points = (np.column_stack([places.real, places.imag]) * scale).astype(np.float32)
    before = None
    for frame in video.read(frames.start, frames.stop):
        picture = cv2.resize(frame.grey(), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        if before is not None:
            points = np.asarray(cv2.calcOpticalFlowPyrLK(before, picture, points, points.copy())[0], np.float32)
        before = picture
    return np.asarray((points[:, 0] + 1j * points[:, 1]) / scale, np.complex128)
