import numpy as np
import plotly.graph_objects as go
import pytest

from analysis.errors import InputError
from analysis.frequency_plots import frequency_views
from analysis.signals.sampling import resample
from analysis.signals.spans import merge, runs, within
from analysis.signals.spectrum import spectrum

TIMES = np.arange(900) / 30


def peak(times, values):
    found = spectrum(resample(times, values))
    return found.frequencies_hz[found.amplitudes.argmax()], found.amplitudes.max()


@pytest.mark.parametrize("seed", range(5))
def test_a_sine_is_recovered_through_a_trend_uneven_times_and_gaps(seed):
    rng = np.random.default_rng(seed)
    hz, times = rng.uniform(0.8, 3), np.round(np.cumsum(rng.choice([1, 1, 1, 1, 2], 900)) / 30, 3)
    values = 300 + 2 * times + 4 * np.sin(2 * np.pi * hz * times)
    values[300:400] = np.nan
    assert peak(times, values) == (pytest.approx(hz, abs=0.03), pytest.approx(4, rel=0.07))


def test_patting_in_an_excluded_stretch_leaves_no_trace():
    patting = 50 * np.sin(2 * np.pi * 2 * TIMES) * within(TIMES, [(10, 15)])
    views = frequency_views(TIMES, np.sin(2 * np.pi * 0.7 * TIMES) + patting, "px", [(10, 15)])
    line, heatmap = go.Figure(views["spectrum"]).data[0], go.Figure(views["map"]).data[0]
    assert (line.x[np.argmax(line.y)], max(line.y)) == (pytest.approx(0.7, abs=0.03), pytest.approx(1, rel=0.05))
    amplitudes, times = np.array(heatmap.z, float), np.array(heatmap.x)
    assert np.isnan(amplitudes[:, (times > 10.1) & (times < 14.9)]).all()
    assert np.nanmax(amplitudes) < 1.3


@pytest.mark.parametrize("values", [np.full(900, np.nan), np.where(np.arange(900) % 30 < 10, 1.0, np.nan)])
def test_a_signal_that_is_not_there_is_reported_as_absent(values):
    with pytest.raises(InputError, match="frames in a row"):
        frequency_views(TIMES, values, "px")


def test_spans_and_flags_agree():
    rng = np.random.default_rng(0)
    for _ in range(30):
        spans = [tuple(sorted(rng.choice(50, 2, replace=False))) for _ in range(4)]
        assert [tuple(run) for run in runs(within(np.arange(50.0), spans))] == merge(spans)
