"""The amplitude spectrum of a signal with gaps."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.signals.sampling import Even
from analysis.signals.spans import runs

LEAST_SAMPLES = 16
_PADDING = 4
_BATCH = 256


@dataclass(frozen=True)
class Spectrum:
    """A steady sine of amplitude A peaks at A. `covered` is the share of the time that went into it."""

    frequencies_hz: NDArray[np.float64]
    amplitudes: NDArray[np.float64]
    segment_s: float
    covered: float


def spectrum(signal: Even, segment_s: float = 8.0) -> Spectrum | None:
    """Welch's method: half-overlapping Hann segments, each less its straight line, and none across a gap.

    Segments shrink to the longest unbroken stretch. None if that is under `LEAST_SAMPLES`.
    """
    stretches = runs(signal.present)
    length = min(round(segment_s * signal.rate_hz), int(np.diff(stretches).max(initial=0)))
    if length < LEAST_SAMPLES:
        return None
    stretches = stretches[np.diff(stretches)[:, 0] >= length]
    starts = np.concatenate(
        [np.linspace(low, high - length, -(-2 * (high - low - length) // length) + 1) for low, high in stretches]
    ).astype(np.intp)
    window, ramp = np.hanning(length + 1)[:-1], np.arange(length) - (length - 1) / 2
    power = np.zeros(_PADDING * length // 2 + 1)
    for first in range(0, len(starts), _BATCH):
        segments = sliding_window_view(signal.values, length)[starts[first : first + _BATCH]]
        segments = segments - segments.mean(1, keepdims=True) - np.outer(segments @ ramp / (ramp @ ramp), ramp)
        power += (np.abs(np.fft.rfft(segments * window, _PADDING * length)) ** 2).sum(0)
    return Spectrum(
        np.fft.rfftfreq(_PADDING * length, 1 / signal.rate_hz).astype(np.float64),
        2 * np.sqrt(power / len(starts)) / window.sum(),
        length / signal.rate_hz,
        float(np.diff(stretches).sum() / len(signal.values)),
    )
