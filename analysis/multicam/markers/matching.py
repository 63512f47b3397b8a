"""From dots in several views to points in space (section 3.4.1)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from analysis.compiled import compiled
from analysis.multicam.markers.dots import Dots, Indices
from analysis.multicam.markers.geometry import epipolar_distance, fundamental, project, triangulate
from analysis.multicam.rig import Camera, Points

# A pair of dots is judged on this many frames either way: a chance match drifts apart, and a true one does not.
_HISTORY = 20
_FRAMES_AT_ONCE = 2000


class Cloud(NamedTuple):
    """Points in order of frame. `chains` has, for each camera, the chain of the dot that it saw, or -1."""

    frames: Indices
    places: Points
    colours: Indices
    errors: Points
    chains: Indices

    @property
    def cameras(self) -> Indices:
        return np.asarray((self.chains >= 0).sum(1))


class _Views(NamedTuple):
    """The dots of all cameras in one set of arrays. `starts` has a row a camera."""

    starts: Indices
    places: Points
    colours: Indices
    before: Indices
    after: Indices
    projections: Points
    fundamentals: Points


def match(
    cameras: Sequence[Camera],
    dots: Sequence[Dots],
    tolerance_px: float,
    *,
    as_published: bool,
    tick: Callable[[], None],
) -> Cloud:
    """All `dots` must be on the same frames."""
    shifts = np.cumsum([0, *(len(each.places) for each in dots[:-1])])

    def joined(links: list[Indices]) -> Indices:
        return np.concatenate([np.where(each < 0, -1, each + shift) for each, shift in zip(links, shifts, strict=True)])

    views = _Views(
        np.array([each.starts for each in dots]) + shifts[:, None],
        np.concatenate([each.places for each in dots]),
        np.concatenate([each.colours for each in dots]),
        joined([each.before for each in dots]),
        joined([each.after for each in dots]),
        np.array([camera.projection for camera in cameras]),
        np.array([[fundamental(first, second) for second in cameras] for first in cameras]),
    )
    parts, count = [], len(dots[0].times_s)
    for first in range(0, count, _FRAMES_AT_ONCE):
        tick()
        parts.append(_match_frames(views, first, min(first + _FRAMES_AT_ONCE, count), tolerance_px, as_published))
    frames, places, errors, rows = map(np.concatenate, zip(*parts, strict=True))
    chains = np.append(np.concatenate([each.chain for each in dots]), -1)[rows]
    return Cloud(frames, places, views.colours[rows.max(1)], errors, chains)


@compiled
def _match_frames(
    views: _Views, first: int, stop: int, tolerance_px: float, as_published: bool
) -> tuple[Indices, Points, Points, Indices]:
    most, count = (views.starts[:, stop] - views.starts[:, first]).sum() // 2, 0
    frames, places, errors = np.empty(most, np.int64), np.empty((most, 3)), np.empty(most)
    members, uses = np.empty((most, len(views.starts)), np.int64), np.zeros(len(views.places) + 1, np.int32)
    is_taken = np.zeros(len(views.places) + 1, np.bool_)
    for frame in range(first, stop):
        proposals, costs = _proposals(views, frame, tolerance_px, as_published)
        for rows in proposals:
            uses[rows] += 1
        for index in np.argsort(np.array(costs)):
            rows = proposals[index]
            seen = rows[rows >= 0]
            # Algorithm 3 has only the third view to decide by. Without it, a pair that has a rival is dropped.
            if is_taken[seen].any() or (as_published and len(seen) == 2 and uses[seen].max() > 1):
                continue
            is_taken[seen] = True
            places[count], errors[count] = triangulate(views.projections, _pixels(views, rows))
            frames[count], members[count] = frame, rows
            count += 1
    return frames[:count], places[:count], errors[:count], members[:count]


@compiled
def _proposals(views: _Views, frame: int, tolerance_px: float, as_published: bool) -> tuple[list[Indices], list[float]]:
    """Algorithm 2 for each pair of cameras. A proposal has a dot's row for each camera, or -1. More views cost less."""
    proposals, costs, count = [np.empty(0, np.int64)][:0], [0.0][:0], len(views.starts)
    for one in range(count):
        for two in range(one + 1, count):
            for a in range(views.starts[one, frame], views.starts[one, frame + 1]):
                for b in range(views.starts[two, frame], views.starts[two, frame + 1]):
                    f = views.fundamentals[one, two]
                    if views.colours[a] != views.colours[b] or _distance(views, f, a, b) > tolerance_px:
                        continue
                    rows = np.full(count, -1)
                    rows[one], rows[two] = a, b
                    error = _confirm(views, frame, rows, views.colours[a], tolerance_px)
                    extra = (rows >= 0).sum() - 2
                    drift = 0.0 if as_published else _drift(views, f, a, b, tolerance_px)
                    if error < tolerance_px and (extra or drift < tolerance_px):
                        proposals.append(rows)
                        costs.append((error + drift) / tolerance_px - extra)
    return proposals, costs


@compiled
def _confirm(views: _Views, frame: int, rows: Indices, colour: int, tolerance_px: float) -> float:
    """Algorithm 3: adds to `rows` the dots that the other cameras detected where the pair's point falls (3.5)."""
    point, error = triangulate(views.projections, _pixels(views, rows))
    for camera in np.flatnonzero(rows < 0):
        x, y, _ = project(views.projections[camera], point)
        least = 1.5 * tolerance_px
        for row in range(views.starts[camera, frame], views.starts[camera, frame + 1]):
            distance = np.hypot(views.places[row, 0] - x, views.places[row, 1] - y)
            if views.colours[row] == colour and distance < least:
                least, rows[camera] = distance, row
        if rows[camera] >= 0:
            point, error = triangulate(views.projections, _pixels(views, rows))
    return error


@compiled
def _drift(views: _Views, f: Points, a: int, b: int, tolerance_px: float) -> float:
    """The RMS epipolar distance along the two dots' chains. A short history counts against them."""
    total, count = tolerance_px**2 / 2 + _distance(views, f, a, b) ** 2, 2
    for links in (views.before, views.after):
        one, two = a, b
        for _ in range(_HISTORY):
            one, two = links[one], links[two]
            if min(one, two) < 0:
                break
            total, count = total + min(_distance(views, f, one, two), 3 * tolerance_px) ** 2, count + 1
    return float(np.sqrt(total / count))


@compiled
def _distance(views: _Views, f: Points, a: int, b: int) -> float:
    return epipolar_distance(f, views.places[a, 0], views.places[a, 1], views.places[b, 0], views.places[b, 1])


@compiled
def _pixels(views: _Views, rows: Indices) -> Points:
    pixels = np.full((len(rows), 2), np.nan)
    for camera, row in enumerate(rows):
        if row >= 0:
            pixels[camera, 0], pixels[camera, 1] = views.places[row, 0], views.places[row, 1]
    return pixels
