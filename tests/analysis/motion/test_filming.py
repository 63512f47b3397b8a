"""A hand-held camera, a close-up and a carer's arm."""

import numpy as np
import pytest

from analysis.synthetic.infant import InfantScene
from tests.support.filming import feature, places_of, shaken, write
from tests.support.movement import analyse

SCENE = InfantScene(movement="rhythmic", seconds=7, seed=4, width=400, height=300)
SITES = [{"name": name, "x": xy[0, 0], "y": xy[0, 1]} for name, xy in SCENE.truth().items()]


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("hand"), list(SCENE.frames())
    return write(folder / "tripod.mp4", frames), write(folder / "hand.mp4", shaken(frames))


@pytest.mark.parametrize("kind", ["motion", "track", "pose"])
def test_a_hand_held_camera_changes_neither_episodes_nor_features(clips, kind):
    tripod, hand = (analyse(kind, path, **({"sites": SITES} if kind == "track" else {})) for path in clips)
    assert [each.summary["camera_moved"] for each in (tripod, hand)] == [False, True]
    assert [(each.kind, round(each.frequency_hz, 1)) for each in hand.episodes] == [("rhythmic", 2.5)]
    for name in ("speed_median", "active_share"):
        assert feature(hand, name) == pytest.approx(feature(tripod, name), rel=0.25)
    assert hand.summary["measured_s"] > 6.5
    if kind == "track":  # The stored places are still those in the picture.
        assert np.abs(places_of(hand, "left_foot") - places_of(tripod, "left_foot")).max() > 4


def test_the_suggested_sites_are_the_wrists_and_ankles_that_move(clips):
    sites = analyse("motion", clips[0]).summary["suggested_sites"]
    assert sites[0]["name"] == SCENE.limb
    for site in sites:
        x, y, _ = SCENE.truth()[site["name"]][round(site["time_s"] * 30)]
        assert np.hypot(site["x"] - x, site["y"] - y) < 18


def test_a_close_up_that_keeps_moving_is_measured(tmp_path):
    scene = InfantScene(seconds=4, width=640, height=480, pace=5)
    result = analyse("motion", write(tmp_path / "a.mp4", (rgb[80:220, 100:260].copy() for rgb in scene.frames())))
    assert np.nanmedian(result.table("motion")["strength"]) > 12
    assert result.summary["measured_s"] > 3.5


def test_what_is_left_out_under_an_arm_counts_in_no_share(tmp_path):
    InfantScene(movement="still", seconds=6, width=240, height=240, passing_arm_s=1).write(tmp_path / "a.mp4")
    result = analyse("motion", tmp_path / "a.mp4")
    (span,) = result.table("unmeasured").records()
    assert (span["reason"], span["start_s"] < 3 < span["end_s"]) == ("large_change", True)
    share = 1 - (span["end_s"] - span["start_s"]) / 6
    assert result.summary["features"]["active_share"]["share"] == pytest.approx(share, abs=0.02)
    assert result.summary["measured_s"] == pytest.approx(6 * share, abs=0.15)


def test_a_startle_is_no_carers_arm(tmp_path):
    scene = InfantScene(movement="startles", seconds=7, seed=2, width=300, height=300, strength=1.4)
    scene.write(tmp_path / "a.mp4")
    result = analyse("motion", tmp_path / "a.mp4")
    assert np.nanmax(result.table("motion")["strength"]) > 12
    assert [each.kind for each in result.episodes] == ["jerk"] * len(scene.episodes())
