"""The demo's recordings, and what is run on each. Every pipeline has at least one."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.synthetic.breathing import BreathingScene
from analysis.synthetic.head import HeadSeries
from analysis.synthetic.infant import InfantScene


@dataclass(frozen=True)
class Example:
    patient: str
    filename: str
    write: Callable[[Path], object]
    kind: str
    runs: list[dict[str, Any]]


def examples() -> list[Example]:
    asleep = BreathingScene(seconds=40, seed=5, pace=((0, 42), (14, 0), (21, 56)), stirring=((33, 35),))
    poses = {
        **dict.fromkeys((4, 5, 6), (0, 0, -8, 0, 0, 0)),
        13: (1.5, 0, 0, 0, 0, 0),
        29: (0, 0, 1, 0, 0, 0),
        30: (0, 0, 2, 1, 0, 2),
    }
    return [
        Example("DEMO-01", "perfusion.nii", HeadSeries(poses=poses).write, "pwi", [{"correct": True}]),
        Example("DEMO-02", "asleep.mp4", asleep.write, "magnify", [{"preset": "breathing", "pause_s": 5}]),
        _tracking(
            "DEMO-02",
            "passing-arm.mp4",
            InfantScene(seconds=12, seed=4, skin="light", passing_arm_s=3),
            ["auto"],
        ),
        _tracking("DEMO-02", "isolated-jerks.mp4", InfantScene(movement="jerks", seconds=12, seed=2), ["auto"]),
        _tracking(
            "DEMO-01",
            "rhythmic-movement.mp4",
            InfantScene(movement="rhythmic", seconds=12, seed=1),
            ["block-fir", "rigid", "auto"],
        ),
    ]


def _tracking(patient: str, filename: str, scene: InfantScene, methods: list[str]) -> Example:
    sites = [{"name": name, "x": round(xy[0, 0], 1), "y": round(xy[0, 1], 1)} for name, xy in scene.truth().items()]
    return Example(patient, filename, scene.write, "track", [{"sites": sites, "method": each} for each in methods])
