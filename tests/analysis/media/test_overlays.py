import cv2
import numpy as np
import pytest

from analysis.media.overlays import find_overlays
from analysis.media.video import Video
from analysis.region import Region
from analysis.synthetic.infant import InfantScene
from tests.support.filming import feature, shaken, write
from tests.support.movement import analyse

STILL = list(InfantScene(movement="still", seconds=3, width=480, height=360).frames())


def stamped(frames, text, corner, colour=(255,) * 3, scale=0.5, thickness=1):
    return [
        cv2.putText(each.copy(), text(n / 30), corner, 0, scale, colour, thickness) for n, each in enumerate(frames)
    ]


@pytest.mark.parametrize(
    ("text", "corner", "look"),
    [
        (lambda t: f"2026-03-04 11:58:{17 + t:06.3f}", (8, 20), {"thickness": 2}),
        (lambda t: f"COT 2  23:59:{int(48 + t)}", (310, 350), {"colour": (0, 0, 0)}),
        (
            lambda t: f"04/03/26 7:05:{int(18 + t)} PM",
            (6, 345),
            {"colour": (255, 255, 0), "scale": 0.7, "thickness": 2},
        ),
    ],
)
def test_a_clock_on_a_still_picture_is_no_activity(tmp_path, text, corner, look):
    result = analyse("motion", write(tmp_path / "a.mp4", stamped(STILL, text, corner, **look)))
    (overlay,) = result.summary["overlays"]
    assert overlay["y"] < corner[1] - 5 < overlay["y"] + overlay["height"]
    assert feature(result, "active_share") == 0


def test_a_caption_is_an_overlay_only_if_it_would_show_as_movement(tmp_path):
    for frames, count in ((STILL, 0), (shaken(STILL), 1)):
        path = write(tmp_path / "a.mp4", stamped(frames, lambda t: "WARD 4 COT 12", (8, 20), (0, 0, 0)))
        assert len(find_overlays(Video(path), 0)) == count


def test_an_infant_in_stripes_is_no_overlay(tmp_path):
    InfantScene(seconds=3, pace=2).write(tmp_path / "a.mp4")
    assert find_overlays(Video(tmp_path / "a.mp4"), 0) == []


def test_a_mask_hides_whatever_moves_in_it_and_nothing_else(tmp_path):
    frames = [cv2.circle(each.copy(), (40 + n % 20, 300), 15, (200, 0, 0), -1) for n, each in enumerate(STILL[:30])]
    path, mask = write(tmp_path / "a.mp4", frames), Region(x=-10, y=275, width=100, height=50)
    assert [feature(analyse("motion", path, masks=masks), "active_share") for masks in ([], [mask])] == [100, 0]
    plain, masked = (next(Video(path, masks=masks).read()).rgb() for masks in ([], [mask]))
    assert (masked[275:325, :90] == 128).all()
    assert np.array_equal(masked[:275], plain[:275])
