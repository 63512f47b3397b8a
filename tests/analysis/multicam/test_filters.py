import numpy as np
import pytest

from analysis.multicam.markers.filters import count_crossings, exact_filter, particle_filter, residual_power
from analysis.multicam.markers.lifetimes import trajectories_with_death
from analysis.multicam.markers.matching import Cloud
from analysis.multicam.markers.sift import two_windows
from analysis.signals.smoothing import derivatives

TIMES_S = np.arange(150) / 30


def test_the_particle_filter_tends_to_the_exact_one_and_both_lag():
    path = np.outer(np.sin(2 * np.pi * 0.2 * TIMES_S) ** 2, [20, -10, 5])
    exact, particles = exact_filter(TIMES_S, path), particle_filter(TIMES_S, path, 10_000, lambda: None)
    lag = np.abs(exact - path).mean()
    assert lag > 0.4
    assert np.abs(particles - exact).mean() < lag / 3


def test_residual_power_is_a_windowed_mean_and_its_crossings_are_counted():
    squares = np.tile(np.repeat([1.0, 9.0], 20), 3)
    power = residual_power(squares, 10)
    assert np.isnan(power[:5]).all()
    assert np.isnan(power[-4:]).all()
    assert (power[10], power[20], power[30]) == (1, 5, 9)
    assert count_crossings(power) == 5
    assert count_crossings(residual_power(squares, 500)) is None


@pytest.mark.parametrize(("hidden", "lengths"), [(3, [23]), (4, [10, 10])])
def test_a_trajectory_outlives_an_occlusion_up_to_its_time_to_death(hidden, lengths):
    frames = np.r_[0:10, 10 + hidden : 20 + hidden]
    cloud = Cloud(frames, np.outer(frames, [1.0, 0, 0]), np.zeros(20, int), np.zeros(20), np.zeros((20, 2), int))
    found = trajectories_with_death(cloud, link_mm=10, death_frames=3)
    assert [len(each.frames) for each in found] == lengths
    assert (found[0].cameras == 0).sum() == lengths[0] - 20 // len(lengths)


def test_two_windows_keep_only_a_separate_dot_of_the_right_size():
    image = np.full((40, 160), 230, np.uint8)
    image[20, 20] = image[17:24, 57:64] = image[8:33, 88:113] = image[17:24, 130:] = 20
    points = [(20, 20), (60, 20), (61, 20), (100, 20), (134, 20), (158, 20)]
    assert two_windows(image, points, inner=1, outer=8) == [(60, 20)]


@pytest.mark.parametrize("rate_hz", [25, 30, 120])
def test_derivatives_of_a_circle_have_their_true_size_and_no_lag(rate_hz):
    times_s, turn = np.arange(3 * rate_hz) / rate_hz, 2 * np.pi * 2
    circle = 10 * np.column_stack([np.cos(turn * times_s), np.sin(turn * times_s)])
    found = derivatives(times_s, circle)[:, rate_hz:-rate_hz]
    assert np.abs(found[0] - circle[rate_hz:-rate_hz]).max() < 0.02
    for order in (1, 2, 3):
        assert np.linalg.norm(found[order], axis=1) == pytest.approx(10 * turn**order, rel=0.02)
