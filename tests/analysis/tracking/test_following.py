import numpy as np
import pytest

from analysis.errors import InputError
from analysis.tracking.tracks import Loss
from tests.analysis.tracking.texture import CENTRE, HEIGHT, METHODS, WIDTH, follow, path_of, picture

each_method = pytest.mark.parametrize("method", METHODS)
BLANK = np.full((HEIGHT, WIDTH), 90, np.uint8)


@each_method
@pytest.mark.parametrize(("corner", "inward"), [(0j, 1 + 1j), (complex(WIDTH - 1, HEIGHT - 1), -1 - 1j)])
def test_a_site_in_a_corner_is_followed(method, corner, inward):
    shifts = np.arange(6) * inward
    assert np.abs(path_of(follow(map(picture, shifts), corner, method=method)) - corner - shifts).max() < 0.2


@each_method
def test_a_site_that_leaves_the_picture_has_no_position_from_then_on(method):
    tracks = follow([picture(-3 * step) for step in range(12)], 10 + 45j, method=method)
    table = tracks.table()
    assert table["x"][:4] == pytest.approx([10, 7, 4, 1], abs=0.2)
    assert np.isnan([table[column][4:] for column in ("x", "y", "speed")]).all()
    assert not table["visible"][4:].any()
    assert not table["confidence"][4:].any()
    assert tracks.losses == {"spot": Loss(4 / 30, "left_picture")}


@each_method
def test_a_site_with_no_texture_is_lost_at_once(method):
    assert follow([BLANK] * 3, method=method).losses == {"spot": Loss(1 / 30, "no_texture")}


@each_method
def test_a_blank_frame_is_a_gap_and_tracking_resumes(method):
    tracks = follow([picture(), picture(1), BLANK, picture(3)], method=method)
    assert tracks.table()["visible"].tolist() == [1, 1, 0, 1]
    assert abs(path_of(tracks)[3] - CENTRE - 3) < 0.1
    assert not tracks.losses


@each_method
def test_a_site_covered_for_over_a_second_stays_lost(method):
    cover = np.random.default_rng(0).integers(256, size=BLANK.shape, dtype=np.uint8)
    tracks = follow([picture(), *[cover] * 4, picture()], rate_hz=2, method=method)
    assert tracks.table()["visible"].tolist() == [1, 0, 0, 0, 0, 0]
    assert tracks.losses == {"spot": Loss(0.5, "no_match")}


@each_method
def test_confidence_falls_as_noise_rises(method):
    noise = np.random.default_rng(0).normal(size=BLANK.shape)
    noisy = [np.clip(picture() + level * noise, 0, 255).astype(np.uint8) for level in (0, 4, 12)]
    clean, light, heavy = (follow([picture(), each], method=method).table()["confidence"][1] for each in noisy)
    assert 1 >= clean > light > heavy > 0.5


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_any_small_picture_gives_positions_inside_it_or_none(method):
    rng = np.random.default_rng(1)
    for _ in range(25):
        height, width = rng.integers(1, 40, 2)
        start = complex(rng.uniform(-0.5, width - 0.5), rng.uniform(-0.5, height - 0.5))
        pictures = rng.integers(256, size=(5, height, width), dtype=np.uint8)
        table = follow(pictures, start, method=method, min_confidence=0).table()
        inside = (abs(table["x"] - (width - 1) / 2) <= width / 2) & (abs(table["y"] - (height - 1) / 2) <= height / 2)
        assert np.array_equal(inside, table["visible"])
        assert ((table["confidence"] >= 0) & (table["confidence"] <= 1)).all()


def test_a_site_outside_the_picture_is_refused():
    with pytest.raises(InputError, match=r"outside the picture.*\(127, 95\)"):
        follow([picture()], 128 + 5j)
