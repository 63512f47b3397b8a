import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.movement.body import Body
from analysis.movement.episodes import path_episodes
from analysis.movement.paths import EvenPath
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.movements import wander
from tests.support.movement import episodes_of, is_match

seeded = settings(max_examples=25, deadline=None, derandomize=True)
rates, lengths = st.sampled_from([15, 25, 30, 60, 120]), st.floats(100, 3000)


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
@given(rates, st.integers(0, 10**6))
def test_ordinary_movement_is_not_flagged(rate_hz, seed):
    times = np.arange(30 * rate_hz) / rate_hz
    assert episodes(times, 0.1 * wander(times, np.random.default_rng(seed)), 400) == []


def test_a_tracker_that_regains_its_site_elsewhere_is_no_jerk():
    times = np.arange(300) / 30
    assert episodes(times, np.where(np.abs(times - 5) < 0.3, np.nan, 0.2 * (times > 5)), 400) == []


@pytest.mark.parametrize(
    "options",
    [
        {"movement": "rhythmic", "rate_hz": 15, "width": 480, "height": 360},
        {"movement": "jerks", "rate_hz": 25},
        {"movement": "ordinary", "rate_hz": 20, "passing_arm_s": 2},
    ],
)
def test_tracks_and_the_whole_frame_find_what_the_scene_holds(tmp_path, options):
    scene = InfantScene(**{"seconds": 8, "seed": 3, "width": 320, "height": 240, **options})
    scene.write(path := tmp_path / "clip.mp4")
    for source in ("track", "motion"):
        found = episodes_of(source, scene, path)
        assert all(is_match(each, true) for each, true in zip(found, scene.episodes(), strict=True)), source
