"""The Stockwell transform: a Gaussian window whose standard deviation is one period at each frequency.

Stockwell, Mansinha and Lowe (1996). A voice, the transform at one frequency f, is the inverse Fourier transform of
the spectrum shifted by f and weighted by exp(-2π²m²/f²). The signal is treated as periodic.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Beyond this share of f on either side, the weight is under 0.01%.
_REACH = 0.7


def stockwell(signal: NDArray[Any], voices: NDArray[np.intp] | None = None) -> NDArray[np.complex128]:
    """(..., voices, n) for signals along the last axis. Voice k has k cycles in the n samples; by default they run
    from 0, the mean, to n // 2. A sine of amplitude A has magnitude A / 2."""
    count = signal.shape[-1]
    voices = np.arange(count // 2 + 1) if voices is None else voices
    offsets = np.rint(np.fft.fftfreq(count) * count).astype(np.intp)
    weights = np.where(voices[:, None] > 0, _weights(offsets, np.maximum(voices, 1)[:, None]), offsets == 0)
    return np.fft.ifft(np.fft.fft(signal)[..., (voices[:, None] + offsets) % count] * weights)


def amplitude_map(
    signal: NDArray[Any], rate_hz: float, frequencies_hz: NDArray[np.float64], columns: int
) -> NDArray[np.float32]:
    """(frequencies, columns): the amplitude of a sine that would give each voice, at its greatest in each column.

    For hours of signal: each voice is computed only as finely as its bandwidth needs. The ends are mirrored, so that
    the last seconds do not show in the first.
    """
    from scipy import fft

    count = len(signal)
    before = min(round(3 * rate_hz / frequencies_hz.min()), count)
    total = fft.next_fast_len(count + 2 * before)
    padded = np.pad(signal - signal.mean(), (before, total - count - before), mode="reflect")
    spectrum = fft.fft(padded.astype(np.float32))
    edges = (before + np.linspace(0, count, columns + 1)) / total
    amplitudes = np.empty((len(frequencies_hz), columns), np.float32)
    for row, cycles in enumerate(frequencies_hz * total / rate_hz):
        bins = np.arange(int(cycles * (1 - _REACH)), min(int(cycles * (1 + _REACH)) + 2, total // 2 + 1))
        size = fft.next_fast_len(max(len(bins), 2 * columns * total // count + 2))
        voice = np.abs(fft.ifft(spectrum[bins] * _weights(bins - cycles, cycles).astype(np.float32), size))
        firsts = np.rint(edges * size).astype(np.intp)
        amplitudes[row] = np.maximum.reduceat(voice[: firsts[-1]], firsts[:-1]) * (2 * size / total)
    return amplitudes


def _weights(offsets: NDArray[Any], voice: Any) -> NDArray[np.float64]:
    weights: NDArray[np.float64] = np.exp(-2 * np.pi**2 * (offsets / voice) ** 2)
    return weights
