"""Velocity, acceleration and jerk through filters that are laid out in Hz, and so are the same at any frame rate."""

from functools import lru_cache
from math import ceil, factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray

VELOCITY_HZ, HIGHER_HZ = 10.0, 6.2
"""Where the velocity's filter, and that of acceleration and jerk, fall to 1/e. Each passes 95% at 0.69 of that."""
LEAST_RATE_HZ = 14.0
"""Under this many frames a second, the band of acceleration and jerk is not all there."""
_SHARE_OF_RATE, _STEEPNESS = 0.43, 8
_REACH_CYCLES, _MARGIN_S = 3.5, 0.1
_EXACT_DEGREE = 5


def rates_of_change(path: NDArray[Any], rate_hz: float) -> NDArray[np.float32]:
    """(3, n, axes): the first three derivatives of an evenly sampled (n, axes) path without gaps. They have no lag.

    They are NaN near the ends, and all but the velocity are NaN throughout under `LEAST_RATE_HZ`.
    """
    found, margin = np.full((3, *path.shape), np.nan, np.float32), max(round(_MARGIN_S * rate_hz), 2)
    if len(path) <= 2 * margin:
        return found
    for order in (1, 2, 3) if rate_hz >= LEAST_RATE_HZ else (1,):
        kernel = _kernel(order, rate_hz)
        padded = np.pad(path - path[0], ((len(kernel) // 2,) * 2, (0, 0)), mode="reflect", reflect_type="odd")
        for axis, values in enumerate(padded.T):
            found[order - 1, margin:-margin, axis] = np.correlate(values, kernel)[margin:-margin]
    return found


@lru_cache(maxsize=24)
def _kernel(order: int, rate_hz: float) -> NDArray[np.float64]:
    edge_hz = min(VELOCITY_HZ if order == 1 else HIGHER_HZ, _SHARE_OF_RATE * rate_hz)
    reach = ceil(_REACH_CYCLES * rate_hz / edge_hz)
    hz, places = np.fft.rfftfreq(8 * reach, 1 / rate_hz), np.arange(-reach, reach + 1)
    kernel = np.fft.irfft(np.exp(-((hz / edge_hz) ** _STEEPNESS)) * (2j * np.pi * hz) ** order)[-places]
    # Cut short, it would err most on slow movement, which is the commonest. So it is made exact for polynomials.
    powers = np.vander(places / reach, _EXACT_DEGREE + 1, increasing=True).T
    wanted = (np.arange(len(powers)) == order) * factorial(order) * (rate_hz / reach) ** order
    return np.asarray(kernel + np.linalg.pinv(powers) @ (wanted - powers @ kernel))
