"""A path that can be read between its frames, as the search for beats needs."""

from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LEAST_RATE_HZ = 48
_LOBES = 6


class Course:
    """From an (n, axes) velocity, evenly sampled from time 0. Where that is NaN, the course stands still."""

    def __init__(self, velocity: NDArray[Any], rate_hz: float) -> None:
        factor, self._frame_rate_hz = ceil(_LEAST_RATE_HZ / rate_hz), rate_hz
        self._rate_hz, self.length_s = factor * rate_hz, (len(velocity) - 1) / rate_hz
        is_lost = np.isnan(velocity).any(1)
        self._lost = np.cumsum(is_lost, dtype=np.int32)
        # Straight lines between frames would make each beat of a fast rhythm look unlike the last.
        places = np.arange(-_LOBES * factor, _LOBES * factor + 1) / factor
        kernel, reach = np.sinc(places) * np.sinc(places / _LOBES) / self._rate_hz, _LOBES * factor
        self._places = np.zeros((factor * len(velocity), velocity.shape[1]))
        self._places[::factor] = np.where(is_lost[:, None], 0, velocity)
        for axis in self._places.T:
            np.cumsum(np.convolve(axis, kernel)[reach:-reach], out=axis)

    def at(self, times_s: NDArray[Any]) -> NDArray[np.float64]:
        """The places at those times, with one more axis than `times_s`."""
        index = np.minimum(np.maximum(times_s * self._rate_hz - 0.5, 0), len(self._places) - 1.001)
        before = index.astype(np.intp)
        first = self._places.take(before, 0)
        return np.asarray(first + (index - before)[..., None] * (self._places.take(before + 1, 0) - first))

    def is_known(self, from_s: NDArray[Any], to_s: NDArray[Any]) -> NDArray[np.bool_]:
        """For each stretch, whether it is free of gaps."""
        first, last = ((each * self._frame_rate_hz).round().astype(np.intp) for each in (from_s, to_s))
        return np.asarray(self._lost.take(first, mode="clip") == self._lost.take(last, mode="clip"))
