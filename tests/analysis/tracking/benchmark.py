"""Accuracy and speed of each tracker on the drawn infant. Run it as a script; it prints a Markdown table."""

import sys
import tempfile
import time
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np

from analysis.media.video import Video
from analysis.synthetic.infant import InfantScene
from analysis.tracking.following import follow_sites
from analysis.tracking.parameters import Site, TrackParameters

METHODS = ("block-single", "block-multiframe", "block-fir", "klt", "rigid")


def measure(frames, truth, method):
    """The error at each site and frame, NaN where it was not visible, and the processor time of a frame."""
    sites = [Site(name=name, x=track[0, 0], y=track[0, 1]) for name, track in truth.items()]
    parameters = TrackParameters(sites=sites, method=method)
    follow_sites(frames[:2], parameters)  # loads the compiled code
    start = time.process_time()
    table = follow_sites(frames, parameters).table()
    seconds = (time.process_time() - start) / len(frames)
    found = np.concatenate([table.series("x", name) + 1j * table.series("y", name) for name in truth])
    true = np.concatenate([track[:, 0] + 1j * track[:, 1] for track in truth.values()])
    return np.abs(found - true), seconds


def main():
    runs = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scene.mp4"
        for seed, (movement, skin) in enumerate(product(("rhythmic", "jerks", "ordinary"), ("light", "dark"))):
            scene = InfantScene(movement=movement, skin=skin, seed=seed)
            scene.write(path)
            frames = [(frame.index, frame.time_s, frame.grey()) for frame in Video(path).read()]
            for method in METHODS:
                runs[method].append(measure(frames, scene.truth(), method))
    sys.stdout.write("| Method | Visible | Median error (px) | 95th percentile (px) | Time a frame (ms) |\n")
    sys.stdout.write("|---|---|---|---|---|\n")
    for method, results in runs.items():
        errors, seconds = zip(*results, strict=True)
        errors = np.concatenate(errors)
        median, high = np.nanpercentile(errors, [50, 95])
        cells = f"{np.isfinite(errors).mean():.1%} | {median:.2f} | {high:.2f} | {1000 * np.median(seconds):.1f}"
        sys.stdout.write(f"| `{method}` | {cells} |\n")


if __name__ == "__main__":
    main()
