"""What a recorder does is found, and changes no measure."""

import numpy as np
import pytest

from analysis.media.probe import probe_video
from analysis.media.recorder import RecorderWatch
from analysis.media.recorder_faults import Changes, find_faults
from analysis.media.video import Video
from analysis.synthetic.infant import InfantScene
from tests.support.filming import feature, pushed, write, write_tagged
from tests.support.movement import analyse

SCENE = InfantScene(movement="still", seconds=0.1, seed=1, width=320, height=240, noise=0)
STILL, HAND = next(SCENE.frames()), complex(*SCENE.truth()["left_hand"][0, :2])
BY_CLICK = {"sites": [{"name": "left_hand", "x": HAND.real, "y": HAND.imag}], "pose": False}


def swaying(times_s, hz=0.7, size=9):
    return pushed(STILL, HAND, 45, size * np.sin(2 * np.pi * hz * times_s))


def faults_of(path):
    watch = RecorderWatch()
    for frame in Video(path).read():
        watch.look(frame.time_s, frame.grey())
    return watch.faults()


@pytest.mark.parametrize("kind", ["track", "motion"])
def test_a_stall_is_listed_and_left_out_and_gives_no_jerk(tmp_path, kind):
    frames = swaying(np.arange(240) / 30, hz=0.4, size=12)
    path = write(tmp_path / "a.mp4", (frames[min(n, n // 75 * 75 + 64)] for n in range(240)))
    result = analyse(kind, path, **(BY_CLICK if kind == "track" else {}))
    spans = result.table("unmeasured").records()
    assert [each["reason"] for each in spans] == ["stall"] * 3
    assert [(each["start_s"], each["end_s"]) for each in spans] == pytest.approx(
        np.add.outer([0, 2.5, 5], (65 / 30, 76 / 30)), abs=0.15
    )
    assert result.episodes == ()
    assert result.summary["measured_s"] < 7
    assert any("froze 3 times" in each for each in result.warnings)


def test_jerks_from_rest_and_a_fast_tremor_are_no_faults(tmp_path):
    times_s = np.arange(150) / 30
    since = np.maximum(times_s[:, None] - (1, 1.8, 3.1), 0) / 0.08
    for shifts in (8 * (since * np.exp(1 - since)).sum(1), 6 * np.cos(2 * np.pi * 3 * (times_s + 1 / 60))):
        found = faults_of(write(tmp_path / "a.mp4", pushed(STILL, HAND, 45, shifts), crf=18))
        assert (found.stalls, found.repeats.sum(), found.is_retimed) == ([], 0, False)


def test_a_picture_without_even_noise_is_said_to_be_ambiguous(tmp_path):
    found = faults_of(write(tmp_path / "a.mp4", [STILL] * 120))
    assert (found.stalls, len(found.unsure)) == ([], 1)
    assert "cannot be told from a stalled recorder" in found.warnings[0]


@pytest.mark.parametrize("filmed_hz", [24, 20, 15])
def test_padding_to_30_frames_a_second_changes_no_feature(tmp_path, filmed_hz):
    frames = swaying(times_s := np.arange(5 * filmed_hz) / filmed_hz, hz=1.1)
    clean = analyse("track", write(tmp_path / "a.mp4", frames, times_s), **BY_CLICK)
    padded = analyse("track", write(tmp_path / "b.mp4", (frames[n * filmed_hz // 30] for n in range(150))), **BY_CLICK)
    assert np.mean(np.diff(padded.table("recorder")["taken_s"]) == 0) == pytest.approx(1 - filmed_hz / 30, abs=0.02)
    for name in ("speed_median", "acceleration_median"):
        assert feature(padded, name) == pytest.approx(feature(clean, name), rel=0.1)
    assert padded.summary["sites"][0]["peak_speed_px_s"] == pytest.approx(2 * np.pi * 1.1 * 9, rel=0.15)


@pytest.mark.parametrize("is_true", [False, True])
def test_uneven_timestamps_count_only_if_the_frames_were_taken_then(tmp_path, is_true):
    even_s = np.arange(150) / 30
    stamps_s = even_s + np.random.default_rng(0).uniform(0, 0.025, 150) * (even_s > 0)
    result = analyse("track", write(tmp_path / "a.mp4", swaying(stamps_s if is_true else even_s), stamps_s), **BY_CLICK)
    assert any("stamped on arrival" in each for each in result.warnings) != is_true
    assert result.summary["sites"][0]["peak_speed_px_s"] == pytest.approx(2 * np.pi * 0.7 * 9, rel=0.15)


@pytest.mark.parametrize("kind", ["track", "motion", "pose"])
def test_slow_motion_gives_real_frequencies_at_the_videos_times(tmp_path, kind):
    times_s = np.arange(450) / 90
    path = write_tagged(
        tmp_path / "a.mp4", pushed(STILL, HAND, 30, 3 * np.sin(10 * np.pi * times_s) * (times_s > 1)), 90
    )
    assert probe_video(path).as_json()["capture_fps"] == 90
    (run,) = analyse(kind, path, **(BY_CLICK if kind == "track" else {})).episodes
    assert run.frequency_hz == pytest.approx(5, abs=0.1)
    assert (run.start_s, run.end_s) == pytest.approx((3, 15), abs=1.5)


@pytest.mark.parametrize(
    ("tag", "given", "factor"), [("60", None, 1), ("fast", None, 1), ("240", 60, 2), ("1", None, 1 / 30)]
)
def test_the_users_capture_rate_wins_and_an_ordinary_tag_is_ignored(tmp_path, tag, given, factor):
    path = write_tagged(tmp_path / "a.mp4", [STILL] * 6, tag)
    assert analyse("motion", path, capture_fps=given).summary["slow_motion"] == pytest.approx(factor, abs=1e-3)


def test_any_changes_give_times_that_never_run_backwards():
    rng = np.random.default_rng(0)
    for count in rng.integers(1, 200, 200):
        times_s, (change, noise) = np.cumsum(rng.lognormal(-3.4, 0.8, count)), rng.lognormal(0, 2, (2, count))
        is_repeat = (rng.random(count) < rng.random() / 3) | (np.arange(count) % rng.integers(2, 9) == 1)
        found = find_faults(Changes(times_s, change, noise, is_repeat & (np.arange(count) > 0)))
        assert np.array_equal(np.diff(found.taken_s) > 0, ~found.repeats[1:])
        assert times_s[0] - 1e-9 <= found.taken_s[0] <= found.taken_s[-1] <= times_s[-1] + 1e-9
