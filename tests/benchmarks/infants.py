"""Real infants. The clips are other people's, so they are read from clones and none is kept: see docs/pose.md."""

import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

from analysis.skeleton.joints import JOINTS, LIMB_JOINTS, spine
from analysis.tracking.doubts import SURE
from tests.benchmarks.measuring import print_table
from tests.support.filming import places_of, pushed, write
from tests.support.movement import analyse

LIMB_OF = {joints[-1]: limb for limb, joints in LIMB_JOINTS.items()}
NEAR, FAR = 0.2, 0.4
# Every other clip of the repositories shows ordinary movement.
NOT_ORDINARY = ("head_banging", "demo/", "videos_output/")


def run(folder, seed):
    if not all(os.environ.get(name) for name in ("SNAPSHOTS", "INFANT_LABELS")):
        print("\nReal infants were not measured: set SNAPSHOTS and INFANT_LABELS.")
        return
    listed = json.loads(Path(os.environ["INFANT_LABELS"]).read_text())
    joints(folder, listed["clips"])
    stills(folder, listed["stills"], seed)
    candidates(folder, listed["clips"])


def git(entry, *words):
    clone = Path(os.environ["SNAPSHOTS"], entry["repo"].replace("/", "+"), "repo")
    return subprocess.run(["git", "-C", clone, *words], capture_output=True).stdout


def copied(folder, entry, path):
    """None if the clone lacks the file, or holds only a pointer to it."""
    data = git(entry, "show", f"{entry['commit']}:{path}")
    (file := folder / Path(path).name).write_bytes(data)
    return file if len(data) > 10_000 else None


def joints(folder, clips):
    found, on_limbs = {"`pose`": [], "`track`": [], "`track --no-pose`": []}, []
    for clip in clips:
        path, labels, trunk = copied(folder, clip, clip["path"]), clip["labels"], clip["torso_px"]
        clicks = {label[2]: label for label in reversed(labels)}.values()
        sites = [{"name": LIMB_OF[joint], "x": x, "y": y, "time_s": at + 0.002} for _, at, joint, x, y in clicks]
        later = [(frame, at, LIMB_OF[joint], x, y) for frame, at, joint, x, y in labels if at > min_time(labels, joint)]
        found["`pose`"].append(errors(pose := analyse("pose", path), labels, trunk))
        for name, uses_pose in (("`track`", True), ("`track --no-pose`", False)):
            found[name].append(errors(analyse("track", path, sites=sites, pose=uses_pose), later, trunk))
        for site in analyse("motion", path).summary["suggested_sites"]:
            frame = pose.table("tracks").series("time_s", "nose").searchsorted(site["time_s"])
            apart = (abs(places_of(pose, joint)[frame] - complex(site["x"], site["y"])) for joint in LIMB_OF)
            on_limbs.append(any(each < NEAR * trunk for each in apart))
    header = ["Method", "Labels", "Within 0.2 trunks", "Worst clip", "Far off yet visible", "Gap", "Trusted"]
    rows = [[name, *accuracy(each)] for name, each in found.items()]
    print_table("Wrists and ankles", [*header, "Right when trusted", "Right when doubtful"], rows)
    print(f"\n{sum(on_limbs)} of {len(on_limbs)} suggested sites lie within 0.2 trunks of a wrist or ankle of `pose`.")


def min_time(labels, joint):
    return min(at for _, at, name, _, _ in labels if name == joint)


def errors(result, labels, trunk):
    """For each label, the distance in trunks, NaN in a gap, and the confidence."""
    table = result.table("tracks")
    return np.array(
        [
            (abs(places_of(result, site)[frame] - complex(x, y)) / trunk, table.series("confidence", site)[frame])
            for frame, _, site, x, y in labels
        ]
    )


def accuracy(clips):
    error, confidence = np.vstack(clips).T
    is_right, is_trusted, is_gap = error < NEAR, confidence >= SURE, np.isnan(error)
    shares = [is_right.mean(), min(np.mean(each[:, 0] < NEAR) for each in clips), np.mean(error > FAR), is_gap.mean()]
    split = (f"{is_right[each].sum()} of {each.sum()}" for each in (is_trusted, ~is_trusted & ~is_gap))
    return [len(error), *(f"{each:.0%}" for each in (*shares, is_trusted.mean())), *split]


def stills(folder, listed, seed):
    """Every picture beside those that are listed, each as half a second of video."""
    found, nested = {}, {Path(each["path"]).name[:3] for each in listed if each["nested"]}
    for path in git(listed[0], "ls-tree", "-r", "--name-only", listed[0]["commit"]).decode().split():
        if path.startswith("sample_data/") and path.endswith(".jpg"):
            picture = cv2.imread(str(copied(folder, listed[0], path)))[..., ::-1].copy()
            notes = copied(folder, listed[0], path.replace("/img/", "/ann/").replace(".jpg", ".json"))
            points = {each["label"]: complex(*each["points"][0]) for each in json.loads(notes.read_text())["shapes"]}
            true = np.array([0, *(points[f"{name.split('_')[1].title()}_{name[0].upper()}"] for name in JOINTS[1:])])
            result = analyse("pose", write(folder / "still.mp4", pushed(picture, 0j, 1, np.zeros(15), seed)))
            labels = [(7, 0, name, at.real, at.imag) for name, at in zip(JOINTS[1:], true[1:], strict=True)]
            kind = "Nested in a cot, with a hat" if Path(path).name[:3] in nested else "Supine"
            found.setdefault(kind, []).append(errors(result, labels, abs(spine(true))))
    header = ["Infants", "Labels", "Within 0.2 trunks", "Worst picture", "Far off yet visible", "Gap"]
    print_table("People-labelled stills", header, [[kind, *accuracy(each)[:5]] for kind, each in found.items()])


def candidates(folder, clips):
    totals = {kind: Counter() for kind in ("pose", "motion")}
    for entry in {clip["repo"]: clip for clip in clips}.values():
        for name in git(entry, "ls-tree", "-r", "--name-only", entry["commit"]).decode().splitlines():
            is_wanted = name.endswith(".mp4") and not any(word in name for word in NOT_ORDINARY)
            if is_wanted and (path := copied(folder, entry, name)):
                for kind, total in totals.items():
                    summary = analyse(kind, path).summary
                    if summary.get("features_from") != "whole_frame":
                        total.update(summary["episode_counts"], clips=1, seconds=summary["measured_s"])
                        print(kind, name, summary["episode_counts"], flush=True)
    rows = [
        [
            f"`{kind}`",
            total["clips"],
            f"{total['seconds'] / 60:.1f}",
            *(rate(total, each) for each in ("rhythmic", "jerk")),
        ]
        for kind, total in totals.items()
    ]
    print_table("Candidates in ordinary movement", ["From", "Clips", "Minutes measured", "Runs", "Jerks"], rows)


def rate(total, kind):
    return f"{total[kind]} ({3600 * total[kind] / total['seconds']:.0f} an hour)"
