import gzip
import json
import shutil
import tarfile
import zipfile

import nibabel as nib
import numpy as np
import pytest

from analysis.cli import main
from analysis.errors import InputError
from analysis.media import archives
from analysis.media.series import choose, find_series
from tests.support.dicom import IDENTIFIER, write_dicom

VOLUMES = np.random.default_rng(0).integers(1, 900, (20, 18, 5, 4), dtype=np.int16)


@pytest.fixture
def find(tmp_path):
    (tmp_path / "scratch").mkdir()
    return lambda path: find_series(path, tmp_path / "scratch")


def save(path, data):
    nib.Nifti1Image(data, np.diag([2.0, 2, 5, 1])).to_filename(path)
    return path


@pytest.mark.parametrize("packing", [None, "zip", "tar"])
def test_dicom_gives_its_voxels_among_stray_and_repeated_files(find, tmp_path, packing):
    files = write_dicom(folder := tmp_path / "export" / "a" / "b", VOLUMES)
    shutil.copy(files[0, 0], folder / "copy")
    (folder / "notes.txt").write_text("ward round")
    (folder / "DICOMDIR").write_bytes(bytes(128) + b"DICM")
    path = tmp_path / "export"
    header = choose(
        find(path.with_name(shutil.make_archive(path, packing, path).split("/")[-1]) if packing else path), None
    )
    assert (header.shape, header.voxel_mm, header.tr_s) == ((20, 18, 5, 4), (5.5, 5.5, 10), 1.5)
    # NIfTI counts rows upwards.
    assert np.array_equal(np.moveaxis(header.volumes(), 0, -1), VOLUMES[:, ::-1])


def test_of_several_series_one_is_chosen_by_its_number(find, tmp_path):
    for number, volumes in ((2, VOLUMES[..., :1]), (5, VOLUMES), (9, VOLUMES[..., :3])):
        write_dicom(tmp_path / "export", volumes, number)
    found = find(tmp_path / "export")
    assert choose(found, 9).shape[3] == 3
    with pytest.raises(InputError, match=r"usable ones are: 5 \(20 × 18 × 5 × 4\); 9 "):
        choose(found, None)
    with pytest.raises(InputError, match="Series 2: It is a single volume"):
        choose(found, 2)


@pytest.mark.parametrize(
    ("lost", "message"),
    [([(3, 1)], "slice 4 in 1 of 4 volumes"), ([(1, t) for t in range(4)], "slice 2 in every volume")],
)
def test_missing_slices_are_named(find, tmp_path, lost, message):
    files = write_dicom(tmp_path / "export", VOLUMES)
    for place in lost:
        files[place].unlink()
    with pytest.raises(InputError, match=message):
        find(tmp_path / "export")


@pytest.mark.parametrize("name", ["../outside", "/outside", "a/../../outside", "C:\\outside", "..\\outside"])
def test_an_archive_that_leads_outside_its_folder_is_refused(find, tmp_path, name):
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.writestr(name, "text")
    with pytest.raises(InputError, match="outside its own folder"):
        find(tmp_path / "bad.zip")
    assert not list(tmp_path.rglob("outside"))


def test_a_link_in_an_archive_is_not_followed(find, tmp_path):
    link = tarfile.TarInfo("series.nii")
    link.type, link.linkname = tarfile.SYMTYPE, str(save(tmp_path / "private.nii", VOLUMES))
    with tarfile.open(tmp_path / "link.tar", "w") as archive:
        archive.addfile(link)
    with pytest.raises(InputError, match="no DICOM or NIfTI"):
        find(tmp_path / "link.tar")


def test_an_archive_over_the_limit_is_refused_before_it_is_unpacked(find, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(2000))
    with pytest.raises(InputError, match="unpacks to more than 20 GB"):
        find(tmp_path / "large.zip")
    assert not list((tmp_path / "scratch" / "unpacked").iterdir())


def test_a_single_volume_is_refused(find, tmp_path):
    with pytest.raises(InputError, match="single volume"):
        find(save(tmp_path / "one.nii.gz", VOLUMES[..., 0]))


def test_any_damage_to_a_nifti_file_is_read_or_explained(tmp_path):
    rng, whole = np.random.default_rng(0), save(tmp_path / "whole.nii", VOLUMES).read_bytes()
    for trial in range(80):
        content = bytearray(whole)
        for at in rng.integers(0, 344, 6):
            content[at] = rng.integers(256)
        content = gzip.compress(content) if trial % 2 else content
        (tmp_path / "damaged").write_bytes(content[: None if trial % 3 else len(content) // 2])
        try:
            assert np.isfinite(choose(find_series(tmp_path / "damaged", tmp_path), None).volumes()).all()
        except InputError:
            continue


def test_probe_prints_geometry_and_no_identifier(tmp_path, capfd):
    write_dicom(tmp_path / "export", VOLUMES)
    assert main(["probe", str(tmp_path / "export")]) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out)["shape"] == [20, 18, 5, 4]
    assert IDENTIFIER not in printed.out + printed.err
