"""The default tracker, on scenes whose truth is exact."""

import cv2
import numpy as np
import pytest

from analysis.synthetic.infant import InfantScene
from analysis.synthetic.rolling import RollingLimbScene
from analysis.tracking.picture import Picture
from tests.analysis.tracking.texture import CENTRE, follow, path_of, picture


def coloured(rgb):
    luma, v, u = cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb))
    half = [cv2.resize(plane, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for plane in (u, v)]
    return Picture(cv2.convertScaleAbs(luma, alpha=219 / 255, beta=16), tuple(half))


def errors(scene, site, change=lambda index, rgb: rgb, **options):
    """The distance from the truth on each frame, NaN where the site was called hidden; and the true visibility."""
    x, y, visible = scene.truth()[site].T
    pictures = [coloured(change(index, rgb)) for index, rgb in enumerate(scene.frames())]
    return np.abs(path_of(follow(pictures, complex(x[0], y[0]), **options)) - x - 1j * y), visible == 1


def test_sub_pixel_moves_turns_and_growth_do_not_drift():
    steps = np.sin(np.linspace(0, 4 * np.pi, 80))
    shifts, turns = (9.3 + 4.1j) * steps, (1 + 0.1 * steps) * np.exp(0.7j * steps)
    found = path_of(follow(map(picture, shifts, turns)))
    assert np.abs(found - CENTRE - shifts).max() < 0.25


def test_the_skin_is_followed_as_a_limb_rolls():
    scene = RollingLimbScene(seconds=4, seed=2, width=320, height=200, roll_deg=35)
    assert errors(scene, "wrist", limb_width=28)[0].max() < 2
    assert np.nanmax(errors(scene, "wrist", method="rigid")[0]) > 4


def test_dark_skin_is_followed_as_the_light_drops():
    assert errors(InfantScene(seconds=2, seed=5, skin="dark", dimming=0.6), "left_hand")[0].max() < 1.5


def test_a_blurred_jerk_is_followed():
    assert errors(InfantScene(movement="jerks", seconds=1.2, seed=6, exposure=0.6), "right_hand")[0].max() < 3


def test_a_grey_recording_is_followed():
    def infrared(index, rgb):
        return cv2.cvtColor(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)

    assert errors(InfantScene(seconds=2, seed=7), "left_foot", infrared)[0].max() < 1.5


@pytest.mark.parametrize("site", ["right_hand", "left_foot"])
def test_a_site_under_a_passing_arm_is_a_gap_and_is_found_again(site):
    error, visible = errors(InfantScene(seconds=3, seed=8, passing_arm_s=2.5), site)
    assert not visible.all()
    assert np.isnan(error[~visible]).mean() > 0.8
    assert np.nanmax(error) < 4
    assert error[-5:].max() < 1


def test_the_other_foot_is_not_taken_for_a_covered_one():
    scene = InfantScene(seconds=3, seed=9)
    x, y, _ = scene.truth()["left_foot"][10].astype(int)

    def blanket(index, rgb):
        return cv2.rectangle(rgb, (x - 55, y - 80), (x + 90, y + 80), (250, 250, 250), -1) if 10 <= index < 75 else rgb

    error, _ = errors(scene, "left_foot", blanket)
    assert np.isnan(error[10:75]).all()
    assert error[-1] < 1


def test_a_site_that_slowly_changes_its_look_is_followed_with_less_confidence():
    shares, shifts = np.linspace(0, 1, 40), np.linspace(0, 12, 40)
    pictures = [
        cv2.addWeighted(picture(at), 1 - share, picture(at, seed=1), share, 0)
        for share, at in zip(shares, shifts, strict=True)
    ]
    tracks = follow(pictures)
    assert abs(path_of(tracks)[-1] - CENTRE - 12) < 4
    assert tracks.table()["confidence"][-1] < 0.99 < tracks.table()["confidence"][1]


def test_a_site_is_followed_up_to_the_border_and_found_when_it_comes_back():
    shifts = -2.0 * np.concatenate([np.arange(20), np.arange(20)[::-1]])
    error = np.abs(path_of(follow(map(picture, shifts), 25 + 45j)) - (25 + 45j) - shifts)
    assert error[:11].max() < 0.5
    assert np.isnan(error[14:26]).all()
    assert error[-4:].max() < 0.5
