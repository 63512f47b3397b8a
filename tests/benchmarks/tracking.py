"""Accuracy, confidence and speed of each tracker beside OpenCV's, on the project's own scenes."""

import sys
from pathlib import Path

import cv2
import numpy as np

from analysis.media.video import Video
from analysis.pipeline import Source, no_progress
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.rolling import RollingLimbScene
from analysis.tracking.auto.sighting import NEAR_UNITS
from analysis.tracking.doubts import SURE
from analysis.tracking.parameters import Site, TrackParameters
from analysis.tracking.pipeline import PIPELINE
from tests.benchmarks.measuring import NEOWEB, best_of, print_table, repeated

SCENES = {
    "Rhythm": lambda seed: InfantScene(movement="rhythmic", seconds=8, seed=seed, skin="light"),
    "Blurred jerks": lambda seed: InfantScene(movement="jerks", seconds=6, seed=seed, exposure=0.8),
    "Dark, dimmed": lambda seed: InfantScene(seconds=8, seed=seed, skin="dark", dimming=0.6, noise=2.5),
    "Passing arm": lambda seed: InfantScene(seconds=10, seed=seed, passing_arm_s=(2, 7)[seed % 2]),
    "Rolling": lambda seed: RollingLimbScene(seconds=8, seed=seed, skin=("light", "dark")[seed % 2]),
}
METHODS = {
    "`auto`": {},
    "`rigid`": {"method": "rigid"},
    "`klt`": {"method": "klt"},
    "`block-single`": {"method": "block-single"},
    "`block-multiframe`": {"method": "block-multiframe"},
    "`block-fir`": {"method": "block-fir"},
    "`block-fir`, fast and predicted": {"method": "block-fir", "search": "fast", "predict": True},
    "`block-fir`, 27 px in sub-blocks": {
        "method": "block-fir",
        "sub_blocks": True,
        "block_size": 27,
        "window_size": 62,
    },
}
LUCAS_KANADE = """
import sys, cv2, numpy as np
video, before = cv2.VideoCapture(sys.argv[1]), None
points = np.float32([site.split("=")[-1].split(",") for site in sys.argv[2:]])
while (frame := video.read()[1]) is not None:
    grey = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
    points = points if before is None else cv2.calcOpticalFlowPyrLK(before, grey, points, None)[0]
    before = grey
"""


def ours(path, truth, options):
    """(sites, frames, 3): x, y and confidence, with NaN for no position."""
    sites = [Site(name=name, x=track[0, 0], y=track[0, 1]) for name, track in truth.items()]
    table = PIPELINE.run([Source(path)], TrackParameters(sites=sites, **options), path.parent, no_progress).tables[0]
    return np.array([[table.series(column, name) for column in ("x", "y", "confidence")] for name in truth]).swapaxes(
        1, 2
    )


def opencv(path, truth, method):
    points, before, found = np.float32([track[0, :2] for track in truth.values()]), None, []
    seen, flow = np.ones(len(points), bool), cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    for grey in (frame.grey() for frame in Video(path).read()):
        if before is not None and method == "Lucas–Kanade":
            points, status, _ = cv2.calcOpticalFlowPyrLK(before, grey, points, None)
            seen &= status.ravel() == 1
        elif before is not None:
            field = flow.calc(before, grey, None)
            points = points + cv2.remap(field, points[None], None, cv2.INTER_LINEAR)[0]
        before = grey
        found.append(np.column_stack([np.where(seen[:, None], points, np.nan), seen]))
    return np.swapaxes(found, 0, 1)


def errors_of(found, truth):
    """Rows of error (NaN if called hidden), true visibility and confidence."""
    true = np.array(list(truth.values()))
    return np.dstack([np.linalg.norm(found[..., :2] - true[..., :2], axis=2), true[..., 2], found[..., 2]]).reshape(
        -1, 3
    )


def average_jaccard(rows):
    seen, claimed = rows[:, 1] == 1, ~np.isnan(rows[:, 0])
    hits = [(seen & (rows[:, 0] < pixels)).sum() for pixels in (1, 2, 4, 8, 16)]
    return np.mean([hit / (seen.sum() + claimed.sum() - hit) for hit in hits])


def accuracy(folder, seeds):
    runs = {name: {scene: [] for scene in SCENES} for name in [*METHODS, "OpenCV Lucas–Kanade", "OpenCV DIS flow"]}
    for label, make in SCENES.items():
        for scene in map(make, seeds):
            scene.write(path := folder / "scene.mp4", crf=23)
            for name, by_scene in runs.items():
                truth = scene.truth()
                found = ours(path, truth, METHODS[name]) if name in METHODS else opencv(path, truth, name[7:])
                by_scene[label].append(errors_of(found, truth))
    rows = []
    for name, by_scene in runs.items():
        scenes = [np.concatenate(each) for each in by_scene.values()]
        errors = np.concatenate(scenes)[:, 0]
        figures = [f"{average_jaccard(each):.2f}" for each in scenes]
        rows.append([name, *figures, f"{np.nanmedian(errors):.2f}", f"{(errors > 16).mean():.1%}"])
    print_table("Average Jaccard", ["Tracker", *SCENES, "Median error (px)", "Over 16 px off"], rows)
    points = np.concatenate([each for scene in runs["`auto`"].values() for each in scene])
    points, rows = points[~np.isnan(points[:, 0])], []
    for low, high in ((0.99, 1.01), (SURE, 0.99), (0, SURE)):
        if len(errors := points[(points[:, 2] >= low) & (points[:, 2] < high), 0]):
            near = (errors < NEAR_UNITS).mean()
            rows.append([f"{low} to {min(high, 1)}", len(errors), f"{np.median(errors):.2f}", f"{near:.1%}"])
    print_table(
        "Confidence of `auto`", ["Confidence", "Points", "Median error (px)", f"Within {NEAR_UNITS:g} px"], rows
    )


def speed(folder):
    scene = InfantScene(seconds=10, seed=1)
    short, long = repeated(scene, folder / "short.mp4", 1), repeated(scene, folder / "long.mp4", 10)
    sites = [f"--site={name}={track[0, 0]},{track[0, 1]}" for name, track in scene.truth().items()]
    track = [*NEOWEB, "analyze", "track", *sites, "--overwrite", "--out", folder / "out"]
    fir = ["--method=block-fir"]
    commands = {
        "`auto`": [*track, long],
        "`auto`, a tenth of the length": [*track, short],
        "OpenCV Lucas–Kanade script": [sys.executable, "-c", LUCAS_KANADE, long, *sites],
        "`rigid`": [*track, long, "--method=rigid"],
        "`block-fir`": [*track, long, *fir],
        "`block-fir`, fast": [*track, long, *fir, "--search=fast"],
    }
    rows = [[name, *best_of(command)] for name, command in commands.items()]
    print_table("Four sites through 100 s of 640 × 480, whole process", ["Tracker", "Seconds", "Peak MB"], rows)


def run(folder: Path, seed: int):
    accuracy(folder, (seed, seed + 1))
    speed(folder)
