"""One marker through time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.multicam.markers.dots import Indices
from analysis.multicam.markers.matching import Cloud
from analysis.multicam.markers.parameters import COLOURS
from analysis.multicam.rig import Points


@dataclass(frozen=True)
class Trajectory:
    """As triangulated, in rising `frames`. `cameras` is 0 where the thesis's chain repeats the last point."""

    name: str
    colour: str
    frames: Indices
    places: Points
    cameras: Indices
    errors: Points

    def stretches(self) -> list[slice]:
        """Its runs of consecutive frames."""
        bounds = [0, *(np.flatnonzero(np.diff(self.frames) > 1) + 1).tolist(), len(self.frames)]
        return list(map(slice, bounds, bounds[1:]))

    def joined(self, other: "Trajectory") -> "Trajectory":
        """Where both have a frame, this one's point is kept."""
        frames, rows = np.unique(np.concatenate([self.frames, other.frames]), return_index=True)
        places, cameras, errors = (
            np.concatenate([getattr(self, name), getattr(other, name)])[rows]
            for name in ("places", "cameras", "errors")
        )
        return replace(self, frames=frames, places=places, cameras=cameras, errors=errors)


def from_rows(cloud: Cloud, groups: Iterable[Indices]) -> list[Trajectory]:
    cameras = cloud.cameras
    return [
        Trajectory(
            "",
            COLOURS[cloud.colours[rows[0]]],
            cloud.frames[rows],
            cloud.places[rows],
            cameras[rows],
            cloud.errors[rows],
        )
        for rows in groups
    ]


def numbered(trajectories: Sequence[Trajectory]) -> list[Trajectory]:
    """Named by colour, the longest first: black-1, black-2, red-1."""
    ordered = sorted(trajectories, key=lambda each: -len(each.frames))
    return [
        replace(each, name=f"{colour}-{number}")
        for colour in COLOURS
        for number, each in enumerate((each for each in ordered if each.colour == colour), 1)
    ]
