"""The `pose` pipeline, with its real network, on a drawn infant."""

import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.pipeline import Earlier, Source, no_progress
from analysis.pose import run
from analysis.pose.parameters import PoseParameters
from analysis.pose.pipeline import PIPELINE
from analysis.skeleton.joints import JOINTS, LIMB_JOINTS
from analysis.synthetic.infant import InfantScene
from analysis.tracking.doubts import SURE
from tests.support.filming import feature, moved, places_of, pushed, write
from tests.support.movement import analyse

SCENE = InfantScene(seconds=3, seed=3, width=400, height=400)
FRAMES = list(SCENE.frames())
TRUTH = {LIMB_JOINTS[limb][-1]: rows[:, 0] + 1j * rows[:, 1] for limb, rows in SCENE.truth().items()}
# From the drawing's shoulders to its hips. Its truth is the middle of a palm or foot, just beyond the joint.
TRUNK, NEAR = 108 * 400 / 480, 24


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write(tmp_path_factory.mktemp("pose") / "clip.mp4", FRAMES)


@pytest.fixture(scope="module")
def first(clip):
    return Earlier(PoseParameters(), analyse("pose", clip))


def revised(clip, earlier, **given):
    parameters = PoseParameters(**given)
    return Earlier(parameters, PIPELINE.run([Source(clip, earlier=earlier)], parameters, clip.parent, no_progress))


@pytest.mark.parametrize(("degrees", "zoom"), [(0, 0.5), (70, 0.9), (180, 1), (245, 0.7)])
def test_the_infants_own_sides_and_size_are_found_at_any_turn(tmp_path, degrees, zoom):
    turn, centre = zoom * np.exp(1j * np.radians(degrees)), 199.5 + 199.5j
    framed = (np.pad(each, ((300,) * 2, (300,) * 2, (0, 0)), "edge") for each in FRAMES[:30])
    frames = (moved(each, turn, centre - turn * (centre + 300 + 300j))[:400, :400].copy() for each in framed)
    result = analyse("pose", write(tmp_path / "a.mp4", frames))
    for joint, truth in TRUTH.items():
        assert np.abs(places_of(result, joint) - centre - turn * (truth[:30] - centre)).max() < NEAR * zoom
    assert result.summary["body_length"] == pytest.approx(3 * TRUNK * zoom, rel=0.2)
    assert result.summary["features"]["speed_median"]["unit"] == "body/s"


def test_a_beat_of_four_percent_of_the_trunk_keeps_its_shape_and_is_one_episode(tmp_path):
    times_s = np.arange(210) / 30
    shifts = 0.04 * TRUNK * np.interp(times_s % 0.5, (0, 0.1, 0.5), (0, 1, 0)) * (times_s > 1)
    result = analyse("pose", write(tmp_path / "a.mp4", pushed(FRAMES[0], TRUTH["left_wrist"][0], 75, shifts)))
    assert np.std(places_of(result, "left_wrist").real - shifts) < 0.1 * np.ptp(shifts)
    (episode,) = result.episodes
    assert (episode.kind, episode.frequency_hz) == ("rhythmic", pytest.approx(2, abs=0.1))
    assert episode.site in LIMB_JOINTS["left_hand"]


def test_an_infant_who_was_out_of_view_is_a_gap_and_is_found_again(tmp_path):
    sheet = cv2.blur(FRAMES[0], (301, 301))
    result = analyse(
        "pose", write(tmp_path / "a.mp4", [*FRAMES[:30], *[sheet] * 45, *(f[::-1, ::-1].copy() for f in FRAMES)])
    )
    places = places_of(result, "left_wrist")
    assert np.isnan(places[36:75]).all()
    assert np.abs(places[-45:] - (399 + 399j - TRUTH["left_wrist"][-45:])).max() < NEAR
    assert any("not recognised in" in each for each in result.summary["unmeasured"])


def test_covered_legs_are_not_measured_and_are_named(tmp_path):
    frames = [cv2.rectangle(each.copy(), (0, 250), (400, 400), (240, 240, 235), -1) for each in FRAMES[:30]]
    summary = analyse("pose", write(tmp_path / "a.mp4", frames)).summary
    trusted = {site["name"]: site["trusted_share"] for site in summary["sites"]}
    assert [trusted[f"{side}_{joint}"] for joint in ("ankle", "wrist") for side in ("left", "right")] == [0, 0, 1, 1]
    assert summary["site_features"]["left_ankle"]["speed_median"]["value"] is None
    assert "Left ankle (0%), Right ankle (0%)" in summary["unmeasured"][0]


def test_an_empty_cot_says_so_and_falls_back_to_whole_frame_motion(tmp_path):
    result = analyse(
        "pose", write(tmp_path / "a.mp4", (cv2.resize(each[300:, :80], (320, 400)) for each in FRAMES[:20]))
    )
    assert not result.table("tracks")["visible"].any()
    assert (result.summary["features_from"], result.episodes, feature(result, "active_share")) == ("whole_frame", (), 0)
    assert result.warnings[0].startswith("No infant was recognised")
    assert [figure.name for figure in PIPELINE.figures(result)] == ["signals", "heat"]


def test_a_run_repeats_exactly(clip, first):
    assert np.array_equal(analyse("pose", clip).table("tracks")["x"], first.result.table("tracks")["x"], equal_nan=True)


def test_a_correction_holds_while_the_network_differs_and_touches_no_other_joint(clip, first, monkeypatch):
    monkeypatch.delattr(run, "_follow")
    other = TRUTH["right_wrist"]
    second = revised(
        clip, first, corrections=[{"name": "left_wrist", "time_s": 1, "x": other[30].real, "y": other[30].imag}]
    )
    assert np.abs(places_of(second.result, "left_wrist") - other)[30:].max() < 2
    for joint, frames in ((each, np.s_[: 30 if each == "left_wrist" else None]) for each in JOINTS):
        assert np.array_equal(*(places_of(each.result, joint)[frames] for each in (first, second)), equal_nan=True)


def test_the_network_takes_over_where_it_agrees_again(clip, first):
    true, off = places_of(first.result, "left_wrist"), first.result.table("tracks").rows(np.arange(90 * len(JOINTS)))
    off["x"][JOINTS.index("left_wrist") :: len(JOINTS)][20:50] += 60
    wrong = Earlier(first.parameters, type(first.result)(first.result.summary, (off,)))
    mark = {"name": "left_wrist", "time_s": 20 / 30, "x": true[20].real, "y": true[20].imag}
    places = places_of(revised(clip, wrong, corrections=[mark]).result, "left_wrist")
    assert np.abs(places - true)[20:50].max() < 6
    assert np.array_equal(places[62:], true[62:])


def test_a_hidden_joint_returns_when_it_is_placed_in_a_later_version(clip, first):
    true, hidden = places_of(first.result, "nose"), {"name": "nose", "time_s": 0.5}
    second = revised(clip, first, corrections=[hidden])
    assert np.isnan(places_of(second.result, "nose")[15:]).all()
    third = revised(
        clip, second, corrections=[hidden, {"name": "nose", "time_s": 1, "x": true[30].real, "y": true[30].imag}]
    )
    assert np.isnan(places_of(third.result, "nose")[15:30]).all()
    assert np.array_equal(places_of(third.result, "nose")[50:], true[50:])
    assert (third.result.table("tracks").series("confidence", "nose")[30:] >= SURE).all()


@pytest.mark.parametrize(
    ("mark", "message"), [({"time_s": 9}, "outside the time"), ({"time_s": 1, "x": 900, "y": 5}, "outside the picture")]
)
def test_a_correction_that_is_not_in_the_video_is_refused(clip, first, mark, message):
    with pytest.raises(InputError, match=message):
        revised(clip, first, corrections=[{"name": "nose", **mark}])
