from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.media.clock import Clock


def times_s(stamps_s):
    clock = Clock(rate_hz=1)
    return [clock.tick(stamp, following) / 1e6 for stamp, following in pairwise([*stamps_s, None])]


@pytest.mark.parametrize(
    ("stamps_s", "expected"),
    [
        pytest.param([7, 8, 8.5, 60], [0, 1, 1.5, 53], id="uneven"),
        pytest.param([None, None, None], [0, 1, 2], id="all missing"),
        pytest.param([None, 5, 7, None, None], [0, 1, 3, 5, 7], id="missing at the ends"),
        pytest.param([0, 1, None, 3], [0, 1, 2, 3], id="one missing"),
        pytest.param([0, 1, 1, 2, 3], [0, 1, 1.5, 2, 3], id="repeated"),
        pytest.param([0, 0, 0, 0], [0, 1, 2, 3], id="stuck"),
        pytest.param([0, 1, 900, 3, 4], [0, 1, 2, 3, 4], id="one far ahead"),
        pytest.param([50, 51, 2, 53, 54], [0, 1, 2, 3, 4], id="one far behind"),
        pytest.param([50, 51, 0, 1, 3], [0, 1, 2, 3, 5], id="clock reset"),
        pytest.param([0, 1, 90_000, 90_001], [0, 1, 2, 3], id="clock set forward"),
    ],
)
def test_good_timestamps_are_kept_and_bad_ones_estimated(stamps_s, expected):
    assert times_s(stamps_s) == expected


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(st.none() | st.floats(-1e9, 1e9) | st.floats(0, 1e-3), min_size=1, max_size=40))
def test_times_rise_from_zero_whatever_the_timestamps(stamps_s):
    times = times_s(stamps_s)
    assert times[0] == 0
    assert (np.diff(times) > 0).all()
