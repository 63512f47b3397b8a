import numpy as np
import pytest

from analysis.signals.kinematics import speed


def test_steady_movement_has_its_speed_whatever_the_timestamps():
    times = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.2, 200))
    assert speed(times, 3 * times, -4 * times) == pytest.approx(5)


@pytest.mark.parametrize("rate_hz", [25, 30, 45, 50, 60, 240])
@pytest.mark.parametrize("hz", [2.03, 4.97])
def test_clonic_movement_keeps_its_mean_speed(rate_hz, hz):
    times = np.arange(20 * rate_hz) / rate_hz
    found = speed(times, 10 * np.sin(2 * np.pi * hz * times), np.zeros_like(times))
    assert 0.9 <= found.mean() / (4 * 10 * hz) <= 1.005


def test_no_speed_is_measured_across_a_gap():
    x = np.array([0, 1, np.nan, 500, np.nan, 900, 902])
    found = speed(np.arange(7) / 100, x, np.zeros(7))
    assert found == pytest.approx([100, 100, np.nan, np.nan, np.nan, 200, 200], nan_ok=True)


def test_a_site_that_was_never_seen_has_no_speed():
    assert np.isnan(speed(np.arange(3.0), np.full(3, np.nan), np.full(3, np.nan))).all()
