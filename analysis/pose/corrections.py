"""A reviewer's word on a joint. It is followed from where they put it, until the network agrees again."""

from contextlib import closing
from itertools import pairwise

import numpy as np

from analysis.errors import InputError
from analysis.media.video import Video
from analysis.movement.body import TRUNKS
from analysis.movement.camera import CameraPath
from analysis.movement.timing import Timing
from analysis.pipeline import Progress, part_of
from analysis.plots import site_label
from analysis.result import Result, Table
from analysis.skeleton.evidence import DOUBTED
from analysis.tracking.doubts import SURE
from analysis.tracking.followers import TRUNK_UNITS, AutoFollower
from analysis.tracking.following import check_inside
from analysis.tracking.parameters import Correction, outside_range
from analysis.tracking.picture import Picture
from analysis.tracking.tracks import Tracks

UNCORRECTED = "uncorrected"
# The network agrees when, for this long, it is sure and within half of the correction, kept between these trunks.
_AGREE_S, _AGREE_WITHIN = 0.3, (0.02, 0.12)
# If the corrected joint is lost for this long the network's place returns, as a doubt until it has moved this far.
_LOST_S, _MOVED_ON = 1.0, 0.3


def uncorrected_table(tracks: Tracks) -> Table:
    """Kept with a corrected result, so that its next version need not run the network again."""
    table = tracks.table()
    names = ("frame", "time_s", "site", "x", "y", "confidence")
    columns = (column for column in table.rows(np.arange(len(table))).columns if column.name in names)
    return Table(UNCORRECTED, tuple(columns), key="site")


def uncorrected_tracks(result: Result) -> Tracks:
    table = result.table(UNCORRECTED if any(each.name == UNCORRECTED for each in result.tables) else "tracks")
    sites, first = table.series_names, int(table["frame"][0])
    places, confidence = (each.reshape(-1, len(sites)) for each in (table["x"] + 1j * table["y"], table["confidence"]))
    tracks = Tracks.of(sites, first, table["time_s"][:: len(sites)], places, confidence)
    tracks.camera, tracks.timing = CameraPath.of(result, first), Timing.of(result)
    return tracks


def correct(
    video: Video, tracks: Tracks, corrections: tuple[Correction, ...], body_length: float, progress: Progress
) -> list[tuple[int, range]]:
    """Changes `tracks`, and gives a site's index and frames for each stretch that is marked hidden."""
    marks, hidden = _marks(video, tracks, corrections), []
    for count, (site, places) in enumerate(marks.items()):
        for start, stop in pairwise([*sorted(places), tracks.first + len(tracks)]):
            if (at := places[start]) is None:
                hidden.append((site, range(start, stop)))
            else:
                own = part_of(progress, count / len(marks), count / len(marks))
                _follow(video, tracks, site, at, range(start, stop), body_length / TRUNKS, own)
    return hidden


def _marks(video: Video, tracks: Tracks, corrections: tuple[Correction, ...]) -> dict[int, dict[int, complex | None]]:
    """By site and frame. Of two marks on one frame, the later in the list holds."""
    marks: dict[int, dict[int, complex | None]] = {}
    for each in corrections:
        if each.name not in tracks.sites:
            raise InputError(f"A correction names “{site_label(each.name)}”, which is not one of the sites.")
        table = video.frame_table()
        frame = table.index_at(each.time_s)
        if each.time_s >= table.duration_s or not 0 <= frame - tracks.first < len(tracks):
            raise InputError(outside_range(each))
        marks.setdefault(tracks.sites.index(each.name), {})[frame] = each.position
    return marks


def _follow(
    video: Video, tracks: Tracks, site: int, at: complex, frames: range, trunk: float, progress: Progress
) -> None:
    rows = np.s_[frames.start - tracks.first : frames.stop - tracks.first]
    (network, sure), times_s = (each[rows] for each in tracks.path(site)), tracks.times_s[rows]
    places, confidence = network.copy(), sure.copy()
    near = np.clip(np.nan_to_num(abs(at - network[0]) / 2, nan=np.inf), *np.multiply(_AGREE_WITHIN, trunk))
    differed = seen = 0
    with closing(video.read(frames.start, frames.stop)) as read:
        for row, frame in enumerate(read):
            progress(0)
            picture = Picture.of(frame)
            if row == 0:
                check_inside(picture, tracks.sites[site], at)
                follower = AutoFollower(picture, frame.time_s, at, trunk / TRUNK_UNITS)
            match = follower.step(picture, frame.time_s, ()) if row else follower.first
            places[row], confidence[row] = (complex(match.x, match.y), match.confidence) if match else (np.nan, 0)
            seen = row if match else seen
            if not (sure[row] >= SURE and abs(places[row] - network[row]) < near):
                differed = row
            if times_s[row] - times_s[differed] >= _AGREE_S:
                handed = np.s_[differed + 1 : row + 1]
                places[handed] += np.linspace(0, 1, row - differed + 1)[1:] * (network - places)[handed]
                confidence[handed] = sure[handed]
                break
            if times_s[row] - times_s[seen] >= _LOST_S:
                has_moved_on = np.logical_or.accumulate(~(np.abs(network[row:] - network[seen]) < _MOVED_ON * trunk))
                confidence[row:] = np.where(has_moved_on, sure[row:], np.minimum(sure[row:], DOUBTED))
                places[row] = np.nan
                break
    tracks.put_path(site, frames, places, confidence)
