import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.media.writer import VideoWriter
from analysis.motion import cells
from analysis.synthetic.infant import InfantScene
from tests.support.movement import analyse


def film(path, seconds, centre, *, light=lambda t: 1, noise=2, size=(320, 240), rate_hz=30, crf=23):
    """A textured square, a fifth of the picture's height a side, on a textured sheet. `centre` is in heights."""
    rng, (width, height) = np.random.default_rng(0), size
    sheet, patch = (cv2.resize(rng.uniform(*levels, (n, n)), size) for levels, n in (((150, 200), 16), ((20, 110), 40)))
    y, x = np.indices((height, width))
    with VideoWriter(path, width, height, crf=crf) as writer:
        for time_s in np.arange(round(seconds * rate_hz)) / rate_hz:
            cx, cy = np.multiply(centre(time_s), height)
            moved = cv2.warpAffine(patch, np.array([[1, 0, cx - width / 2], [0, 1, cy - height / 2]]), size)
            grey = np.where(np.maximum(abs(x - cx), abs(y - cy)) < height / 10, moved, sheet) * light(time_s)
            grey = np.clip(grey + noise * rng.standard_normal(grey.shape, np.float32), 0, 255).astype(np.uint8)
            writer.write(np.dstack([grey] * 3), time_s)
    return path


def crossing(time_s):
    return 0.25 + 0.3 * time_s, 0.3


@pytest.mark.parametrize(("size", "rate_hz"), [((320, 240), 30), ((640, 480), 15)])
def test_strength_centroid_and_heat_are_those_of_the_square(tmp_path, size, rate_hz):
    result = analyse("motion", film(tmp_path / "a.mp4", 2.5, crossing, size=size, rate_hz=rate_hz))
    table, heat, height = result.table("motion").rows(slice(3, None)), result.table("heat"), size[1]
    assert np.median(table["strength"]) == pytest.approx(100 * 0.22 * 0.2 * 3 / 4, rel=0.25)
    assert table["centroid_x"] / height == pytest.approx(crossing(table["time_s"] - 1 / 30)[0], abs=0.02)
    assert table["centroid_y"] / height == pytest.approx(0.3, abs=0.02)
    assert np.abs(heat["y"][heat["moving"] > 1] / height - 0.3).max() < 0.13
    features = {name: entry["value"] for name, entry in result.summary["features"].items()}
    assert features["speed_median"] == pytest.approx(0.3 * height, rel=0.15)
    assert (features["strength_mean"], features["strength_sd"]) == pytest.approx(
        (table["strength"].mean(), 0.1), abs=0.2
    )


@pytest.mark.parametrize("light", [lambda t: 1, lambda t: 1 - 0.25 * t, lambda t: 1 if t < 1 else 0.6])
def test_noise_compression_and_light_are_not_motion(tmp_path, light):
    result = analyse("motion", film(tmp_path / "a.mp4", 2, lambda t: (0.5, 0.5), light=light, noise=5, crf=28))
    table = result.table("motion")
    assert np.nanmax(table["strength"]) < 0.05
    assert np.isnan(table["centroid_x"][table["strength"] == 0]).all()
    assert (result.summary["suggested_sites"], result.episodes) == ([], ())


def test_a_region_keeps_full_frame_coordinates_and_ignores_the_rest(tmp_path):
    path = film(tmp_path / "a.mp4", 1, crossing)
    around, below = (analyse("motion", path, roi={"x": 20, "y": y, "width": 200, "height": 100}) for y in (20, 130))
    assert np.nanmedian(around.table("motion")["centroid_y"]) == pytest.approx(72, abs=3)
    assert np.nanmax(below.table("motion")["strength"]) == 0
    with pytest.raises(InputError, match="ends before 5 s"):
        analyse("motion", path, start_s=5)


def test_a_run_through_several_parts_is_one_episode_unless_it_is_excluded(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_PART_S", 5.0)
    path = film(
        tmp_path / "a.mp4", 40, lambda t: (0.5 + 0.02 * np.sin(4 * np.pi * t), 0.5), size=(160, 120), rate_hz=15
    )
    (run,) = analyse("motion", path).episodes
    assert (run.start_s, run.end_s, run.frequency_hz) == pytest.approx((0, 40, 2), abs=0.5)
    (rest,) = analyse("motion", path, excluded=[{"start_s": 0, "end_s": 30}]).episodes
    assert rest.start_s == pytest.approx(30, abs=0.5)


def test_the_first_suggested_site_can_be_tracked_and_shows_the_rhythm(tmp_path):
    scene = InfantScene(movement="rhythmic", seconds=8, seed=2, width=320, height=240)
    scene.write(path := tmp_path / "a.mp4")
    summary = analyse("motion", path).summary
    assert summary["features"]["dominant_frequency"]["value"] == pytest.approx(scene.rhythm_hz, abs=0.1)
    site = summary["suggested_sites"][0]
    (run,) = analyse("track", path, sites=[site]).episodes
    assert run.frequency_hz == pytest.approx(scene.rhythm_hz, abs=0.1)
