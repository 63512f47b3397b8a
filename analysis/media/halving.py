"""Halving a picture, which is by far the fastest way to average it."""

import math
from typing import Any

import cv2


def halved(picture: Any) -> Any:
    """The mean of each block of 2 × 2. An odd last row or column is left out."""
    height, width = max(picture.shape[0] // 2, 1), max(picture.shape[1] // 2, 1)
    return cv2.resize(picture[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)


def halvings_between(length: float, least: float) -> int:
    """How often a length can be halved and still be at least `least`."""
    return max(math.floor(math.log2(length / least)), 0)
