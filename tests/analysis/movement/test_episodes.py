import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.movement.body import Body
from analysis.movement.episodes import path_episodes
from analysis.movement.paths import EvenPath
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.movements import wander
from analysis.synthetic.waveforms import beat_onsets, brisk, clonic, reach, twitches
from tests.support.movement import episodes_of, is_match

seeded = settings(max_examples=25, deadline=None, derandomize=True)
rates, lengths = st.sampled_from([15, 25, 30, 60, 120]), st.floats(100, 3000)
seeds = st.integers(0, 10**6)


def episodes(times, course, length):
    return path_episodes("hand", EvenPath.of(times, length * np.outer(course, [0.6, 0.8])), Body(length, "px"))


@seeded
@given(rates, lengths, st.floats(1.3, 4))
def test_a_run_is_the_same_at_any_frame_rate_and_size(rate_hz, length, hz):
    times = np.arange(20 * rate_hz) / rate_hz
    beats = 0.02 * np.sin(2 * np.pi * hz * times) * ((times > 5) & (times < 14))
    (run,) = episodes(times, beats + 0.02 * wander(times, np.random.default_rng(1)), length)
    assert (run.kind, run.site) == ("rhythmic", "hand")
    assert (run.start_s, run.end_s) == pytest.approx((5, 14), abs=0.5)
    assert run.frequency_hz == pytest.approx(hz, abs=0.05)
    assert run.amplitude == pytest.approx(0.02 * length, rel=0.45 if rate_hz < 6 * hz else 0.1)


@seeded
@given(rates, lengths, st.floats(3, 15))
def test_a_jerk_is_the_same_at_any_frame_rate_and_size(rate_hz, length, at_s):
    times = np.arange(20 * rate_hz) / rate_hz
    (jerk,) = episodes(times, 0.06 * np.exp(-(((times - at_s) / 0.1) ** 2)), length)
    assert (jerk.kind, jerk.start_s, jerk.end_s) == (
        "jerk",
        pytest.approx(at_s - 0.2, abs=0.15),
        pytest.approx(at_s + 0.2, abs=0.15),
    )


@seeded
@given(rates, seeds)
def test_ordinary_movement_is_not_flagged(rate_hz, seed):
    times = np.arange(30 * rate_hz) / rate_hz
    assert episodes(times, 0.1 * wander(times, np.random.default_rng(seed)), 400) == []


def filmed(times, course, seed):
    """With a tracker's noise."""
    return episodes(times, course + np.random.default_rng(seed).normal(0, 0.0003, len(times)), 400)


@seeded
@given(rates, st.floats(0.55, 2), seeds)
def test_a_clonic_run_has_its_beats_and_a_pull_faster_than_its_release(rate_hz, hz, seed):
    times, onsets = np.arange(26 * rate_hz) / rate_hz, beat_onsets(4, 20, hz, np.random.default_rng(seed))
    (run,) = filmed(times, 0.02 * clonic(times, onsets), seed)
    period_s = np.diff(onsets).mean()
    assert (run.beats, run.frequency_hz) == (len(onsets) - 1, pytest.approx(1 / period_s, rel=0.03))
    assert (run.start_s, run.end_s) == pytest.approx(onsets[[0, -1]], abs=period_s / 2)
    assert run.pull_ratio == pytest.approx(period_s / 0.1 - 1, rel=0.2 if rate_hz >= 25 else 0.4)


@seeded
@given(rates, st.floats(0, 1), seeds)
def test_a_tremor_anywhere_in_the_band_pulls_no_faster_than_it_releases(rate_hz, place, seed):
    times, hz = np.arange(30 * rate_hz) / rate_hz, 0.5 * (min(8, 0.4 * rate_hz) / 0.5) ** place
    onsets = beat_onsets(4, 26, hz, np.random.default_rng(seed), variation=0.03)
    (run,) = filmed(times, 0.02 * clonic(times, onsets, pull_s=np.inf), seed)
    assert (run.beats, run.frequency_hz) == (pytest.approx(len(onsets) - 1, abs=1), pytest.approx(hz, rel=0.03))
    assert run.pull_ratio is None if rate_hz < 5.3 * hz else (run.pull_ratio or 1) < 1.2


@seeded
@given(rates, st.floats(2, 4), st.sampled_from([0.1, np.inf]), seeds)
def test_a_run_that_slows_to_a_third_is_one_run(rate_hz, hz, pull_s, seed):
    times = np.arange(30 * rate_hz) / rate_hz
    onsets = beat_onsets(4, 24, hz, np.random.default_rng(seed), slowing=2 / 3)
    (run,) = filmed(times, 0.02 * clonic(times, onsets, pull_s), seed)
    assert run.beats == pytest.approx(len(onsets) - 1, abs=1)


@pytest.mark.parametrize(("hz", "size"), [(0.35, 0.05), (12, 0.01), (0.8, 0.004)], ids=["slow", "fast", "breathing"])
def test_a_rhythm_outside_the_band_or_as_gentle_as_breathing_is_no_run(hz, size):
    times = np.arange(1800) / 60
    assert filmed(times, size * np.sin(2 * np.pi * hz * times), 0) == []


@seeded
@given(rates, seeds)
def test_brisk_movement_without_rhythm_is_not_flagged(rate_hz, seed):
    times = np.arange(30 * rate_hz) / rate_hz
    assert filmed(times, 0.03 * brisk(times, np.random.default_rng(seed)), seed) == []


@seeded
@given(rates, seeds)
def test_five_jerks_about_a_second_apart_are_five(rate_hz, seed):
    times, onsets = np.arange(14 * rate_hz) / rate_hz, 3 + np.random.default_rng(seed).uniform(0.7, 1.4, 5).cumsum()
    found = filmed(times, 0.03 * twitches(times, onsets), seed)
    assert [(each.kind, each.start_s) for each in found] == [("jerk", pytest.approx(at, abs=0.15)) for at in onsets]


@seeded
@given(rates, st.floats(0.35, 1.5), st.floats(0.03, 0.4), seeds)
def test_a_smooth_reach_is_no_jerk(rate_hz, length_s, size, seed):
    times = np.arange(8 * rate_hz) / rate_hz
    assert filmed(times, size * reach(times, 3, length_s), seed) == []


def test_a_jerk_beside_a_gap_is_not_counted_and_does_not_hide_the_one_before():
    times = np.arange(300) / 30
    course = np.where((times > 5.4) & (times < 6), np.nan, 0.03 * twitches(times, [4, 5], 0.12))
    assert [round(each.start_s) for each in episodes(times, course, 400)] == [4]


def test_a_jerk_whose_stroke_is_lost_in_a_blur_is_known_by_its_return():
    times = np.arange(300) / 30
    (jerk,) = episodes(times, np.where((times > 5.01) & (times < 5.2), np.nan, 0.1 * twitches(times, [5], 0.1)), 400)
    assert (jerk.kind, jerk.start_s) == ("jerk", pytest.approx(5, abs=0.1))


def test_a_tracker_that_regains_its_site_elsewhere_is_no_jerk():
    times = np.arange(300) / 30
    assert episodes(times, np.where(np.abs(times - 5) < 0.3, np.nan, 0.2 * (times > 5)), 400) == []


@pytest.mark.parametrize(
    "options",
    [
        {"movement": "rhythmic", "rate_hz": 15, "width": 480, "height": 360},
        {"movement": "clonic", "rate_hz": 20, "rhythm_hz": 1.8, "slowing": 0.3},
        {"movement": "jerks", "rate_hz": 25},
        {"movement": "startles", "rate_hz": 25, "seconds": 4, "strength": 0.5},
        {"movement": "ordinary", "rate_hz": 20, "passing_arm_s": 2},
    ],
)
def test_tracks_and_the_whole_frame_find_what_the_scene_holds(tmp_path, options):
    scene = InfantScene(**{"seconds": 8, "seed": 3, "width": 320, "height": 240, **options})
    scene.write(path := tmp_path / "clip.mp4")
    for source in ("track", "motion"):
        found = episodes_of(source, scene, path)
        assert all(is_match(each, true) for each, true in zip(found, scene.episodes(), strict=True)), source
