"""The thesis's trajectories: nearest neighbours with a time to death (Algorithm 4)."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.multicam.markers.matching import Cloud
from analysis.multicam.markers.trajectory import Trajectory, from_rows


@dataclass
class _Open:
    birth: int
    rows: list[int]
    missed: int = 0


def trajectories_with_death(cloud: Cloud, link_mm: float, death_frames: int) -> list[Trajectory]:
    """Conflicts go to the nearest pair first. The points held while a trajectory waited in vain are not kept."""
    every: list[_Open] = []
    alive: list[_Open] = []
    starts = np.searchsorted(cloud.frames, np.arange(cloud.frames.max(initial=-1) + 2))
    for frame in range(len(starts) - 1):
        points, last = np.arange(starts[frame], starts[frame + 1]), [each.rows[-1] for each in alive]
        distances = np.linalg.norm(cloud.places[last][:, None] - cloud.places[points], axis=2)
        distances[cloud.colours[last][:, None] != cloud.colours[points]] = np.inf
        matches: dict[int, int] = {}
        for index, point in sorted(np.argwhere(distances < link_mm).tolist(), key=lambda pair: distances[*pair]):
            if index not in matches and points[point] not in matches.values():
                matches[index] = points[point]
        for index, each in enumerate(alive):
            each.rows.append(matches.get(index, each.rows[-1]))
            each.missed = 0 if index in matches else each.missed + 1
        born = [_Open(frame, [point]) for point in points if point not in matches.values()]
        alive = [each for each in alive if each.missed <= death_frames] + born
        every += born
    groups = [np.array(each.rows[: len(each.rows) - each.missed]) for each in every]
    return [_with_held_points(found, each.birth) for found, each in zip(from_rows(cloud, groups), every, strict=True)]


def _with_held_points(found: Trajectory, birth: int) -> Trajectory:
    frames = birth + np.arange(len(found.frames))
    is_held = frames != found.frames
    return replace(
        found, frames=frames, cameras=found.cameras * ~is_held, errors=np.where(is_held, np.nan, found.errors)
    )
