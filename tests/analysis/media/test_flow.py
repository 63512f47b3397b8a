import numpy as np
import pytest

from analysis.media import flow
from analysis.media.camera_motion import STILL, CameraWatch
from analysis.movement.camera import CameraPath
from analysis.result import Result
from analysis.synthetic.infant import InfantScene
from tests.analysis.tracking.texture import CENTRE, picture
from tests.support.filming import hand_path, moved

GREYS = [rgb[..., 1].copy() for rgb in InfantScene(seconds=3, seed=3, width=480, height=360, pace=2).frames()]


def test_any_shift_up_to_a_dozen_pixels_is_recovered():
    rng, before = np.random.default_rng(0), flow.Pyramid(picture()).levels(0)
    for shift in rng.uniform(0, 12, 30) * np.exp(2j * np.pi * rng.random(30)):
        after = flow.Pyramid(picture(shift) + np.uint8(5)).levels(0)
        (found,), _, (miss,) = flow.follow_points(before, after, np.array([CENTRE]), np.zeros(1, complex))
        assert abs(found - CENTRE - shift) < 0.1
        assert miss < 0.1


def test_points_anywhere_in_or_beyond_any_small_picture_stay_finite():
    rng = np.random.default_rng(1)
    for _ in range(30):
        pair = (
            flow.Pyramid(each).levels(0) for each in rng.integers(256, size=(2, *rng.integers(1, 40, 2)), dtype="u1")
        )
        points, guesses = rng.normal(0, 100, (2, 20, 2)) @ (1, 1j)
        assert np.isfinite(flow.follow_points(*pair, points, guesses)).all()


def path_through(greys, step=1):
    watch, path = CameraWatch(), CameraPath(0)
    for frame in range(len(greys))[::step]:
        path.put(frame, watch.look(frame / 30, greys[frame]), backwards=step < 0)
    return path


@pytest.mark.parametrize(("seed", "step"), [(0, 1), (1, 1), (2, -1)])
def test_a_trembling_hand_is_measured_to_a_fraction_of_a_pixel_beside_a_moving_infant(seed, step):
    turns, offsets = hand_path(len(GREYS), 480, seed)
    path, corners = path_through(list(map(moved, GREYS, turns, offsets)), step), np.array([60 + 60j, 420 + 300j])
    seen = turns[:, None] * corners + offsets[:, None]
    assert np.abs(seen - corners).max() > 5
    assert np.abs(path.steadied(seen) - corners).max() < 0.4
    stored = CameraPath.of(Result({}, path.tables(np.arange(len(GREYS)) / 30)), 0)
    assert stored.steadied(seen) == pytest.approx(path.steadied(seen), abs=1e-6)


@pytest.mark.parametrize("size", [(320, 240), (640, 480)])
def test_a_tripod_is_exactly_still(size):
    watch, scene = CameraWatch(), InfantScene(movement="rhythmic", seconds=2, width=size[0], height=size[1], noise=3)
    assert {watch.look(n / 30, rgb[..., 1].copy()) for n, rgb in enumerate(scene.frames())} == {STILL}
    assert watch.moves == []


def test_a_cut_is_listed_and_moves_nothing():
    other = np.random.default_rng(0).integers(256, size=(90, 120), dtype=np.uint8).repeat(4, 0).repeat(4, 1)
    path = path_through([*GREYS[:10], *[other] * 10])
    assert path.unfollowed(np.arange(20) / 30) == [(9 / 30, 11 / 30)]
    assert (path.steadied(np.full(20, CENTRE)) == CENTRE).all()
