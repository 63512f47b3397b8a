"""Stretches in which something beats at a steady frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.signals.spans import runs

BAND_HZ = (1.0, 7.0)
WINDOW_S, _HOP_S = 3.0, 0.2
LEAST_S, LEAST_BEATS = 3.0, 6
LEAST_AMPLITUDE = 0.003
"""In body lengths, from the middle of a beat to its end."""
_LEAST_SHARE = 0.75
_LOBE_HZ = 1.4 / WINDOW_S
# Slower movement may go on beside a rhythm, so it counts for less against one.
_SLOW_HZ, _SLOW_WEIGHT = 0.7, 0.25
_MOST_DRIFT = 0.12
_WINDOWS_AT_ONCE = 512


@dataclass(frozen=True)
class Run:
    start_s: float
    end_s: float
    frequency_hz: float
    amplitude: float


def find_runs(velocity: NDArray[np.floating], rate_hz: float) -> list[Run]:
    """`velocity` is (n, axes), evenly sampled from time 0, in body lengths a second, and NaN where it is not known."""
    length, hop = round(WINDOW_S * rate_hz), max(round(_HOP_S * rate_hz), 1)
    if len(velocity) < length or rate_hz < 3 * BAND_HZ[0]:
        return []
    padded = np.pad(np.nan_to_num(velocity), ((length // 2, length - length // 2), (0, 0)))
    windows = sliding_window_view(padded, length, axis=0)[::hop]
    parts = [
        _peaks(windows[first : first + _WINDOWS_AT_ONCE], rate_hz) for first in range(0, len(windows), _WINDOWS_AT_ONCE)
    ]
    frequency, amplitude, share = map(np.concatenate, zip(*parts, strict=True))
    is_steady = np.abs(np.diff(frequency, prepend=frequency[0])) < _MOST_DRIFT * frequency
    found: list[Run] = []
    for first, stop in runs((share > _LEAST_SHARE) & (amplitude > LEAST_AMPLITUDE) & is_steady):
        hz, size = float(np.median(frequency[first:stop])), float(np.median(amplitude[first:stop]))
        # A window that lies half on the run shows half its amplitude, which places the edges.
        inside = runs((amplitude > size / 2) & (np.abs(frequency - hz) < _LOBE_HZ + _MOST_DRIFT * hz))
        inside = inside[(inside[:, 0] < stop) & (inside[:, 1] > first)]
        # Ordinary movement repeats itself for a beat or two by chance, so all but the outer beats must be steady.
        if (stop - first) * hop / rate_hz < max(LEAST_S / 2, (LEAST_BEATS - 2) / hz) or not len(inside):
            continue
        reach = length // hop
        edges = max(inside[0, 0], first - reach), min(inside[-1, 1], stop + reach) - 1
        start_s, end_s = (float(edge) * hop / rate_hz for edge in edges)
        if end_s - start_s >= max(LEAST_S, LEAST_BEATS / hz):
            before = found.pop() if found and found[-1].end_s + 1 / hz > start_s else None
            found.append(_joined(before, Run(start_s, end_s, hz, size)))
    return found


def _joined(before: Run | None, run: Run) -> Run:
    if before is None:
        return run
    longer = max(before, run, key=lambda each: each.end_s - each.start_s)
    return Run(min(before.start_s, run.start_s), max(before.end_s, run.end_s), longer.frequency_hz, longer.amplitude)


def _peaks(windows: NDArray[np.floating], rate_hz: float) -> tuple[NDArray[np.float64], ...]:
    """For each window: its strongest frequency in the band, that one's amplitude, and its share of the power with its
    harmonics. The share is 0 where the strongest is only the flank of slower movement."""
    length = windows.shape[2]
    taper, size = np.hanning(length + 2)[1:-1].astype(np.float32), 1 << (2 * length).bit_length()
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    hz = hz[hz <= 2 * BAND_HZ[1]]
    spectra = np.fft.rfft(windows.astype(np.float32) * taper, size)[..., : len(hz)]
    power, rows = (spectra.real**2 + spectra.imag**2).sum(1) + 1e-20, np.arange(len(windows))
    peak = np.where((hz >= BAND_HZ[0]) & (hz <= min(BAND_HZ[1], 0.45 * rate_hz)), power, 0).argmax(1)
    below, top, above = (np.log(power[rows, peak + step]) for step in (-1, 0, 1))
    is_peak = (top > below) & (top > above)
    frequency = hz[peak] + hz[1] * np.where(
        is_peak, (above - below) / np.maximum(2 * (2 * top - below - above), 1e-9), 0
    )
    near = [np.abs(hz - harmonic * frequency[:, None]) < _LOBE_HZ for harmonic in (1, 2, 3)]
    own, total = (power * near[0]).sum(1), power @ np.where(hz < _SLOW_HZ, _SLOW_WEIGHT, 1)
    # Harmonics count only up to half of the beat itself, or any broad spectrum would pass.
    share = (own + np.minimum((power * (near[1] | near[2])).sum(1), own / 2)) / total
    return frequency, np.exp(top / 2) / taper.sum() / (np.pi * frequency), share * is_peak
