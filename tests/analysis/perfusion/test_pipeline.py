import csv
import json

import nibabel as nib
import numpy as np
import plotly.graph_objects as go
import pytest

from analysis.cli import main
from analysis.errors import InputError
from analysis.perfusion.bolus import find_bolus
from analysis.perfusion.changes import volumes_between
from analysis.perfusion.parameters import PerfusionParameters
from analysis.perfusion.phase_correlation import fit_transit, gamma_variate
from analysis.perfusion.pipeline import PIPELINE
from analysis.pipeline import Source, no_progress
from analysis.synthetic.head import HeadSeries

SHAPE = (64, 64, 20, 24)
# One on each axis, some of them in the bolus, and the first volume among them.
POSES = {
    0: (0, 0, -18, 0, 0, 0),
    3: (1, 0, 0, 0, 0, 0),
    9: (0, -1, 0, 0, 0, 0),
    10: (0, 0, 1, 0, 0, 0),
    12: (0, 0, 0, 1.2, 0, 0),
    17: (0, 0, 0, 0, -1.2, 0),
    20: (3, -2, 5, 1, 2, -2),
}


def analyse(folder, series, **options):
    series.write(folder / "series.nii")
    return PIPELINE.run([Source(folder / "series.nii")], PerfusionParameters(**options), folder, no_progress)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("head")
    HeadSeries(poses=POSES, shape=SHAPE, arrival=6).write(folder / "series.nii")
    image = nib.load(folder / "series.nii")
    image.header["descrip"] = b"Zzyzx"
    nib.Nifti1Image(np.asarray(image.dataobj), None, image.header).to_filename(folder / "named.nii.gz")
    assert main(["pwi", str(folder / "named.nii.gz"), "--correct", "--out", str(folder / "out")]) == 0
    return folder / "out"


def test_all_six_parameters_are_recovered_through_the_bolus(out):
    with (out / "confounds.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = np.array([[float(row[f"{kind}_{axis}"]) for kind in ("rot", "trans") for axis in "xyz"] for row in rows])
    found[:, :3] = np.degrees(found[:, :3])
    np.testing.assert_allclose(found, [POSES.get(index, [0] * 6) for index in range(24)], atol=0.3)
    assert (rows[0]["framewise_displacement"], rows[0]["dvars"]) == ("n/a", "n/a")
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["motion_present"], summary["corrupted_volumes"]) == (True, sorted(POSES))
    assert [summary["bolus"][key] for key in ("arrival", "peak", "end")] == pytest.approx([7, 10, 15], abs=1)


def test_only_the_corrupted_volumes_are_moved_back_and_the_geometry_stays(out):
    given, corrected = nib.load(out.parent / "named.nii.gz"), nib.load(out / "corrected.nii.gz")
    before, after, truth = given.get_fdata(), corrected.get_fdata(), HeadSeries(shape=SHAPE, arrival=6).volumes()
    assert np.array_equal(corrected.affine, given.affine)
    assert corrected.header.get_zooms() == given.header.get_zooms()
    assert np.flatnonzero((before != after).any((0, 1, 2))).tolist() == sorted(POSES)
    for index in (0, 20):
        assert np.abs(after - truth)[:, :, 2:-2, index].mean() < 0.6 * np.abs(before - truth)[:, :, 2:-2, index].mean()
    assert b"Zzyzx" not in corrected.header.binaryblock


def test_a_still_head_without_contrast_has_neither_motion_nor_bolus(tmp_path):
    result = analyse(tmp_path, HeadSeries(shape=(48, 48, 10, 10), arrival=None))
    assert (result.summary["motion_present"], result.summary["bolus"]) == (False, None)
    assert "No bolus was found" in result.warnings[0]
    assert [len(go.Figure(figure.spec).data) for figure in PIPELINE.figures(result)] == [9, 3]


def test_the_threshold_and_a_reviewer_decide_the_flags(tmp_path):
    series = HeadSeries(
        poses={2: (0, 0, 0, 1, 0, 0), 4: (0, 0, 0, 3, 0, 0), 6: (0, 0, 0, 0, 3, 0)},
        shape=(48, 48, 10, 10),
        arrival=None,
    )
    summary = analyse(
        tmp_path,
        series,
        threshold_mm=2,
        corrections=[{"volume": 4, "corrupted": False}, {"volume": 8, "corrupted": True}],
    ).summary
    assert (summary["flagged_volumes"], summary["corrupted_volumes"]) == ([4, 6], [6, 8])


@pytest.mark.parametrize("method", ["stockwell", "phase-correlation"])
def test_the_published_detectors_find_held_turns(tmp_path, method):
    poses = dict.fromkeys((2, 3, 4, 9, 10), (0, 0, -15, 0, 0, 0))
    series = HeadSeries(poses=poses, shape=(128, 128, 5, 14), arrival=None, noise=1)
    assert analyse(tmp_path, series, method=method).summary["corrupted_volumes"] == sorted(poses)


@pytest.mark.parametrize(
    ("changes", "moved"),
    [("000000", []), ("011000", [2]), ("010010", [2, 3, 4]), ("111011", [1, 2, 5]), ("000100", [4, 5, 6])],
)
def test_changes_between_neighbours_give_the_volumes_that_moved(changes, moved):
    assert volumes_between(np.array(list(changes)) == "1") == moved


def test_the_gamma_variate_fit_recovers_its_curve():
    curve = 800 - gamma_variate(np.arange(40.0), 250, 9.3, 3, 1.4)
    fitted, transit = fit_transit(curve)
    np.testing.assert_allclose(fitted, curve, atol=1)
    assert (transit[0], transit[-1]) == (11, 21)


def test_noise_a_drift_or_one_dark_volume_is_no_bolus():
    rng = np.random.default_rng(0)
    for count in rng.integers(2, 80, 50):
        signal = 800 + rng.normal(0, 3, count) - np.linspace(0, rng.uniform(0, 15), count)
        signal[rng.integers(count)] -= 200
        assert find_bolus(signal) is None


def test_a_series_with_no_head_is_refused(tmp_path):
    nib.Nifti1Image(np.zeros((32, 32, 8, 5), np.int16), np.eye(4)).to_filename(tmp_path / "empty.nii")
    with pytest.raises(InputError, match="No head"):
        PIPELINE.run([Source(tmp_path / "empty.nii")], PerfusionParameters(), tmp_path, no_progress)
