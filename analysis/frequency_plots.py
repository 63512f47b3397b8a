"""The spectrum and the Stockwell map of any signal, as Plotly JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.plots import PALETTE, escape_text, json_values
from analysis.signals.sampling import Even, resample
from analysis.signals.spans import within
from analysis.signals.spectrum import LEAST_SAMPLES, spectrum
from analysis.signals.stockwell import amplitude_map

_VOICES, _COLUMNS = 72, 500
_LOWEST_HZ = 0.2
_MARGIN = {"l": 64, "r": 16, "t": 12, "b": 44}
_TICKS_HZ = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500]


def frequency_views(
    times_s: NDArray[np.float64],
    values: NDArray[Any],
    unit: str,
    excluded: Sequence[tuple[float, float]] = (),
    slow_motion: float = 1.0,
) -> dict[str, Any]:
    """The figures `spectrum` and `map`, and a `note` on how they were made. Raises InputError if there is no signal.

    Frequencies are real ones. Times are those of the video, which is `slow_motion` times slower than life.
    """
    signal = resample(times_s, np.where(within(times_s, excluded), np.nan, values))
    if signal:
        signal.present[within(signal.times_s, excluded)] = False
        signal = replace(signal, start_s=signal.start_s / slow_motion, rate_hz=signal.rate_hz * slow_motion)
    found = signal and spectrum(signal)
    if not signal or not found:
        raise InputError(
            f"This range has no {LEAST_SAMPLES} frames in a row in which the signal is there and not excluded. "
            "Choose a longer range or another signal."
        )
    lowest = max(1 / found.segment_s, _LOWEST_HZ * min(slow_motion, 1))
    shown = found.frequencies_hz >= lowest
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": json_values(found.frequencies_hz[shown], 4),
        "y": json_values(found.amplitudes[shown], 5),
        "line": {"color": PALETTE[0], "width": 1.5},
        "hovertemplate": f"%{{y:.3~g}} {escape_text(unit)} at %{{x:.2f}} Hz<extra></extra>",
    }
    layout = {
        "margin": _MARGIN,
        "xaxis": _frequency_axis(),
        "yaxis": {**_title(_amplitude(unit)), "rangemode": "tozero"},
    }
    return {
        "spectrum": {"data": [line], "layout": layout},
        "map": stockwell_figure(signal, np.geomspace(lowest, 0.45 * signal.rate_hz, _VOICES), unit, slow_motion),
        "note": f"The spectrum averages segments of {found.segment_s:.3g} s, which cover {found.covered:.0%} of the "
        "range. Gaps and excluded stretches are left out, and are blank in the map."
        + " Frequencies are real; the map’s times are the video’s."
        * (slow_motion != 1),
    }


def stockwell_figure(
    signal: Even, frequencies_hz: NDArray[np.float64], unit: str, slow_motion: float = 1.0
) -> dict[str, Any]:
    """Amplitude by time and frequency. A column that is mostly gap is blank. Times are shown × `slow_motion`."""
    columns = min(_COLUMNS, len(signal.values))
    amplitudes = amplitude_map(signal.values, signal.rate_hz, frequencies_hz, columns)
    edges = np.linspace(0, len(signal.values), columns + 1).astype(np.intp)
    amplitudes[:, np.add.reduceat(signal.present, edges[:-1], dtype=np.intp) < np.diff(edges) / 2] = np.nan
    heatmap = {
        "type": "heatmap",
        "x": json_values(slow_motion * (signal.start_s + (edges[:-1] + edges[1:] - 1) / 2 / signal.rate_hz), 4),
        "y": json_values(frequencies_hz, 5),
        "z": [json_values(row, 4) for row in amplitudes],
        "zmin": 0,
        "colorscale": "Viridis",
        "hoverongaps": False,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "title": {"text": _amplitude(unit), "side": "right"}},
        "hovertemplate": f"%{{z:.3~g}} {escape_text(unit)} at %{{y:.2f}} Hz, %{{x:.2f}} s<extra></extra>",
    }
    axes = {"xaxis": {**_title("Time (s)"), "showgrid": False}, "yaxis": {**_frequency_axis(), "showgrid": False}}
    return {"data": [heatmap], "layout": {"margin": _MARGIN, **axes}}


def _amplitude(unit: str) -> str:
    return f"Amplitude ({escape_text(unit)})" if unit else "Amplitude"


def _title(text: str) -> dict[str, Any]:
    return {"title": {"text": text, "standoff": 6}}


def _frequency_axis() -> dict[str, Any]:
    return {**_title("Frequency (Hz)"), "type": "log", "tickvals": _TICKS_HZ}
