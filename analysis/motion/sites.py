"""Suggesting points to track: on the limbs that move most, at moments when they can be told from the sheet."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.video import Frame, Video
from analysis.region import Region

MOST_SITES = 4
_SIDE = 320
_FLOW_S = 0.07
# In body lengths: how far apart two sites lie at least, and how far from its cell's centre one is sought.
_APART, _REACH, _LIMB_RADIUS = 0.28, 0.14, 0.018
_LEAST_ACTIVITY = 0.05


def place_name(x: float, y: float, width: int, height: int) -> str:
    """The ninth of the picture in which a point lies. These are the viewer's sides, not the infant's."""
    row, column = ("top", "", "bottom")[int(3 * y / height)], ("left", "", "right")[int(3 * x / width)]
    return f"picture {row} {column}".replace("  ", " ").strip() if row or column else "picture centre"


def suggest_sites(
    video: Video, region: Region, centres: NDArray[np.float64], activity: Any, best_s: Any, body_px: float
) -> list[dict[str, Any]]:
    """`centres`, `activity` and `best_s` have a row for each cell."""
    sites: list[dict[str, Any]] = []
    is_open = activity > _LEAST_ACTIVITY * activity.max()
    while is_open.any() and len(sites) < MOST_SITES:
        cell = int(np.where(is_open, activity, 0).argmax())
        is_open &= np.linalg.norm(centres - centres[cell], axis=1) > _APART * body_px
        first, *later = video.read_between(best_s[cell], best_s[cell] + _FLOW_S + 1e-3)
        if later:
            x, y = _on_limb(first, later[-1], video, region, centres[cell], body_px)
            name = place_name(x, y, video.width, video.height)
            taken = sum(site["name"].startswith(name) for site in sites)
            sites.append({"name": f"{name} {taken + 1}" if taken else name, "x": x, "y": y, "time_s": first.time_s})
    return sites


def _on_limb(
    first: Frame, second: Frame, video: Video, region: Region, near: Any, body_px: float
) -> tuple[float, float]:
    """The fastest spot nearby that is well inside something of another colour than the sheet, unlike a shadow."""
    scale = min(_SIDE / max(video.width, video.height), 1.0)
    size = (max(round(video.width * scale), 16), max(round(video.height * scale), 16))
    pictures = [frame.rgb(size) for frame in (first, second)]
    greys: Any = [cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) for picture in pictures]
    flow = cv2.calcOpticalFlowFarneback(
        greys[0], greys[1], np.zeros((*size[::-1], 2), np.float32), 0.5, 3, 11, 3, 5, 1.1, 0
    )
    logs = np.log(pictures[0] + np.float32(8))
    unlike = logs - np.median(logs[::4, ::4], axis=(0, 1))
    unlike = np.linalg.norm(unlike - 0.95 * unlike.mean(2, keepdims=True), axis=2)
    y, x = (np.indices(size[::-1]) + 0.5) * np.divide((video.height, video.width), size[::-1])[:, None, None] - 0.5
    allowed = np.hypot(x - near[0], y - near[1]) < _REACH * body_px + max(video.width, video.height) / _SIDE
    allowed &= (
        (x >= region.x) & (x < region.x + region.width - 1) & (y >= region.y) & (y < region.y + region.height - 1)
    )
    radius = max(round(_LIMB_RADIUS * body_px * scale), 1)
    inside = cv2.erode(
        np.minimum(unlike, 0.6 * unlike[allowed].max(initial=0)), np.ones((2 * radius + 1,) * 2, np.uint8)
    )
    score = cv2.GaussianBlur(np.linalg.norm(flow, axis=2) * inside**2, (0, 0), radius) * inside
    best = np.where(allowed, score, -1).argmax()
    return round(float(np.clip(x.flat[best], 0, video.width - 1)), 1), round(
        float(np.clip(y.flat[best], 0, video.height - 1)), 1
    )
