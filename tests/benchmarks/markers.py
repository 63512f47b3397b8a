"""Calibration and both marker chains on synthetic sessions, and the cost of a 15-minute one."""

from dataclasses import replace

import numpy as np

from analysis.multicam.calibration.pipeline import PIPELINE as CALIBRATE
from analysis.multicam.rig import Rig
from analysis.pipeline import no_progress
from analysis.synthetic.cameras import BoardScene
from analysis.synthetic.markers import MarkerScene
from tests.benchmarks.measuring import DECODE, NEOWEB, best_of, looped, print_table
from tests.support.rig import film, score, track_markers

# The thesis's chain lags by centimetres, so a point still counts as its dot's at this distance.
_WITHIN_MM = 25


def run(folder, seed):
    print_table("Calibration", ["Scene", "Focal error", "Baseline error", "RMS (px)"], _calibrations(folder, seed))
    print_table("15 minutes from three cameras", ["", "Seconds", "Peak MB"], _long_session(folder, seed))
    header = [
        "Session",
        "Chain",
        "Dots found",
        "In one trajectory",
        "Error (mm)",
        "Error (px)",
        "Trajectories",
        "Length",
    ]
    print_table("Markers", header, _chains(folder, seed))


def _calibrations(folder, seed):
    for each in range(seed, seed + 3):
        scenes, sources = film(BoardScene(seconds=12, seed=each), folder, rates_hz=(10, 10, 10))
        result = CALIBRATE.run(sources, CALIBRATE.parameters(board="7x6", square_mm=45), folder, no_progress)
        found, true = Rig.from_file(result.files["calibration.toml"]), scenes[0].rig
        focal = max(abs(a.focal_px / b.focal_px - 1) for a, b in zip(found.cameras, true.cameras, strict=True))
        baseline = max(abs(a[2] - b[2]) for a, b in zip(found.baselines(), true.baselines(), strict=True))
        yield each, f"{focal:.2%}", f"{baseline:.2f} mm", f"{result.summary['rms_px']:.2f}"


def _chains(folder, seed):
    plain = MarkerScene(seconds=8, seed=seed)
    hard = replace(plain, seed=seed + 1, skin="dark", light=0.5, noise=3, passing_arm_s=4)
    for name, scene in (("Plain", plain), ("Dim, with a passing arm", hard)):
        scenes, sources = film(scene, folder)
        for method in ("auto", "thesis"):
            result = track_markers(scenes, sources, folder, method=method, colours="red,black")
            found, lengths = score(result, scenes, _WITHIN_MM), [each["frames"] for each in result.summary["markers"]]
            shares, errors = (found.recovered, found.held), (found.error_mm, found.error_px)
            spread = f"{np.median(lengths):.0f} ({min(lengths)}–{max(lengths)})"
            yield (
                name,
                method,
                *(f"{each:.1%}" for each in shares),
                *(f"{each:.2f}" for each in errors),
                len(lengths),
                spread,
            )


def _long_session(folder, seed):
    scene = MarkerScene(seconds=10, seed=seed, passing_arm_s=3)
    paths = [looped(replace(scene, camera=camera), folder / f"long{camera}.mp4", 900) for camera in range(3)]
    (folder / "rig.toml").write_text(scene.rig.to_toml())
    cameras = [f"--camera={name}={path}" for name, path in zip(scene.rig.names, paths, strict=True)]
    options = ["--calibration", folder / "rig.toml", "--out", folder / "out", "--overwrite"]
    yield "Decoding alone", *best_of([*DECODE, *paths], 1)
    yield "`markers`", *best_of([*NEOWEB, "analyze", "markers", *cameras, *options], 1)
