"""What the lamp, the camera and the recorder do is no rhythm and no pause. Nor is shallow breathing a pause."""

import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.magnification.parameters import MagnifyParameters
from analysis.magnification.pipeline import PIPELINE
from analysis.media.video import Video
from analysis.media.writer import VideoWriter
from analysis.pipeline import Source, no_progress
from analysis.signals.rate import pauses_of, rates_of
from analysis.signals.sampling import Even
from analysis.synthetic.breathing import BreathingScene

FACE = {"x": 100, "y": 20, "width": 40, "height": 40}
CHEST = {"x": 80, "y": 60, "width": 80, "height": 70}


def scene(**options):
    return BreathingScene(**{"width": 240, "height": 220, "rate_hz": 15, "seconds": 14, **options})


def magnify(given, folder, *, alter=lambda frame, time_s: frame, **options):
    with VideoWriter(folder / "clip.mp4", given.width, given.height, crf=17) as writer:
        for time_s, frame in zip(given.times_s, given.frames(), strict=True):
            writer.write(alter(frame, time_s), time_s)
    return PIPELINE.run([Source(folder / "clip.mp4")], MagnifyParameters(**options), folder, no_progress)


def unmeasured(result, reason):
    return [
        (each["start_s"], each["end_s"]) for each in result.table("unmeasured").records() if each["reason"] == reason
    ]


@pytest.mark.parametrize(
    ("pace", "pause"),
    [(((0, 48), (14, 0)), (14, 100)), (((0, 0), (84, 48)), (0, 84))],
    ids=["for good", "from the start"],
)
def test_breathing_that_is_absent_for_most_of_the_time_has_one_pause(tmp_path, pace, pause):
    summary = magnify(scene(seconds=100, rate_hz=10, amplitude=0.4, pace=pace), tmp_path, preset="breathing").summary
    assert summary["rate_per_min"] == pytest.approx(48, abs=1.5)
    assert summary["pauses"] == [pytest.approx(pause, abs=1.5)]


def test_shallow_breathing_keeps_its_rate_and_a_stop_within_it_is_a_pause(tmp_path):
    depth = ((0, 1), (15, 0.2), (30, 0), (43, 0.2), (55, 1))
    result = magnify(scene(seconds=70, rate_hz=10, amplitude=0.8, depth=depth), tmp_path, preset="breathing")
    times, rates = result.table("rate")["time_s"], result.table("rate")["rate_per_min"]
    assert result.summary["pauses"] == [pytest.approx((30, 43), abs=2)]
    assert rates[(times > 18) & (times < 26)] == pytest.approx(45, abs=3)


def test_a_heartbeat_that_shakes_the_chest_does_not_hide_a_pause():
    times = np.arange(1800) / 30
    values = np.sin(2 * np.pi * times) * (times < 30) + 0.15 * np.sin(2 * np.pi * 2.1 * times)
    wave = Even(0, 30, values, np.ones(1800, bool))
    assert pauses_of(wave, rates_of(wave, 1, (0.43, 2.3)), 1, 10) == [pytest.approx((30, 60), abs=1)]


def test_a_gap_too_short_for_a_breath_does_not_split_a_pause():
    times = np.arange(1800) / 30
    wave = Even(0, 30, np.sin(2 * np.pi * times) * (abs(times - 30) > 7), abs(times - 30) > 0.2)
    assert pauses_of(wave, rates_of(wave, 1, (0.43, 2.3)), 1, 10) == [pytest.approx((23, 37), abs=1)]


@pytest.mark.parametrize(
    ("lamp", "options"),
    [
        ({"ripple": 0.005, "bands": 3}, {"preset": "pulse"}),
        ({"ripple": 0.02}, {"preset": "pulse"}),
        ({"ripple": 0.02, "ripple_hz": 3.0, "rate_hz": 30}, {"preset": "pulse"}),
        ({"ripple": 0.01}, {"preset": "pulse", "roi": FACE}),
        ({"ripple": 0.03, "ripple_hz": 0.8, "bands": 2}, {"preset": "breathing"}),
    ],
    ids=["bands", "exposure", "beating with the encoder", "only the face", "as slow as a breath"],
)
def test_a_change_of_the_light_is_set_aside(tmp_path, lamp, options):
    result = magnify(given := scene(amplitude=0, **lamp), tmp_path, **options)
    (aside,) = result.summary["set_aside"]
    assert result.summary["rate_per_min"] is None
    assert (aside["cause"], aside["hz"]) == ("light", pytest.approx(given.ripple_hz, abs=0.05))
    assert any("was set aside" in warning for warning in result.warnings)


@pytest.mark.parametrize("lamp", [{"ripple": 0.005, "bands": 3}, {"ripple": 0.02}])
def test_a_pulse_is_found_beneath_a_lamp(tmp_path, lamp):
    summary = magnify(scene(amplitude=0, pulse=145, flush=1.5, **lamp), tmp_path, preset="pulse").summary
    assert summary["rate_per_min"] == pytest.approx(145, abs=2)
    assert [each["cause"] for each in summary["set_aside"]] == ["light"]


def test_a_pulse_is_found_beneath_exposure_that_hunts_at_no_steady_rate(tmp_path):
    gains = iter(1 + 0.004 * np.random.default_rng(1).standard_normal(210).cumsum())
    hunting = lambda frame, _: cv2.convertScaleAbs(frame, alpha=0.9 * next(gains))  # noqa: E731
    summary = magnify(scene(amplitude=0, pulse=145, flush=1.5), tmp_path, alter=hunting, preset="pulse").summary
    assert summary["rate_per_min"] == pytest.approx(145, abs=2)


@pytest.mark.parametrize("options", [{}, {"roi": CHEST}, {"mode": "colour"}], ids=["whole", "region", "colour"])
@pytest.mark.parametrize("sway", [0.3, 1.2])
def test_a_swaying_camera_is_no_rhythm(tmp_path, sway, options):
    assert magnify(scene(amplitude=0, sway=sway), tmp_path, **options).summary["rate_per_min"] is None


@pytest.mark.parametrize("options", [{}, {"roi": CHEST}], ids=["whole", "region"])
def test_breathing_is_found_under_a_swaying_camera(tmp_path, options):
    summary = magnify(scene(amplitude=0.3, pace=((0, 62),), sway=0.5), tmp_path, **options).summary
    assert summary["rate_per_min"] == pytest.approx(62, abs=2)


def test_a_camera_that_turns_away_shows_no_pause(tmp_path):
    def turned(frame, time_s):
        return np.roll(frame, int(np.clip(time_s - 16, 0, 5) * 15), axis=1)

    given = scene(seconds=36, amplitude=0.4, pace=((0, 48), (18, 0)))
    result = magnify(given, tmp_path, alter=turned, preset="breathing")
    assert (result.summary["rate_per_min"], result.summary["pauses"]) == (pytest.approx(48, abs=2), [])
    assert unmeasured(result, "camera") == [pytest.approx((16, 21), abs=1)]


def test_a_stalled_recorder_is_a_gap_and_no_pause(tmp_path):
    result = magnify(scene(seconds=34, amplitude=0.5, noise=2.5, stalls=((10, 22.3),)), tmp_path, preset="breathing")
    assert (result.summary["rate_per_min"], result.summary["pauses"]) == (pytest.approx(45, abs=1), [])
    assert unmeasured(result, "stall") == [pytest.approx((10, 22.3), abs=0.5)]
    assert any("recorder" in warning for warning in result.warnings)


def test_a_stop_that_compression_makes_look_like_a_stall_is_called_neither(tmp_path):
    given = scene(seconds=34, amplitude=0.5, noise=0, pace=((0, 45), (10, 0), (23, 45)))
    result = magnify(given, tmp_path, preset="breathing")
    assert (result.summary["pauses"], result.summary["pauses_or_stalls"]) == ([], [pytest.approx((10, 23), abs=1.5)])
    assert "either a pause or a stall" in result.warnings[0]
    assert dict(PIPELINE.facts(result.summary))["Pauses of 10 s or more"] == "None that is sure"


def test_a_masked_monitor_is_neither_measured_nor_magnified(tmp_path):
    def with_monitor(frame, time_s):
        frame[150:210, 10:70] = 128 + 50 * np.sin(np.arange(60) / 3 + 0.1 * np.sin(2 * np.pi * 1.4 * time_s))[:, None]
        return frame

    monitor = {"x": 10, "y": 150, "width": 60, "height": 60}
    assert magnify(scene(amplitude=0), tmp_path, alter=with_monitor).summary["rate_per_min"] == pytest.approx(84, abs=2)
    result = magnify(scene(amplitude=0), tmp_path, alter=with_monitor, masks=[monitor])
    shown = np.array([frame.grey()[155:205, 15:65] for frame in Video(result.files["magnified.mp4"]).read()])
    assert (result.summary["rate_per_min"], result.summary["masks"]) == (None, [monitor])
    assert shown.std(0).mean() < 3
    with pytest.raises(InputError, match="masks cover all"):
        magnify(scene(seconds=3), tmp_path, masks=[monitor], roi=monitor)
