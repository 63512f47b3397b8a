import csv
import hashlib
import json
import subprocess
import sys

import cv2
import pytest

from analysis.cli import main
from analysis.export.provenance import code_version
from analysis.synthetic.infant import InfantScene

SCENE = InfantScene(seconds=0.4, width=240, height=220)
SITE = ["--site", "chin=120,64"]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "Baby Example.mp4"
    SCENE.write(path)
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def track(path, out, *words):
    return main(["track", str(path), "--out", str(out), *words])


def test_probe_prints_only_json(clip, capsys):
    assert main(["probe", str(clip)]) == 0
    printed = capsys.readouterr()
    facts = json.loads(printed.out)
    assert (facts["width"], facts["height"], facts["frames"], printed.err) == (240, 220, 12, "")


def test_track_writes_the_table_the_summary_and_the_report(clip, out):
    assert track(clip, out, *SITE, "--site", "a=b,c=120,100", "--method", "block-fir", "--block-size", "11") == 0
    assert sorted(file.name for file in out.iterdir()) == [
        "doubts.csv",
        "features.csv",
        "report.html",
        "summary.json",
        "tracks.csv",
        "unmeasured.csv",
    ]
    rows = list(csv.reader((out / "tracks.csv").read_text().splitlines()))
    assert rows[0] == ["frame", "time_s", "site", "x", "y", "visible", "confidence", "speed", "excluded"]
    assert rows[2][:7] == ["0", "0.000000", "a=b,c", "120.00", "100.00", "1", "1.000"]
    summary = json.loads((out / "summary.json").read_text())
    assert summary["input_sha256"] == hashlib.sha256(clip.read_bytes()).hexdigest()
    assert (summary["parameters"]["block_size"], summary["version"], summary["episodes"]) == (11, code_version(), [])
    assert not any(clip.stem in file.read_text("utf-8") for file in out.iterdir())


def test_a_folder_of_images_is_a_video(tmp_path, out):
    (tmp_path / "images").mkdir()
    for number, frame in enumerate(SCENE.frames()):
        cv2.imwrite(str(tmp_path / "images" / f"{number}.png"), frame)
    assert track(tmp_path / "images", out, *SITE) == 0
    assert json.loads((out / "summary.json").read_text())["frames"] == 12


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "required: --site"),
        (["--site", "chin"], "NAME=X,Y"),
        (["--site", "chin=1,2,3,4"], "NAME=X,Y[,TIME_S]"),
        (["--site", "chin=1,2,3"], "outside the time"),
        (["--site", "chin=1,2", "--correction", "chin=0.1,5"], "NAME=TIME_S[,X,Y]"),
        (["--site", "chin=1,2", "--excluded", "2,1"], "after the start"),
        ([*SITE, "--site", "toe=1,up"], "--site number 2, Y: This must be a valid number"),
        (["--site", "chin=900,2"], "outside the picture"),
        ([*SITE, *SITE], "its own name"),
        ([*SITE, "--method", "magic"], "invalid choice"),
        ([*SITE, "--start-s", "-1"], "--start-s: This must be greater than or equal to 0"),
        ([*SITE, "--start-s", "1e300"], "earlier start"),
        ([*SITE, "--decay", "0.5"], "only with --method block-multiframe or block-fir"),
    ],
)
def test_bad_flags_get_one_message_and_leave_nothing(clip, out, capsys, words, complaint):
    assert track(clip, out, *words) == 2
    printed = capsys.readouterr()
    assert complaint in printed.err
    assert (printed.out, printed.err.count("\n"), out.exists()) == ("", 1, False)


def test_a_missing_video_and_an_unusable_folder_are_refused(clip, out, capsys):
    assert track(clip.with_name("absent.mp4"), out, *SITE) == 2
    assert "does not exist" in capsys.readouterr().err
    assert track(clip, clip, *SITE) == 2
    assert "--out cannot be used" in capsys.readouterr().err


def test_a_result_is_replaced_only_on_request_and_only_by_a_whole_one(clip, out):
    track(clip, out, *SITE)
    first = (out / "tracks.csv").read_text()
    assert track(clip, out, "--site", "other=120,100") == 2
    assert track(clip, out, "--site", "other=900,100", "--overwrite") == 2
    assert (out / "tracks.csv").read_text() == first
    assert track(clip, out, "--site", "other=120,100", "--overwrite") == 0
    assert "other" in (out / "tracks.csv").read_text()


def test_help_gives_units_and_defaults(capsys):
    assert main(["track", "--help"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert all(part in text for part in ("--site NAME=X,Y", "Block size (px).", "Default: 15."))


def test_a_terminal_gets_a_progress_bar(clip, out, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    track(clip, out, *SITE)
    assert "Limb tracking:   0%" in capsys.readouterr().err


@pytest.mark.parametrize(("extra", "unwanted"), [([], "django plotly"), (["--help"], "av cv2 numba")])
def test_a_command_imports_only_what_it_uses(clip, out, extra, unwanted):
    script = "import sys; from analysis.cli import main; assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    command = [sys.executable, "-c", script, "track", clip, "--out", out, *SITE, *extra]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1].split()
    assert not set(unwanted.split()) & set(loaded)
