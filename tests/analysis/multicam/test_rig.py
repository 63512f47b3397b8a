import contextlib
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.multicam.markers.geometry import epipolar_distance, fundamental, triangulate
from analysis.multicam.rig import Rig
from analysis.synthetic.cameras import cot_rig

RIG = cot_rig()
TEXT = RIG.to_toml()


def test_the_file_has_aniposes_layout():
    tables = tomllib.loads(TEXT)
    assert list(tables) == ["cam_0", "cam_1", "cam_2", "metadata"]
    assert set(tables["cam_0"]) == {"name", "size", "matrix", "distortions", "rotation", "translation"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_it_reads_the_same_however_it_was_saved(encoding, ending):
    assert Rig.from_toml(TEXT.replace("\n", ending).encode(encoding)) == RIG


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rotation", "turn", r"\[cam_0\] has no “rotation”"),
        ('"cam2"', '"CAM1"', "same name"),
        ("640", "-1", "camera 0, size"),
        ("[cam_1]", "[cam_1]\nfisheye = true", "fisheye"),
        ("[cam_1]", "[cam_1", "not valid TOML"),
        ("0.03", "nan", "camera 0, distortions"),
        ("[metadata]", "[metadata]\nx = " + "[" * 5000, "nests"),
    ],
)
def test_a_faulty_file_is_refused_with_its_fault(old, new, message):
    with pytest.raises(InputError, match=message):
        Rig.from_toml(TEXT.replace(old, new, 1).encode())


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text('[]"=.,-e019 \nabc{}', max_size=6))
def test_a_damaged_file_gives_a_usable_rig_or_a_message(start, length, text):
    with contextlib.suppress(InputError):
        rig = Rig.from_toml((TEXT[:start] + text + TEXT[start + length :]).encode()).in_millimetres("mm")
        assert Rig.from_toml(rig.to_toml().encode()) == rig


def test_metres_are_noticed_and_converted():
    metres = Rig(
        cameras=[
            each.model_copy(update={"translation": tuple(np.divide(each.translation, 1000))}) for each in RIG.cameras
        ]
    )
    with pytest.raises(InputError, match="Give the unit"):
        metres.in_millimetres("mm")
    assert metres.in_millimetres("m").baselines()[0][2] == pytest.approx(RIG.baselines()[0][2])


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.tuples(*[st.floats(-200, 200)] * 3), st.integers(0, 9))
def test_a_projected_point_is_triangulated_back(point, seed):
    cameras = cot_rig(seed).cameras
    pixels = np.array([each.undistort(each.project(np.array([point])))[0] for each in cameras])
    assert epipolar_distance(fundamental(*cameras[:2]), *pixels[0], *pixels[1]) < 0.01
    pixels[seed % 3] = np.nan
    found, error = triangulate(np.array([each.projection for each in cameras]), pixels)
    assert np.abs(found - point).max() < 0.02
    assert error < 0.01
