import numpy as np
import pytest

from analysis.signals.stockwell import amplitude_map, stockwell


def test_it_equals_the_definition_in_time():
    signal, times = np.random.default_rng(0).normal(size=96), np.arange(96)
    for voice, at in ((8, 40), (20, 50)):
        hz = voice / 96
        window = hz / np.sqrt(2 * np.pi) * np.exp(-(((times - at) * hz) ** 2) / 2)
        assert stockwell(signal)[voice, at] == pytest.approx(
            np.sum(signal * window * np.exp(-2j * np.pi * hz * times)), abs=1e-3
        )


@pytest.mark.parametrize("count", [31, 40])
def test_its_mean_over_time_is_the_fourier_transform(count):
    signals = np.random.default_rng(count).normal(size=(3, count))
    np.testing.assert_allclose(stockwell(signals).mean(-1), np.fft.rfft(signals) / count, atol=1e-12)


def test_the_map_shows_when_the_frequency_changes_and_the_amplitude():
    times, frequencies = np.arange(1200) / 30, np.geomspace(0.5, 8, 41)
    signal = 100 + np.where(times < 20, 3 * np.sin(2 * np.pi * times), 0.5 * np.sin(2 * np.pi * 4 * times))
    amplitudes = amplitude_map(signal, 30, frequencies, 40)
    assert frequencies[amplitudes[:, [10, 30]].argmax(0)] == pytest.approx([1, 4])
    assert amplitudes[:, [10, 30]].max(0) == pytest.approx([3, 0.5], rel=0.02)


def test_a_short_burst_survives_in_the_map_of_an_hour():
    signal = np.zeros(108_000)
    signal[54_100:54_190] = np.sin(2 * np.pi * 3 * np.arange(90) / 30)
    (row,) = amplitude_map(signal, 30, np.array([3.0]), 100)
    assert (row.argmax(), row.max()) == (50, pytest.approx(1, rel=0.02))
