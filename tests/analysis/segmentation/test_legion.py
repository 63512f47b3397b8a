import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.segmentation.block_matching import paper_network
from analysis.segmentation.legion import find_segments
from analysis.segmentation.oscillators import oscillate
from analysis.synthetic.dots import STIMULI, dot_frames
from tests.support.movement import analyse


def segmented(name, seed):
    network, _ = paper_network(dot_frames(STIMULI[name], seed), 0.35)
    return network, find_segments(network, 0.4)


def folder_of(frames, folder):
    folder.mkdir()
    for index, frame in enumerate(frames):
        cv2.imwrite(str(folder / f"{index}.png"), frame)
    return folder


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", STIMULI)
def test_each_surface_of_the_papers_stimuli_is_one_segment(name, seed):
    network, segments = segmented(name, seed)
    assert len(segments) == len(STIMULI[name])
    for surface in STIMULI[name]:
        (cells,) = [cells for layer, cells in segments if tuple(network.velocities[layer]) == surface.velocity]
        assert (cells & surface.mask()).sum() / (cells | surface.mask()).sum() > 0.7


@pytest.mark.parametrize("name", ["squares", "overlap", "blank wall"])
def test_the_oscillators_fall_into_the_segments_of_the_fast_form(name):
    network, segments = segmented(name, 0)
    run = oscillate(network, 0.4, segments, lambda: None)
    assert min(run.agreement(each) for each in segments) > 0.95
    firing = run.activity[:, -len(run.times) // 3 :] > 0
    assert firing.any(1).all()
    assert firing.sum(0).max() == 1


def test_dots_that_are_new_in_every_frame_make_no_segment():
    frames = np.uint8(255) * (np.random.default_rng(0).random((3, 64, 64)) < 0.35)
    assert find_segments(paper_network(frames, 0.35)[0], 0.4) == []


def test_video_gives_each_patch_its_place_and_velocity(tmp_path):
    rng = np.random.default_rng(0)
    sheet, *patches = (cv2.resize(rng.uniform(40, 220, (n // 5, n // 5)), (n, n)) for n in (320, 80, 80))
    moving, frames = [((40, 50), (5, -2)), ((190, 170), (-1, 2))], []
    for step in range(-1, 2):
        picture = sheet.copy()
        for patch, ((x, y), (vx, vy)) in zip(patches, moving, strict=True):
            picture[y + step * vy :, x + step * vx :][:80, :80] = patch
        frames.append((picture + rng.normal(0, 2, picture.shape)).astype(np.uint8))
    result = analyse("segment", folder_of(frames, tmp_path / "in"), frame=1, oscillators=False)
    found = np.load(result.files["segments.npz"])
    assert len(found["masks"]) == 2
    for (x, y), velocity in moving:
        best = found["masks"][:, y : y + 80, x : x + 80].mean((1, 2)).argmax()
        assert found["masks"][best].sum() == pytest.approx(6400, rel=0.3)
        assert found["velocity"][best] == pytest.approx(velocity, abs=1)


def sliding_patches(folder, steps):
    """Two patches on a sheet, which are `steps` px along in each frame."""
    rng = np.random.default_rng(0)
    sheet, patch = (cv2.resize(rng.uniform(40, 220, (n // 5, n // 5)), (n, n)) for n in (320, 80))
    frames = [sheet.copy() for _ in steps]
    for frame, step in zip(frames, steps, strict=True):
        frame[40:120, 40 + step : 120 + step] = frame[200:280, 40 + step : 120 + step] = patch
    return folder_of([frame.astype(np.uint8) for frame in frames], folder)


def test_a_masked_part_has_no_segment(tmp_path):
    mask = {"x": 20, "y": 180, "width": 140, "height": 120}
    result = analyse("segment", sliding_patches(tmp_path / "in", range(0, 9, 3)), oscillators=False, masks=[mask])
    assert list(result.table("segments")["y"]) == [pytest.approx(80, abs=10)]
    assert result.summary["masks"] == [mask]


def test_slow_motion_is_matched_over_a_real_thirtieth_of_a_second(tmp_path):
    folder = sliding_patches(tmp_path / "in", np.arange(9) // 2)
    rate_hz = analyse("segment", folder, frame=4, oscillators=False).summary["rate_hz"]
    summary = analyse("segment", folder, oscillators=False, capture_fps=120).summary
    assert (summary["slow_motion"], summary["frames"]) == (pytest.approx(120 / rate_hz), 1)
    assert summary["velocities"] == [pytest.approx([0.5, 0], abs=0.15)] * 2


def test_a_frame_without_neighbours_is_refused(tmp_path):
    with pytest.raises(InputError, match="1 before and the 1 after"):
        analyse("segment", folder_of(dot_frames(STIMULI["squares"]), tmp_path / "in"), frame=2)
