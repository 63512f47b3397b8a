"""Telling the limb from the sheet around a site."""

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.tracking.auto.kernels import Floats

# One unit of colour distance. Shading changes brightness a lot and hue little, so brightness counts for less.
_LOG_LUMA_UNIT, _HUE_UNIT = 0.5, 0.05
_LEAST_DISTANCE = 1.5
_LEAST_AREA = 200
_DARK_LEVEL = 12


def hue_of(luma: float, u: float, v: float) -> complex:
    """A colour without its brightness, which lamps and shadows change, in the units of `_features`."""
    return complex(u, v) / (max(luma, 0) + _DARK_LEVEL) / _HUE_UNIT


def _features(colours: Floats) -> Floats:
    """(3, ...) luma and chroma as brightness and hue, in units in which distance means a different surface."""
    luma = np.maximum(colours[0], 0) + _DARK_LEVEL
    return np.array([np.log(luma) / _LOG_LUMA_UNIT, *(colours[1:] / luma / _HUE_UNIT)], np.float32)


def limb_mask(patch: Floats) -> NDArray[np.uint8]:
    """1 for the surface of like colour that holds the centre of a square (3, n, n) patch.

    If that is only a spot, such as a print on a sleeve, the whole patch is taken to move with it.
    """
    features = np.array([cv2.GaussianBlur(plane, (0, 0), 1) for plane in _features(patch)])
    centre = patch.shape[1] // 2
    core = np.s_[centre - 2 : centre + 3]
    own = np.median(features[:, core, core], axis=(1, 2), keepdims=True)
    levels = np.minimum(20 * np.linalg.norm(features - own, axis=0), 255).astype(np.uint8)
    split, _ = cv2.threshold(levels, 0, 255, cv2.THRESH_OTSU)
    alike = (levels < max(split, 20 * _LEAST_DISTANCE)).astype(np.uint8)
    alike[core, core] = 1
    _, labels = cv2.connectedComponents(alike)
    mask = (labels == labels[centre, centre]).astype(np.uint8)
    contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.drawContours(mask, contours, -1, [1], cv2.FILLED)
    return mask if mask.sum() >= _LEAST_AREA else np.ones_like(mask)
