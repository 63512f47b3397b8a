"""Whether a spot can be followed at all. static/js/track/texture.js makes the same test as the user clicks."""

import cv2
import numpy as np

from analysis.tracking.picture import Picture

_CELLS, _CELL_UNITS = 13, 4
# In grey levels a unit. Sensor noise of 3 levels gives about half of this.
_LEAST_SLOPE = 0.3


def has_texture(picture: Picture, at: complex) -> bool:
    """Whether brightness changes in every direction about the spot: a plain patch fails, and so does a lone edge."""
    side = round(_CELLS * _CELL_UNITS * picture.unit)
    patch = cv2.getRectSubPix(picture.planes[0], (side, side), (max(at.real, 0), max(at.imag, 0)), patchType=cv2.CV_32F)
    cells = cv2.resize(patch, (_CELLS, _CELLS), interpolation=cv2.INTER_AREA)
    slopes = np.array(np.gradient(cells, _CELL_UNITS))[:, 1:-1, 1:-1].reshape(2, -1)
    return bool(np.linalg.eigvalsh(slopes @ slopes.T / slopes.shape[1])[0] >= _LEAST_SLOPE**2)
