"""Deciding whether there is a rhythm, and which. Frequencies here are in the video's own time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.magnification.candidates import LEAST_SCORE, Scores, score_frequencies
from analysis.magnification.levels import Levels
from analysis.magnification.waveform import Place, extract_waveform
from analysis.signals.rate import Rates, rates_of
from analysis.signals.sampling import Even

# How far the pace may stray from its usual value, as a factor.
_PACE = 2.3
# Cells also move together when the camera trembles or the light wavers, but not at a steady rate for long.
_LEAST_COVERED = 0.3
_MOST_TRIED = 3


@dataclass(frozen=True)
class Rhythm:
    hz: float
    wave: Even
    rates: Rates
    places: list[Place]


@dataclass(frozen=True)
class Finding:
    """`candidates_hz` are best first. Without a rhythm, `absent_because` says why, for the user."""

    rhythm: Rhythm | None
    candidates_hz: list[float]
    absent_because: str | None = None


def find_rhythm(levels: Levels, search_hz: tuple[float, float], alive: Callable[[], None]) -> Finding:
    scores = score_frequencies(levels, *search_hz, alive)
    if scores is None:
        return Finding(None, [], "most of the time is gross movement, or is excluded")
    peaks = scores.peaks()
    for hz in peaks[:_MOST_TRIED]:
        alive()
        if rhythm := _follow(levels, scores, hz, search_hz):
            return Finding(
                rhythm, [rhythm.hz, *(each for each in peaks if each != hz and abs(each / rhythm.hz - 1) > 0.1)]
            )
    if peaks:
        return Finding(None, peaks, "something moves, but not at a steady rate for long enough")
    return Finding(None, [], "nothing in the picture repeats more than noise does")


def _follow(levels: Levels, scores: Scores, hz: float, search_hz: tuple[float, float]) -> Rhythm | None:
    # The waveform is never narrowed to the search band: noise through a narrow filter looks like a rhythm.
    band = (hz / _PACE, min(hz * _PACE, 0.49 * levels.rate_hz))
    wave, places = extract_waveform(levels, scores, hz, band)
    rates = rates_of(wave, hz, band)
    measured = np.count_nonzero(np.isfinite(rates.confidence))
    if np.count_nonzero(np.isfinite(rates.hz)) < max(_LEAST_COVERED * measured, 1):
        return None
    usual = float(np.nanmedian(rates.hz))
    # The rate must be one at which the cells were seen to agree, and not some slower drift in the same cells.
    agrees = scores.values[:, np.abs(scores.frequencies_hz - usual).argmin()].max() >= LEAST_SCORE
    return (
        Rhythm(usual, wave, rates, places) if agrees and search_hz[0] / 1.05 <= usual <= search_hz[1] * 1.05 else None
    )
