import re
import shutil
from pathlib import Path

from analysis.export import provenance
from analysis.export.provenance import code_version, describe_parameters
from analysis.tracking.parameters import Site, TrackParameters

SITES = [Site(name="left_hand", x=1.5, y=2), Site(name="my_knee", x=3, y=4)]


def test_parameters_are_described_with_their_titles_labels_and_units():
    described = dict(describe_parameters(TrackParameters(sites=SITES, method="block-fir", end_s=12345.678)))
    assert described["Sites"] == "Left hand at (1.5, 2) px; my_knee at (3, 4) px"
    assert described["Method"] == "Block matching, FIR update"
    assert (described["End"], described["Block size"]) == ("12345.678 s", "15 px")


def test_parameters_that_are_unset_or_have_no_effect_are_left_out():
    described = dict(describe_parameters(TrackParameters(sites=SITES, method="klt")))
    assert "Feature size" in described
    assert not {"Block size", "End"} & set(described)


def test_the_version_follows_the_sources_and_not_their_folder(tmp_path, monkeypatch):
    version = code_version()
    assert re.fullmatch(r"\d+\.\d+\.\d+\+[0-9a-f]{10}", version)
    copy = shutil.copytree(Path(provenance.__file__).parents[1], tmp_path / "analysis")
    monkeypatch.setattr(provenance, "__file__", str(copy / "export" / "provenance.py"))
    assert code_version.__wrapped__() == version
    (copy / "errors.py").write_text("changed = True\n")
    assert code_version.__wrapped__() != version
