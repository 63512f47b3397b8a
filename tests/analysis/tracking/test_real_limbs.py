"""A hand that changes its look as it moves, as real ones do, and what may be measured on a track."""

import cv2
import numpy as np
import pytest

from analysis.movement.body import Body
from analysis.movement.description import describe_paths
from analysis.synthetic.infant import InfantScene
from analysis.tracking.doubts import SURE
from analysis.tracking.tracks import Tracks
from analysis.tracking.trust import doubt_jumps, even_path
from tests.support.filming import places_of, write
from tests.support.movement import analyse

SCENE = InfantScene(seconds=4, seed=5, width=400, height=360, pace=2)
HAND = SCENE.truth()["left_hand"][:, :2] @ (1, 1j)
CLICK = [{"name": "left_hand", "x": HAND[0].real, "y": HAND[0].imag}]
TIMES_S = np.arange(180) / 30


def gloved(frame, rgb):
    """A mitten with another pattern comes over the hand within the first second."""
    at = np.round([HAND[frame].real, HAND[frame].imag]).astype(int)
    mitten = cv2.circle(cv2.circle(rgb.copy(), at, 20, (250, 240, 235), -1), at + 5, 7, (150, 40, 60), -1)
    return cv2.addWeighted(rgb, max(1 - frame / 25, 0), mitten, min(frame / 25, 1), 0)


@pytest.mark.parametrize("pose", [True, False])
def test_a_hand_that_no_longer_looks_as_it_did_is_followed(tmp_path, pose):
    result = analyse(
        "track", write(tmp_path / "a.mp4", map(gloved, range(120), SCENE.frames())), sites=CLICK, pose=pose
    )
    assert np.abs(places_of(result, "left_hand") - HAND).max() < 18
    assert bool(result.summary["trunk_px"]) == pose


def test_a_hand_is_found_again_after_the_picture_was_lost_and_only_trusted_frames_count_as_tracked(tmp_path):
    frames = [np.full_like(rgb, 90) if 30 <= n < 55 else gloved(n, rgb) for n, rgb in enumerate(SCENE.frames())]
    result = analyse("track", write(tmp_path / "a.mp4", frames), sites=CLICK)
    error, confidence = np.abs(places_of(result, "left_hand") - HAND), result.table("tracks")["confidence"]
    assert error[-20:].max() < 18
    assert (confidence[33:55] < SURE).all()
    assert result.summary["sites"][0]["trusted_share"] == np.mean(confidence >= SURE)
    assert np.isnan(result.table("tracks")["speed"][confidence < SURE]).all()


def jerks_in(places):
    tracks = Tracks.of(("hand",), 0, TIMES_S, places[:, None] + 0j, np.ones((180, 1)))
    doubt_jumps(tracks, 400)
    places, confidence = tracks.path(0)
    path = even_path(TIMES_S, np.where(confidence >= SURE, places, np.nan), 400)
    return len(describe_paths([("hand", path)], Body(400, "px")).episodes), np.flatnonzero(confidence < SURE).tolist()


def test_a_trackers_jump_is_doubted_and_is_no_jerk_but_a_real_jerk_is():
    frames, since = np.arange(180), np.maximum(TIMES_S - 3, 0) / 0.1
    assert jerks_in(30.0 * (frames >= 90)) == (0, [89, 90])
    assert jerks_in(30.0 * (frames == 90)) == (0, [89, 90, 91])
    assert jerks_in(30 * since**2 * np.exp(2 - 2 * since)) == (1, [])


def test_a_short_gap_is_bridged_only_if_the_site_did_not_leap_across_it():
    steady = np.where(np.arange(180) // 3 == 30, np.nan, 60 * TIMES_S + 0j)
    assert not np.isnan(even_path(TIMES_S, steady, 400).places).any()
    assert np.isnan(even_path(TIMES_S, steady + 25 * (TIMES_S > 3), 400).places[90:93]).all()
