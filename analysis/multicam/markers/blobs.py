"""The default detector. Red, black and blue dots are all darker than their paper, so one pass over the luma finds them,
and the chroma then tells them apart."""

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.compiled import compiled
from analysis.media.display import Pixels, Planes

# A dot's darkest pixel has at most this share of its paper's light.
_DARKNESS = 0.62
_LEAST_CONTRAST = 18
_BLACK = 16
# Where a dot's outline is drawn, from its darkest (0) to the paper (1). The lower levels part it from dark skin nearby.
_LEVELS = (0.55, 0.35, 0.2)
_MOST_ELONGATION = 4.0
_LEAST_SATURATION = 0.09


def find_blobs(planes: Planes, dot_px: float) -> NDArray[np.float64]:
    """A row for each dot: x, y and its colour's place in `COLOURS`."""
    luma, u, v = planes
    side = int(1.8 * dot_px) // 2 * 2 + 1
    paper = cv2.morphologyEx(luma, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    limit = cv2.convertScaleAbs(paper, alpha=_DARKNESS, beta=_BLACK * (1 - _DARKNESS))
    seeds = cv2.findNonZero(cv2.compare(luma, limit, cv2.CMP_LT))
    if seeds is None:
        return np.empty((0, 3))
    return _measure(
        np.array(luma), np.asarray(paper), np.array(u), np.array(v), np.asarray(seeds, np.int32).reshape(-1, 2), dot_px
    )


@compiled
def _measure(
    luma: Pixels, paper: Pixels, u: Pixels, v: Pixels, seeds: NDArray[np.int32], dot_px: float
) -> NDArray[np.float64]:
    reach = int(1.3 * dot_px) + 1
    found, count = np.empty((len(seeds), 3)), 0
    marks, members = np.zeros((2 * reach + 1, 2 * reach + 1), np.bool_), np.empty(((2 * reach + 1) ** 2, 2), np.int64)
    for x, y in seeds:
        if not (reach <= x < luma.shape[1] - reach and reach <= y < luma.shape[0] - reach):
            continue
        dark, light = float(luma[y, x]), float(paper[y, x])
        if light - dark < _LEAST_CONTRAST or luma[y - 1 : y + 2, x - 1 : x + 2].min() < dark:
            continue
        window = luma[y - reach : y + reach + 1, x - reach : x + reach + 1]
        for level in _LEVELS:
            size = _flood(window, dark + level * (light - dark), marks, members)
            if size >= 0:
                break
        if size < max(0.05 * dot_px**2, 2):
            continue
        across, down, is_round = _shape(window, members[:size], dark + (level + 0.1) * (light - dark))
        if is_round:
            at_x, at_y = x - reach + across, y - reach + down
            found[count] = at_x, at_y, float(_colour(u, v, at_x, at_y, light))
            count += 1
    return found[:count]


@compiled
def _flood(window: Pixels, level: float, marks: NDArray[np.bool_], members: NDArray[np.int64]) -> int:
    """Lists the pixels under `level` that hang together with the window's centre, and gives their number.

    It is -1 if they reach the window's edge, and 0 if the centre is not the first of their darkest.
    """
    centre, size, done = len(window) // 2, 1, 0
    marks[:] = False
    marks[centre, centre], members[0] = True, centre
    while done < size:
        x, y = members[done]
        done += 1
        if min(x, y) == 0 or max(x, y) == len(window) - 1:
            return -1
        for near_x, near_y in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            value = window[near_y, near_x]
            if not marks[near_y, near_x] and value < level:
                if (value, near_y, near_x) < (window[centre, centre], centre, centre):
                    return 0
                marks[near_y, near_x], members[size, 0], members[size, 1] = True, near_x, near_y
                size += 1
    return size


@compiled
def _shape(window: Pixels, members: NDArray[np.int64], top: float) -> tuple[float, float, bool]:
    """The centre of darkness, and whether the pixels fill an ellipse that is not too long."""
    total = across = down = 0.0
    for x, y in members:
        weight = top - window[y, x]
        total, across, down = total + weight, across + weight * x, down + weight * y
    xx = yy = xy = 0.0
    for x, y in members:
        dx, dy = x - across / total, y - down / total
        xx, yy, xy = xx + dx * dx + 1 / 12, yy + dy * dy + 1 / 12, xy + dx * dy
    mean, difference = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    long, short = np.sqrt((mean + difference) / len(members)), np.sqrt((mean - difference) / len(members))
    return across / total, down / total, long < _MOST_ELONGATION * short and len(members) > 10 * long * short


@compiled
def _colour(u: Pixels, v: Pixels, x: float, y: float, light: float) -> int:
    """Judged on the four nearest chroma samples, relative to the paper's brightness."""
    left, top = int((x - 0.5) / 2), int((y - 0.5) / 2)
    blue = (u[top : top + 2, left : left + 2].mean() - 128) / (light - _BLACK)
    red = (v[top : top + 2, left : left + 2].mean() - 128) / (light - _BLACK)
    return 0 if max(red, blue) < _LEAST_SATURATION else 1 if red > blue else 2
