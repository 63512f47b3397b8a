import numpy as np
import pytest

from tests.analysis.tracking.texture import CENTRE, follow, path_of, picture


@pytest.mark.parametrize(("degrees", "growth"), [(0, 1), (4, 1), (-3, 1.02), (0, 0.98), (15, 1)])
def test_translation_rotation_and_scale_are_recovered(degrees, growth):
    steps = np.arange(15)
    shifts, turns = steps * (0.7 - 0.4j), (growth * np.exp(1j * np.radians(degrees))) ** steps
    tracks = follow(map(picture, shifts, turns), method="rigid")
    assert np.abs(path_of(tracks) - CENTRE - shifts).max() < 0.3
    assert tracks.table()["angle"] == pytest.approx(degrees * steps, abs=1)
    assert tracks.table()["scale"] == pytest.approx(growth**steps, rel=0.025)


def test_a_feature_at_rest_is_well_conditioned():
    table = follow([picture()] * 5, method="rigid").table()
    assert table["angle"] == pytest.approx(0)
    assert table["scale"] == pytest.approx(1)
    assert table["confidence"] == pytest.approx(1)


def test_a_round_dot_is_followed_though_it_shows_no_angle():
    rows, columns = np.indices((96, 128))
    dots = [200 * np.exp(-(np.abs(columns + 1j * rows - CENTRE - shift) ** 2) / 30) for shift in range(4)]
    found = path_of(follow([np.rint(dot).astype(np.uint8) for dot in dots], method="rigid"))
    assert np.abs(found - CENTRE - np.arange(4)).max() < 0.1
