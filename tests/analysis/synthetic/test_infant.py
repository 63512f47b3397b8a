from dataclasses import replace

import cv2
import numpy as np
import pytest

from analysis.media.video import Video
from analysis.synthetic.infant import InfantScene

SMALL = InfantScene(seconds=0.2, width=160, height=120)


def steps(scene, limb):
    return np.linalg.norm(np.diff(scene.truth()[limb][:, :2], axis=0), axis=1)


def test_the_seed_decides_the_frames():
    assert np.array_equal(list(SMALL.frames()), list(SMALL.frames()))
    assert not np.array_equal(list(SMALL.frames()), list(replace(SMALL, seed=1).frames()))


def test_the_written_video_has_the_size_and_times_asked_for(tmp_path):
    replace(SMALL, width=90, height=150, rate_hz=25, skin="dark").write(tmp_path / "scene.mp4")
    video = Video(tmp_path / "scene.mp4")
    assert (video.width, video.height) == (90, 150)
    assert [frame.time_s for frame in video.read()] == pytest.approx(np.arange(5) / 25)


def test_truth_moves_with_the_pixels_by_an_independent_measure():
    scene = InfantScene(seconds=0.3, seed=2, noise=0)
    first, *_, last = (cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in scene.frames())
    for rows in scene.truth().values():
        start, end = rows[0, :2], rows[-1, :2]
        patch = cv2.getRectSubPix(first, (17, 17), tuple(start))
        guess = np.float32(np.column_stack([np.eye(2), end - 8 + 1]))
        fitted = cv2.findTransformECC(patch, last, guess, cv2.MOTION_EUCLIDEAN, (3, 100, 1e-6), None, 1)[1]
        assert fitted @ (8, 8, 1) == pytest.approx(end, abs=0.15)


@pytest.mark.parametrize("movement", ["rhythmic", "jerks", "ordinary"])
@pytest.mark.parametrize("limb", ["left_hand", "right_foot"])
def test_sites_stay_in_the_picture_and_clear_of_each_other(movement, limb):
    for seed in range(20):
        truth = InfantScene(movement=movement, limb=limb, seed=seed, seconds=30).truth()
        points = np.array([rows[:, 0] + 1j * rows[:, 1] for rows in truth.values()])
        assert np.abs(points.real - 320).max() < 320
        assert np.abs(points.imag - 240).max() < 240
        assert np.abs(points[:, None] - points)[np.triu_indices(4, 1)].min() > 20


def test_the_rhythm_has_its_frequency_and_stays_in_its_limb():
    scene = InfantScene(movement="rhythmic", limb="left_foot", rhythm_hz=3.25)
    spectrum = np.abs(np.fft.rfft(np.diff(scene.truth()["left_foot"][:, 0], prepend=scene.truth()["left_foot"][0, 0])))
    assert np.argmax(spectrum) / scene.seconds == 3.25
    assert steps(scene, "right_foot").max() < 0.2 * steps(scene, "left_foot").max()


def test_jerks_are_brief_and_apart():
    fast = steps(InfantScene(movement="jerks"), "right_hand") > 4
    assert np.count_nonzero(np.diff(np.flatnonzero(fast)) > 30) == 3
    assert fast.mean() < 0.1


def test_a_still_scene_changes_only_by_its_noise():
    first, second, *_ = replace(SMALL, movement="still", noise=3).frames()
    assert np.std(first.astype(float) - second) == pytest.approx(3 * 2**0.5, rel=0.05)


def test_an_unknown_movement_is_refused():
    with pytest.raises(ValueError, match="rhythmic, jerks"):
        InfantScene(movement="dance")
