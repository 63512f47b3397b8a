"""Which frequencies might be a rhythm.

A body moves its neighbouring cells together. Noise and compression move them by chance, as often against each other
as together. So at each frequency the score is how far the pairs of neighbours that agree most outweigh those that
disagree most, in units of each cell's own noise.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from analysis.magnification.cells import Floats
from analysis.magnification.levels import Levels
from analysis.magnification.light import Flicker, ripple_amplitudes
from analysis.signals.sampling import interpolate_rows

LEAST_SCORE = 0.6
"""In still scenes, the best score at any frequency is usually 0.3 to 0.5."""
_BRIEF_SCORE = 1.0
_WINDOW_S, _WINDOW_CYCLES, _MOST_SAMPLES = 12.0, 4, 8192
_PAIRS_SHARE = 0.03
_FLOOR_BINS, _FLOOR_SHARE = 20, 0.25
_APART = 1.12
_KEYFRAME_DOUBT = 1.0
# Under a light that changes by this share, the encoder lets whole blocks lag behind it, and neighbours then agree.
_DEEP, _LIGHT_DOUBT, _LIGHT_OVERTONES = 0.003, 0.5, 3
_MOST = 8


@dataclass(frozen=True)
class Scores:
    """(windows, frequencies), the sample at the middle of each window, and what the light did in any of them."""

    frequencies_hz: NDArray[np.float64]
    values: Floats
    middles: NDArray[np.intp]
    flickers: tuple[Flicker, ...] = ()

    def between(self, start: int, stop: int) -> Floats:
        """The mean score of the windows about these samples."""
        return np.asarray(self._about(start, stop).mean(0))

    def best(self, start: int, stop: int, hz: float) -> float:
        """The best score near `hz` in any window about these samples."""
        apart = np.abs(np.log(np.maximum(self.frequencies_hz, 1e-9) / hz))
        return float(self._about(start, stop)[:, apart <= max(np.log(_APART), apart.min())].max())

    def _about(self, start: int, stop: int) -> Floats:
        distance = np.maximum(np.maximum(start - self.middles, self.middles - stop), 0)
        return np.asarray(self.values[distance == distance.min()])

    def peaks(self) -> list[float]:
        """The frequencies that stand out, best first: for half of the time or, far more clearly, for any of it."""
        ranked = np.sort(self.values, axis=0)
        found = self._peaks_of(ranked[len(ranked) // 2 :].mean(0), LEAST_SCORE, [])
        return self._peaks_of(ranked[-1], _BRIEF_SCORE, found)[:_MOST]

    def _peaks_of(self, score: Floats, least: float, earlier: list[float]) -> list[float]:
        hz, found = self.frequencies_hz, list(earlier)
        is_peak = (score >= np.append(score[1:], 0)) & (score > np.append(0, score[:-1])) & (score >= least)
        is_peak &= (np.append(score[1:], 1) != 0) & (np.append(1, score[:-1]) != 0)  # Not the skirt of a blanked line.
        for at in hz[is_peak][np.argsort(-score[is_peak])]:
            if all(max(at / other, other / at) > _APART for other in found):
                found.append(float(at))
        return found


def score_frequencies(levels: Levels, low_hz: float, high_hz: float, alive: Callable[[], None]) -> Scores | None:
    """None if no window is mostly measurement. `alive` is called for each window, and may raise to cancel."""
    length = min(round(max(_WINDOW_S, _WINDOW_CYCLES / low_hz) * levels.rate_hz), len(levels), _MOST_SAMPLES)
    starts = np.linspace(0, len(levels) - length, round(1.5 * (len(levels) - length) / length) + 1).astype(np.intp)
    starts = starts[[levels.counts(start, start + length).mean() > 0.5 for start in starts]]
    if not len(starts):
        return None
    size = fft.next_fast_len(2 * length)
    frequencies = fft.rfftfreq(size, 1 / levels.rate_hz)
    # A band narrower than the spacing of frequencies still gets the nearest.
    wanted = np.abs(frequencies - np.clip(frequencies, low_hz, high_hz)) <= frequencies[1] / 2
    values, flickers = [], []
    for start in starts.tolist():
        alive()
        cells, light = levels.read_with_light(start, start + length)
        values.append(_score(cells, size, wanted))
        if light is not None and (flicker := _flicker(levels, light, start, size, wanted)):
            flickers.append(flicker)
            values[-1] = _discounted(values[-1], flicker, frequencies[wanted], levels)
    is_real = ~levels.is_encoder_pattern(frequencies[wanted])
    # In colour, keyframes make neighbours agree. A real pulse may share their rate, so it is only held to a higher bar.
    doubted = levels.is_keyframe_pattern(frequencies[wanted], levels.rate_hz / length) & (
        levels.measured.components == 1
    )
    return Scores(
        frequencies[wanted],
        np.asarray((np.array(values) - _KEYFRAME_DOUBT * doubted) * is_real, np.float32),
        starts + length // 2,
        tuple(flickers),
    )


def _flicker(levels: Levels, light: Floats, start: int, size: int, wanted: NDArray[np.bool_]) -> Flicker | None:
    """None if the sheet shares nothing but a slight unsteadiness, or the pattern of the encoder."""
    stop = start + len(light)
    (amplitudes, is_line), hz = ripple_amplitudes(light, size), fft.rfftfreq(size, 1 / levels.rate_hz)
    is_coded = levels.is_encoder_pattern(hz) | levels.is_keyframe_pattern(hz, levels.rate_hz / (stop - start))
    amplitudes = np.where(is_coded & (amplitudes < _DEEP), 0, amplitudes)
    is_line &= (amplitudes > 0) & (hz >= hz[wanted][0] / _LIGHT_OVERTONES) & (hz <= _APART * hz[wanted][-1])
    # A Hann window spreads a line over one and a half times the resolution.
    depth = float(np.sqrt(np.sum(amplitudes[wanted] ** 2) / (1.5 * size / (stop - start))))
    lines = tuple(zip(hz[is_line].tolist(), amplitudes[is_line].tolist(), strict=True))
    return Flicker(start, stop, depth, lines) if lines or depth > _DEEP else None


def _discounted(score: Floats, flicker: Flicker, hz: NDArray[np.float64], levels: Levels) -> Floats:
    """Compression leaves a little of the light in the cells at its own rate. A deep ripple also leaves multiples of
    that, and their beats with the encoder's pattern."""
    deep_hz = [line_hz for line_hz, amplitude in flicker.lines if amplitude > _DEEP]
    multiples = [times * line_hz for line_hz in deep_hz for times in range(1, _LIGHT_OVERTONES + 1)]
    if deep_hz or flicker.depth > _DEEP:
        beats = [levels.is_encoder_pattern(np.abs(each + sign * hz)) for each in multiples for sign in (-1, 1)]
        score = score - _LIGHT_DOUBT * (1 + np.any(beats, axis=0))
    for line_hz in (*multiples, *(line_hz for line_hz, _ in flicker.lines)):
        score = np.where(np.abs(hz - line_hz) < 1.5 * levels.rate_hz / (flicker.stop - flicker.start), 0, score)
    return score


def _score(levels: Floats, size: int, wanted: NDArray[np.bool_]) -> Floats:
    # Velocities, since slow drift would swamp the low frequencies of positions.
    velocity = np.diff(levels, axis=0)
    window = np.hanning(len(velocity)).astype(np.float32)[:, None, None, None]
    spectra = fft.rfft((velocity - velocity.mean(0)) * window, size, axis=0)
    floor = _noise_floor((spectra.real**2 + spectra.imag**2).sum(1))
    spectra = spectra[wanted] / np.sqrt(floor[wanted])[:, None]
    neighbours = (spectra[:, :, 1:], spectra[:, :, :-1]), (spectra[..., 1:], spectra[..., :-1])
    pairs = np.hstack([(a * b.conj()).real.sum(1).reshape(len(spectra), -1) for a, b in neighbours])
    pairs = np.sort(np.sign(pairs) * np.log1p(np.abs(pairs)), axis=1)
    count = max(round(_PAIRS_SHARE * pairs.shape[1]), min(12, pairs.shape[1] // 2))
    return np.asarray(pairs[:, -count:].mean(1) + pairs[:, :count].mean(1))


def _noise_floor(power: Floats) -> Floats:
    """Each cell's median power about each frequency, taken at a few and joined by straight lines."""
    knots = [0]
    while knots[-1] < len(power) - 1:
        knots.append(min(knots[-1] + max(_FLOOR_BINS // 2, int(_FLOOR_SHARE * knots[-1])), len(power) - 1))
    reaches = [max(_FLOOR_BINS, int(_FLOOR_SHARE * knot)) for knot in knots]
    medians = np.array(
        [np.median(power[max(k - r, 1) : k + r + 1], axis=0) for k, r in zip(knots, reaches, strict=True)]
    )
    return np.asarray(interpolate_rows(np.arange(len(power)), np.array(knots), medians) + 1e-10)
