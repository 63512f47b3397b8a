"""Each feature, on motion whose answer can be worked out by hand."""

import numpy as np
import pytest

from analysis.movement.body import Body
from analysis.movement.description import describe_paths, movement_facts
from analysis.movement.paths import EvenPath
from analysis.result import Result
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.waveforms import beat_onsets, brisk, clonic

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


@pytest.mark.parametrize(("shift", "correlation", "synchrony"), [(0, 1, 1), (np.pi, 1, -1), (np.pi / 2, -0.916, 0)])
@pytest.mark.parametrize("way", [(1, 0), (0, 1), (0.6, 0.8)])
@pytest.mark.parametrize("turn", [0, 1])
def test_synchrony_tells_in_step_from_in_turn_and_correlation_does_not(shift, correlation, synchrony, way, turn):
    def foot(side, phase):
        places = (80 + 20 * way[0] * np.sin(np.pi * TIMES + phase)) * side + 20j * way[1] * np.sin(
            np.pi * TIMES + phase
        )
        return (places * np.exp(1j * turn)).view(float).reshape(-1, 2)

    found = values(left_foot=foot(1, 0), right_foot=foot(-1, shift))
    assert found["left_right_correlation"] == pytest.approx(correlation, abs=0.01)
    assert found["left_right_synchrony"] == pytest.approx(synchrony, abs=0.01)


def test_sides_that_take_turns_to_rest_correlate_negatively():
    half = np.minimum(TIMES, 30)
    found = values(left_hand=circle(20, 0.3, half), right_hand=circle(20, 0.3, TIMES - half))
    assert (found["left_right_correlation"], found["left_right_synchrony"]) == pytest.approx((-1, 0), abs=0.02)


@pytest.mark.parametrize("limb", ["left_hand", "right_foot"])
@pytest.mark.parametrize(("movement", "sign"), [("in_step", 1), ("in_turn", -1)])
def test_a_drawn_infants_limbs_in_step_and_in_turn(limb, movement, sign):
    scene = InfantScene(movement=movement, limb=limb, seconds=12, rhythm_hz=1.5)
    found = summary_of(times=scene.times_s, **{name: xy[:, :2] for name, xy in scene.truth().items()})
    assert sign * found["site_features"][limb]["left_right_synchrony"]["value"] > 0.5


_COURSES = {
    "clonic": lambda times, rng: 20 * clonic(times, beat_onsets(0, 60, 2.2, rng)),
    "tremor": lambda times, rng: 5 * np.sin(2 * np.pi * 4.7 * times),
    "brisk": lambda times, rng: 20 * brisk(times, rng, 2.5),
}


@pytest.mark.parametrize("course", _COURSES)
@pytest.mark.parametrize("rate_hz", [15, 25, 60])
def test_features_of_one_movement_agree_between_frame_rates(course, rate_hz):
    found, usual = (
        values(times=times, hand=np.outer(_COURSES[course](times, np.random.default_rng(1)), [0.6, 0.8]))
        for times in (np.arange(60 * rate_hz) / rate_hz, TIMES)
    )
    slack = 0.3 if (course, rate_hz) == ("clonic", 15) else 0.15  # There a pull falls between two frames.
    for name in (
        "active_share",
        "speed_median",
        "acceleration_median",
        "acceleration_iqr",
        "jerk_median",
        "smoothness",
    ):
        assert found[name] == pytest.approx(usual[name], rel=slack), name


def test_what_a_low_frame_rate_cannot_give_is_absent_with_the_reason():
    times = np.arange(200) / 10
    summary = summary_of(times=times, hand=circle(20, 0.3, times))
    assert (summary["frame_rate_hz"], summary["definitions"]) == (10, 2)
    assert summary["features"]["speed_median"]["value"] == pytest.approx(12 * np.pi, rel=0.01)
    for name in ("acceleration_median", "jerk_median", "smoothness"):
        assert summary["features"][name]["value"] is None
        assert summary["features"][name]["reason"] == "Needs 14 frames a second, and the video has 10"
    assert "only up to 4.2 Hz" in dict(movement_facts(summary))["Frame rate"]


def test_no_episodes_says_over_how_much_time():
    places = np.where(TIMES[:, None] < 20.2, np.zeros(2), np.nan)
    assert movement_facts(summary := summary_of(hand=places)) == [
        ("Candidates found", "0 rhythmic runs, 0 isolated jerks in the 20.0 s measured")
    ]
    assert "in the 2 h 05 min measured" in movement_facts(summary | {"measured_s": 7530})[0][1]


def test_the_burden_leaves_out_the_gaps_that_a_run_goes_through():
    places = circle(10, 2.5) * (TIMES < 30)[:, None]
    places[(TIMES % 3 > 2.65) & (TIMES < 28)] = np.nan
    summary = summary_of(hand=places)
    assert summary["features"]["rhythmic_count"]["value"] == 1
    assert summary["features"]["rhythmic_burden"]["value"] == pytest.approx(100 - 3000 / summary["measured_s"], abs=1.5)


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
    assert {
        still[name] for name in ("dominant_frequency", "smoothness", "left_right_correlation", "left_right_synchrony")
    } == {None}
    assert set(unseen.values()) == {None}


def test_counts_and_burden():
    beating = circle(10, 2.5) * [1, 0] * ((TIMES > 10) & (TIMES < 25))[:, None]
    twitching = sum(np.outer(np.exp(-(((TIMES - at) / 0.1) ** 2)), [30, 0]) for at in (35, 45, 55))
    found = values(hand=beating, foot=twitching)
    assert (found["rhythmic_count"], found["jerk_count"]) == (1, 3)
    assert (found["rhythmic_burden"], found["jerk_rate"]) == pytest.approx((25, 3), rel=0.05)
