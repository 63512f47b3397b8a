"""One waveform from all the cells, and where in the picture it is.

An infant shifts, so the cells are weighed afresh for each block of about a minute. A block without the rhythm has
nothing to weigh them by but noise, so it is read as the last block that had it.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from analysis.magnification.candidates import LEAST_SCORE, Scores
from analysis.magnification.cells import Floats
from analysis.magnification.levels import Levels
from analysis.signals.sampling import Even

_BLOCK_S, _BLOCK_CYCLES, _MOST_SAMPLES = 40.0, 12, 16384
_MARGIN_CYCLES = 3
_NARROW = 1.2
# A cell takes part from the first of these many standard errors, and fully from the second.
_SIGNIFICANT = (3.0, 5.0)
_STRONGEST = 5


@dataclass(frozen=True)
class Place:
    """Where the rhythm is from `start_s` on. `amplitudes` is (components, rows, columns), signed; `mask` is 0 to 1."""

    start_s: float
    amplitudes: Floats
    mask: Floats

    @property
    def strength(self) -> Floats:
        return np.asarray(np.linalg.norm(self.amplitudes, axis=0) * self.mask, np.float32)

    @property
    def peak(self) -> float:
        return float(np.sort(self.strength, axis=None)[-_STRONGEST:].mean())


def extract_waveform(
    levels: Levels, scores: Scores, hz: float, band_hz: tuple[float, float]
) -> tuple[Even, list[Place]]:
    """The rhythm near `hz`, in the units of the cells where it is strongest, with all that it has within `band_hz`."""
    block = min(max(_BLOCK_S, _BLOCK_CYCLES / hz) * levels.rate_hz, _MOST_SAMPLES)
    edges = np.linspace(0, len(levels), max(round(len(levels) / block), 1) + 1).astype(np.intp).tolist()
    margin = min(round(_MARGIN_CYCLES / band_hz[0] * levels.rate_hz), _MOST_SAMPLES)
    blocks = [(start, stop, _block_frequency(scores, start, stop, hz, band_hz)) for start, stop in pairwise(edges)]
    strengths = [scores.best(start, stop, near) for start, stop, near in blocks]
    has_rhythm = [strength >= min(LEAST_SCORE, max(strengths)) for strength in strengths]
    values = np.empty(len(levels))
    places: list[Place] = []
    # The blocks before the first that has the rhythm wait until it has been weighed.
    opening = has_rhythm.index(True)
    for number in (opening, *range(opening), *range(opening + 1, len(blocks))):
        start, stop, near = blocks[number]
        first, last = max(start - margin, 0), min(stop + margin, len(levels))
        spectra = _Spectra.of(levels.read(first, last), levels.rate_hz, band_hz)
        if has_rhythm[number]:
            weights, amplitudes, mask = _weigh(spectra, near)
            # The sign is arbitrary: keep that of the block before, and begin with the strongest cell rising.
            weighted = amplitudes * mask
            agreement = (weighted * places[-1].amplitudes).sum() if places else weighted.flat[np.abs(weighted).argmax()]
            sign, begins = -1 if agreement < 0 else 1, start if places else 0
            places.append(Place(float(levels.times_s(begins, begins + 1)[0]), sign * amplitudes, mask))
            weights = sign * places[-1].peak * weights
        values[start:stop] = spectra.combined(weights)[start - first : stop - first]
    return Even(places[0].start_s, levels.rate_hz, values, levels.counts(0, len(levels))), places


def band_passed(levels: Floats, rate_hz: float, band_hz: tuple[float, float]) -> Floats:
    """Each column of (samples, columns), filtered as the waveform is."""
    return _Spectra.of(levels, rate_hz, band_hz).combined(np.eye(levels.shape[1], dtype=np.float32))


@dataclass(frozen=True)
class _Spectra:
    """The cosine transform of each cell within a band: `values` has the rows that `kept` flags, at `frequencies`."""

    values: Floats
    frequencies: NDArray[Any]
    kept: NDArray[np.bool_]
    shape: tuple[int, ...]

    @classmethod
    def of(cls, levels: Floats, rate_hz: float, band_hz: tuple[float, float]) -> "_Spectra":
        count = len(levels)
        flat = levels.reshape(count, -1)
        spectra = fft.dct(flat - np.linspace(flat[0], flat[-1], count, dtype=np.float32), axis=0, norm="ortho")
        frequencies = np.arange(count) * rate_hz / (2 * count)
        gains = _pass_band(frequencies, *band_hz)
        return cls(spectra[gains > 0] * gains[gains > 0, None], frequencies[gains > 0], gains > 0, levels.shape[1:])

    def combined(self, weights: Floats) -> Floats:
        whole = np.zeros((len(self.kept), *weights.shape[1:]), np.float32)
        whole[self.kept] = self.values @ weights
        return np.asarray(fft.idct(whole, axis=0, norm="ortho"))


def _block_frequency(scores: Scores, start: int, stop: int, hz: float, band_hz: tuple[float, float]) -> float:
    """`hz`, unless the pace is clearly another in this block."""
    frequencies, score = scores.frequencies_hz, scores.between(start, stop)
    score = np.where((frequencies >= band_hz[0]) & (frequencies <= band_hz[1]), score, -np.inf)
    return float(frequencies[score.argmax()]) if score.max() > 2 * score[np.abs(frequencies - hz).argmin()] else hz


def _weigh(cells: _Spectra, hz: float) -> tuple[Floats, Floats, Floats]:
    """The weights that give a waveform of about unit amplitude, each cell's amplitude in that waveform, and the mask
    of those that take part."""
    spectra, frequencies, shape = cells.values, cells.frequencies, cells.shape
    noise = np.sqrt(np.mean(spectra**2, axis=0)) + 1e-6
    narrow = spectra * _pass_band(frequencies, hz / _NARROW, hz * _NARROW)[:, None]
    weights = _shared_pattern(narrow / noise, shape) / noise
    wave = _unit(narrow @ weights)
    shares = wave @ narrow
    # Noise is taken from the narrow band, as far as that has frequencies to spare, since it is seldom white.
    spare = max(float((_pass_band(frequencies, hz / _NARROW, hz * _NARROW) ** 2).sum()) - 1, 1)
    left = np.sum((narrow - np.outer(wave, shares)) ** 2, axis=0)
    rest = np.mean((spectra - np.outer(wave, shares)) ** 2, axis=0)
    noise = np.sqrt((left + 3 * rest) / (spare + 3))
    noise += 0.3 * np.median(noise) + 1e-6
    mask = _taking_part((shares / noise).reshape(shape))
    weights = ((mask + 1e-3) * _smooth(shares.reshape(shape), 0.6)).ravel() / noise**2
    weights /= np.linalg.norm(spectra @ weights) + 1e-12
    shares, to_amplitude = spectra @ weights @ spectra, np.sqrt(2 / len(cells.kept))
    return weights / to_amplitude, _smooth(shares.reshape(shape), 0.6) * to_amplitude, mask


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / (np.linalg.norm(vector) + 1e-12))


def _shared_pattern(signals: Floats, shape: tuple[int, ...]) -> Floats:
    """The pattern over the cells that explains most, by power iteration, smoothed so that it favours a body."""
    pattern = signals[np.linalg.norm(_smooth(signals.reshape(-1, *shape), 1.0).reshape(signals.shape), axis=1).argmax()]
    for _ in range(12):
        pattern = _smooth(
            (_smooth(pattern.reshape(shape), 1.0).ravel() @ signals.T @ signals).reshape(shape), 1.0
        ).ravel()
        pattern = _unit(pattern)
    return np.asarray(pattern)


def _taking_part(scores: Floats) -> Floats:
    """From each cell's amplitude in standard errors, pooled with its neighbours'."""
    # Smoothing with a standard deviation of one cell divides independent noise by 2√π.
    pooled = np.linalg.norm(_smooth(scores, 1.0), axis=0) * 2 * np.sqrt(np.pi)
    return np.asarray(np.clip((pooled - _SIGNIFICANT[0]) / (_SIGNIFICANT[1] - _SIGNIFICANT[0]), 0, 1), np.float32)


def _smooth(cells: Any, sigma: float) -> Floats:
    flat = np.asarray(cells, np.float32).reshape(-1, *cells.shape[-2:])
    return np.array([cv2.GaussianBlur(each, (5, 5), sigma) for each in flat]).reshape(cells.shape)


def _pass_band(frequencies: NDArray[Any], low: float, high: float) -> Floats:
    """1 within the band, falling to 0 over a third of an octave on each side, so that it rings little."""
    octaves = np.log2(np.maximum(frequencies, 1e-9))
    outside = np.maximum(np.log2(low) - octaves, octaves - np.log2(high))
    return np.asarray(np.cos(np.pi / 2 * np.clip(3 * outside, 0, 1)) ** 2 * (outside < 1 / 3), np.float32)
