"""Temporal block matching as published (sections 2.1 and 3): five velocities, on binary pictures."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.display import Pixels
from analysis.segmentation.network import Flags, Network

VELOCITIES = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)], float)
BLOCK, REACH = 5, 3


def features(grey: Pixels) -> Pixels:
    """The LoG, thresholded at 0. With the paper's σ of 0.05 its 5×5 kernel is the discrete Laplacian."""
    return np.asarray(cv2.Laplacian(grey, cv2.CV_16S, ksize=1) < 0, np.uint8)


def matches(frames: Sequence[Pixels], velocity: NDArray[Any]) -> Pixels:
    """The terms of (1): the features that three frames share when the outer two are shifted by `velocity`.

    Each frame must have a margin of the greatest shift, which the result lacks. Bits are compared one by one.
    """
    margin, (dx, dy) = int(velocity[2]), map(int, velocity[:2])
    height, width = (side - 2 * margin for side in frames[1].shape)
    before, now, after = (
        frame[margin + step * dy :][:height, margin + step * dx :][:, :width] for step, frame in enumerate(frames, -1)
    )
    return np.asarray(cv2.bitwise_and(cv2.bitwise_and(before, after), now))


def paper_network(greys: Sequence[Pixels], least_match: float) -> tuple[Network, Flags]:
    """For the middle of three frames. Also gives, for each layer, the pixels that a segment of it may show:
    the lit ones, less the dots that move otherwise."""
    binary = [np.pad(features(grey), 1) for grey in greys]
    agreeing, dots = np.array([matches(binary, np.append(each, 1)) for each in VELOCITIES]), binary[1][1:-1, 1:-1]
    correlation = np.array([window_sums(layer, BLOCK) for layer in agreeing])
    stimulated = (correlation > 0) & (correlation >= least_match * window_sums(dots, BLOCK))
    is_lit = greys[1] > (int(greys[1].min()) + int(greys[1].max())) / 2
    blank = window_sums(is_lit, 2 * REACH + 1) == (2 * REACH + 1) ** 2  # The last term of (7).
    network = Network(VELOCITIES, correlation, stimulated, correlation == correlation.max(0), blank, REACH)
    return network, is_lit & (agreeing >= dots)


def window_sums(flags: NDArray[Any], side: int) -> Pixels:
    """Of a picture of 0 and 1."""
    sums = cv2.boxFilter(flags.view(np.uint8), -1, (side, side), normalize=False, borderType=cv2.BORDER_CONSTANT)
    return np.asarray(sums, np.uint8)
