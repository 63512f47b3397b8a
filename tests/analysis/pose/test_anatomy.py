import numpy as np
import pytest

from analysis.movement.body import Body
from analysis.pose.anatomy import measure_body, with_anatomy
from analysis.tracking.tracks import Tracks

TIMES_S = np.arange(60) / 30
BEND = np.linspace(40, 170, 60)
AT_REST = {
    "left_shoulder": 30 - 100j,
    "right_shoulder": -30 - 100j,
    "left_hip": 20,
    "right_hip": -20,
    "left_elbow": 90 - 100j,
    "left_wrist": 90 - 100j - 50 * np.exp(1j * np.radians(BEND)),
}


@pytest.mark.parametrize("is_prone", [False, True])
def test_size_angles_and_places_on_the_trunk_do_not_depend_on_how_the_body_lies(is_prone):
    rng = np.random.default_rng(0)
    for zoom in rng.uniform(0.3, 5, 10):
        turns, offsets = zoom * np.exp(1j * rng.uniform(0, 7, 60)), rng.normal(0, 300, (60, 2)) @ (1, 1j)
        paths = {name: turns * (np.conj(at) if is_prone else at) + offsets for name, at in AT_REST.items()}
        tracks = Tracks.of(tuple(paths), 0, TIMES_S, np.column_stack(list(paths.values())), np.ones((60, len(paths))))
        assert measure_body(tracks) == pytest.approx(300 * zoom, rel=1e-4)
        table = with_anatomy(tracks.table(), paths, Body(300 * zoom, "px", True))
        assert table.series("joint_angle", "left_elbow") == pytest.approx(BEND)
        assert table.series("trunk_x", "left_elbow") == pytest.approx(90 / 300)
        assert table.series("trunk_y", "left_elbow") == pytest.approx(50 / 300)
        assert np.isnan(table.series("joint_angle", "left_wrist")).all()
