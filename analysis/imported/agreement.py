"""Whether the picture moves where the tracks do. Numbers alone cannot tell a copy that was upside down, mirrored or
only a little smaller, or another video of the same length."""

import cv2
import numpy as np

from analysis.imported.picture import Places
from analysis.media.video import Video
from analysis.pipeline import Progress

_MOMENTS, _APART_S = 16, 0.3
_LEAST_MOVE, _PATCH = 0.012, 0.03
"""Of the picture's longer side."""
_STILL_LEVELS, _STILL_OVER_NOISE = 4.0, 1.6
_LEAST_MOVES, _MOST_STILL = 8, 0.6


def agreement_notices(video: Video, trusted: Places, progress: Progress) -> list[str]:
    """`trusted` is (frames of the video, sites), NaN where a site is not trusted."""
    side, apart = max(video.width, video.height), max(round(_APART_S * video.frame_table().rate_hz), 1)
    moves = np.nan_to_num(np.abs(trusted[apart:] - trusted[:-apart]))
    moved = moves > _LEAST_MOVE * side
    still: list[bool] = []
    for part in np.array_split(np.arange(len(moves)), _MOMENTS):
        if moved[part].any():
            frame = int(part[moved[part].sum(axis=1).argmax()])
            still += _is_still(video, frame, frame + apart, trusted[[frame, frame + apart]][:, moved[frame]])
        progress(0)
    if len(still) < _LEAST_MOVES or np.mean(still) <= _MOST_STILL:
        return []
    return [
        f"At {np.mean(still):.0%} of the places sampled where the tracks move, the picture does not. The tracks may be "
        "of another video, or of a scaled, cropped, mirrored or turned copy. Check the points on the video."
    ]


def _is_still(video: Video, first: int, last: int, ends: Places) -> list[bool]:
    """For each move, whether the picture changes by no more than its noise at both `ends`, which is (2, moves)."""
    before, after = (frame.grey() for frame in video.read(first, last + 1) if frame.index in (first, last))
    patch = max(round(_PATCH * max(before.shape)), 3)
    change = cv2.blur(cv2.absdiff(before, after).astype(np.float32), (patch, patch))
    rows = np.clip(np.rint(ends.imag), 0, video.height - 1).astype(int)
    columns = np.clip(np.rint(ends.real), 0, video.width - 1).astype(int)
    noise = min(_STILL_OVER_NOISE * float(np.median(change)) + 1, _STILL_LEVELS)
    return list(change[rows, columns].max(axis=0) < noise)
