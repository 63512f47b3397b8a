"""Each feature, on motion whose answer can be worked out by hand."""

import numpy as np
import pytest

from analysis.movement.body import Body
from analysis.movement.description import describe_paths
from analysis.movement.paths import EvenPath
from analysis.result import Result

TIMES = np.arange(1800) / 30
BODY = Body(500, "mm")


def circle(radius, hz, times=TIMES):
    return radius * np.column_stack([np.cos(2 * np.pi * hz * times), np.sin(2 * np.pi * hz * times)])


def summary_of(body=BODY, times=TIMES, **sites):
    movement = describe_paths([(name, EvenPath.of(times, places)) for name, places in sites.items()], body)
    return movement.added_to(Result({})).summary


def values(**options):
    return {name: entry["value"] for name, entry in summary_of(**options)["features"].items()}


@pytest.mark.parametrize("rate_hz", [15, 30, 100])
@pytest.mark.parametrize("axes", [2, 3])
def test_a_circle_has_its_speed_acceleration_jerk_and_frequency(rate_hz, axes):
    times, turn = np.arange(40 * rate_hz) / rate_hz, np.pi
    found = values(times=times, hand=np.pad(circle(20, 0.5, times), ((0, 0), (axes - 2, 0))))
    assert [found[f"{name}_median"] for name in ("speed", "acceleration", "jerk")] == pytest.approx(
        [20 * turn, 20 * turn**2, 20 * turn**3], rel=0.01
    )
    assert [found["speed_iqr"], found["acceleration_iqr"]] == pytest.approx([0, 0], abs=0.05)
    assert found["smoothness"] == pytest.approx(-np.log(turn**4), abs=0.03)
    assert found["dominant_frequency"] == pytest.approx(0.5, abs=0.03)
    assert found["periodicity"] > 0.98
    assert (found["active_share"], found["centroid_variability"]) == pytest.approx((100, 20), rel=0.001)


def test_a_swing_has_the_spread_of_a_rectified_sine():
    found, spread = values(hand=circle(30, 0.41) * [1, 0]), np.sin(3 * np.pi / 8) - np.sin(np.pi / 8)
    assert found["speed_iqr"] == pytest.approx(30 * 2 * np.pi * 0.41 * spread, rel=0.02)
    assert found["acceleration_iqr"] == pytest.approx(30 * (2 * np.pi * 0.41) ** 2 * spread, rel=0.02)


def test_noise_is_less_periodic_and_less_smooth():
    noisy, smooth = values(hand=np.random.default_rng(0).normal(0, 5, (1800, 2))), values(hand=circle(20, 0.5))
    assert noisy["periodicity"] < 0.3
    assert noisy["smoothness"] < smooth["smoothness"] - 2


def test_time_active_and_the_share_computed_on_leave_out_a_gap():
    places = circle(20, 0.5, np.minimum(TIMES, 15))
    places[900:] = np.nan
    found = summary_of(hand=places)["features"]
    assert found["active_share"]["value"] == pytest.approx(50, abs=1)
    assert found["speed_median"]["share"] == pytest.approx(0.5, abs=0.01)
    assert found["smoothness"]["share"] == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(("shift", "expected"), [(0, 1), (np.pi, -1)])
def test_sides_that_move_together_or_in_turn(shift, expected):
    def walk(phase):
        return np.column_stack([40 * TIMES + 20 * np.sin(TIMES + phase), 0 * TIMES])

    assert values(left_hand=walk(0), right_hand=walk(shift))["left_right_correlation"] == pytest.approx(
        expected, abs=0.001
    )


def test_a_body_length_scales_lengths_and_nothing_else():
    small, large = (
        summary_of(Body(length, "px", True), hand=circle(length / 20, 0.5))["features"] for length in (300, 1200)
    )
    assert small["speed_median"] == {
        "value": pytest.approx(np.pi / 20, rel=0.01),
        "unit": "body/s",
        "share": pytest.approx(1, 0.01),
    }
    for name in ("jerk_median", "smoothness", "dominant_frequency", "centroid_variability"):
        assert small[name]["value"] == pytest.approx(large[name]["value"], rel=0.001)


def test_what_is_not_there_is_absent():
    still, unseen = values(hand=np.zeros((1800, 2))), values(hand=np.full((1800, 2), np.nan))
    assert still["active_share"] == still["speed_median"] == 0
    assert {still[name] for name in ("dominant_frequency", "smoothness", "left_right_correlation")} == {None}
    assert set(unseen.values()) == {None}


def test_counts_and_burden():
    beating = circle(10, 2.5) * [1, 0] * ((TIMES > 10) & (TIMES < 25))[:, None]
    twitching = sum(np.outer(np.exp(-(((TIMES - at) / 0.1) ** 2)), [30, 0]) for at in (35, 45, 55))
    found = values(hand=beating, foot=twitching)
    assert (found["rhythmic_count"], found["jerk_count"]) == (1, 3)
    assert (found["rhythmic_burden"], found["jerk_rate"]) == pytest.approx((25, 3), rel=0.05)
