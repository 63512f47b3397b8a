"""From a network's scores, each on a scale of its own, to NeoWeb's confidence."""

import numpy as np
from numpy.typing import NDArray

from analysis.tracking.doubts import SURE

_GUESS_BELOW = 0.25
"""Of the trusted score. Most networks place every point, even one that they cannot see."""
_JUST_UNSURE = SURE - 0.001


def confidence_of(scores: NDArray[np.float32], trusted_from: float) -> NDArray[np.float32]:
    """Rises straight from 0 to `SURE` at `trusted_from`, and on to 1 at a score of 1, or at the highest if that is
    higher. A position without a score was placed by hand, or is all that the file offers, and has 1."""
    top = float(np.nanmax(scores, initial=max(1.0, trusted_from)))
    confidence = np.interp(scores, [0, trusted_from, top], [0, SURE, 1]).astype(np.float32)
    is_trusted = scores >= np.float32(trusted_from)
    confidence = np.where(is_trusted, np.maximum(confidence, SURE), np.minimum(confidence, _JUST_UNSURE))
    return np.nan_to_num(confidence, nan=1.0)


def is_guess(confidence: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Too unsure to be shown even as a doubt."""
    return confidence < _GUESS_BELOW * SURE
