import numpy as np
import pytest

from tests.analysis.tracking.texture import CENTRE, follow, path_of, picture


@pytest.mark.parametrize("seed", range(4))
def test_a_sub_pixel_walk_is_recovered(seed):
    shifts = np.cumsum([0, *np.random.default_rng(seed).uniform(-2, 2, (12, 2)) @ (1, 1j)])
    found = path_of(follow([picture(shift, seed=seed) for shift in shifts], method="klt"))
    assert np.abs(found - CENTRE - shifts).max() < 0.15


def test_the_pyramid_catches_a_jump_that_one_level_cannot():
    pictures = [picture(), picture(19.5 - 8j)]
    assert abs(path_of(follow(pictures, method="klt"))[1] - (CENTRE + 19.5 - 8j)) < 0.1
    assert np.isnan(path_of(follow(pictures, method="klt", pyramid_levels=0))[1])


def test_it_reports_no_angle_or_scale():
    table = follow([picture()] * 2, method="klt").table()
    assert "angle" not in table
    assert "scale" not in table
