"""Sites placed on any frame, corrections, excluded stretches, and the warnings about clicks and the camera."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.media import reading
from analysis.pipeline import Earlier, Source, no_progress
from analysis.synthetic.infant import InfantScene
from analysis.tracking import run
from analysis.tracking.parameters import TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.pipeline import PIPELINE
from analysis.tracking.texture import has_texture
from tests.analysis.tracking.texture import CENTRE, picture

SCENE = InfantScene(movement="rhythmic", seconds=2, width=400, height=360)
TRUTH = SCENE.truth()


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    SCENE.write(path := tmp_path_factory.mktemp("scene") / "clip.mp4")
    return path


def mark(name, frame, on=None):
    x, y, _ = TRUTH[on or name][frame]
    return {"name": name, "x": x, "y": y, "time_s": frame / 30}


def track(path, earlier=None, **options):
    parameters = TrackParameters(**{"sites": [mark("right_hand", 0), mark("left_foot", 0)], **options})
    return Earlier(parameters, PIPELINE.run([Source(path, earlier=earlier)], parameters, path.parent, no_progress))


def error(done, name, on=None):
    table = done.result.table("tracks")
    return np.hypot(*(table.series(column, name) - TRUTH[on or name][:, axis] for axis, column in enumerate("xy")))


@pytest.mark.parametrize("method", ["auto", "klt", "block-fir"])
def test_sites_are_followed_both_ways_from_their_own_frames(clip, method, monkeypatch):
    monkeypatch.setattr(reading, "_BLOCK_BYTES", 1)
    done = track(clip, sites=[mark("right_hand", 31), mark("left_foot", 59)], method=method)
    assert max(error(done, name).max() for name in ("right_hand", "left_foot")) < (5 if "block" in method else 2.5)
    assert error(done, "right_hand")[31] < 1e-3


def test_a_correction_holds_from_its_frame_until_the_next(clip):
    hidden = {"name": "right_hand", "time_s": 20 / 30}
    done = track(clip, corrections=[mark("right_hand", 40, on="left_hand"), hidden])
    assert error(done, "right_hand")[:20].max() < 1
    assert np.isnan(error(done, "right_hand")[20:40]).all()
    assert error(done, "right_hand", on="left_hand")[40:].max() < 1
    (doubt,) = done.result.table("doubts").records()
    assert doubt == {
        "start_s": pytest.approx(20 / 30, abs=1e-5),
        "end_s": 1.3,
        "site": "right_hand",
        "reason": "marked_hidden",
    }


def test_a_correction_before_the_placement_overrides_the_way_back(clip):
    done = track(clip, sites=[mark("right_hand", 40)], corrections=[mark("right_hand", 20, on="left_hand")])
    assert error(done, "right_hand", on="left_hand")[20:40].max() < 1
    assert np.delete(error(done, "right_hand"), np.s_[20:40]).max() < 1


def test_a_revision_reads_only_from_the_correction_and_keeps_the_rest(clip, monkeypatch):
    first, read, pictures = track(clip), [], run.watched
    monkeypatch.setattr(run, "watched", lambda *given: (read.append(e[0]) or e for e in pictures(*given)))
    second = track(clip, first, corrections=[mark("right_hand", 45, on="left_hand")])
    assert read == list(range(45, 60))
    assert np.array_equal(error(second, "left_foot"), error(first, "left_foot"))
    assert np.array_equal(error(second, "right_hand")[:45], error(first, "right_hand")[:45])
    assert error(second, "right_hand", on="left_hand")[45:].max() < 1


def test_measures_leave_out_an_excluded_stretch(clip):
    whole = track(clip)
    calm = track(clip, whole, excluded=[{"start_s": 0.3, "end_s": 1.7}]).result
    assert calm.summary["sites"][0]["peak_speed_px_s"] < whole.result.summary["sites"][0]["peak_speed_px_s"] / 4
    table = calm.table("tracks")
    assert np.flatnonzero(table.series("excluded", "right_hand")).tolist() == list(range(9, 51))
    assert np.array_equal(np.isnan(table["speed"]), table["excluded"])
    assert not np.isnan(table["x"]).any()


def test_with_everything_excluded_there_are_no_figures(clip):
    summary = track(clip, excluded=[{"start_s": 0, "end_s": 9}]).result.summary
    assert dict(PIPELINE.facts(summary))["Left foot"] == "No figures: every frame is excluded"


@pytest.mark.parametrize("options", [{"start_s": 1}, {"corrections": [{"name": "left_foot", "time_s": 9}]}])
def test_a_mark_outside_the_time_range_is_refused(clip, options):
    with pytest.raises(InputError, match="outside the time that is tracked"):
        track(clip, **options)


def test_a_plain_patch_and_a_lone_edge_have_too_little_texture():
    noise = np.random.default_rng(0).normal(100, 3, picture().shape)
    edge = noise + 80 * (np.indices(noise.shape)[1] > 60)
    assert [has_texture(Picture(each.astype(np.uint8)), CENTRE) for each in (noise, edge, picture())] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("scene", "shift"),
    [
        (InfantScene(seconds=4, camera_shift=8), 8),
        (InfantScene(seconds=4, dimming=0.6, passing_arm_s=3, noise=4), 0),
    ],
)
def test_a_moving_camera_is_told_from_a_busy_scene(tmp_path, scene, shift):
    scene.write(tmp_path / "clip.mp4")
    result = track(tmp_path / "clip.mp4", sites=[{"name": "chest", "x": 320, "y": 200}], method="klt").result
    assert (result.summary["camera_moved"], result.summary["camera_moves"]) == (bool(shift), [])
    if shift:
        table = result.table("tracks")
        assert (table["x"] - table["steady_x"])[[55, 80, -1]] == pytest.approx([0, shift, shift], abs=0.2)
