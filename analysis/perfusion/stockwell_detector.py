"""The detector of Sushma M's thesis, section 4.5: its Algorithms 1 and 2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.perfusion.changes import volumes_between
from analysis.signals.stockwell import stockwell


@dataclass(frozen=True)
class Detection:
    """`h1`, `h2` and the columns of `transform` are for each pair of neighbouring volumes."""

    h1: NDArray[np.float64]
    h2: NDArray[np.float64]
    transform: NDArray[np.float64]
    corrupted: list[int]


def detect(slices: NDArray[np.float32]) -> Detection:
    """Algorithm 1, on the (volumes, A, B) central slices."""
    cleaned = np.where(slices < slices.mean((1, 2), keepdims=True), 0, slices)  # Step 1
    differences = np.abs(np.diff(cleaned, axis=0)).astype(np.float64)  # Step 2
    edge, inner = landmark_sets(differences.sum(0) != 0)  # Step 3
    # Step 4, and (4.12) and (4.13). Those divide by N - 1, but the text asks for the mean over the landmarks.
    h1, h2 = (differences[:, chosen].sum(1) / max(chosen.sum(), 1) for chosen in (edge, inner))
    # Steps 6 and 7. The transform is linear, so the sum of the transforms is the transform of the sum.
    transform = np.abs(stockwell(differences[:, edge].sum(1)))
    return Detection(h1, h2, transform, volumes_between(_bright(transform, h1)) if has_motion(h1, h2) else [])


def landmark_sets(landmarks: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The landmarks nearest to each of the four sides of the slice, and the rest."""
    edge = np.zeros_like(landmarks)
    for axis in (0, 1):
        counts = np.cumsum(landmarks, axis=axis)
        edge |= landmarks & ((counts == 1) | (counts == counts.max(axis, keepdims=True)))
    return edge, landmarks & ~edge


def has_motion(h1: NDArray[np.float64], h2: NDArray[np.float64]) -> bool:
    """Algorithm 2. Its other two conditions, noise and bolus, raise no flag."""
    h1, h2 = (np.where(h < h.max() / 2, 0, h) for h in (h1, h2))
    return bool(((h1 >= h2) & (h2 > 0)).any())


def _bright(transform: NDArray[np.float64], h1: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The thesis gives no measure of "bright", but that it is read along with the time series. Here it is Algorithm
    2's half of the maximum: of h1, which places a change exactly, where the transform is bright too."""
    brightness = transform[1:].mean(0)
    return np.asarray((h1 >= h1.max() / 2) & (brightness >= brightness.max() / 2))
