"""From tracks, however they were found, to the tables, summary, episodes and features of a result."""

from collections.abc import Collection, Sequence

from analysis.media.video import Video
from analysis.movement.body import Body
from analysis.movement.description import Movement, describe_paths
from analysis.result import Result
from analysis.signals.spans import merge
from analysis.tracking.doubts import doubts_table
from analysis.tracking.summary import summarise_sites, track_warnings
from analysis.tracking.tracks import Tracks
from analysis.tracking.trust import doubt_jumps, even_path, trusted_places


def tracks_result(
    video: Video,
    tracks: Tracks,
    body: Body,
    *,
    method: str,
    excluded: Sequence[tuple[float, float]],
    hidden: Sequence[tuple[int, range]],
    plain_spots: Collection[tuple[str, float]] = (),
) -> Result:
    """Without episodes and features. `hidden` holds a site's index and frames for each stretch marked so."""
    for site, frames in hidden:
        tracks.clear(site, frames)
    doubt_jumps(tracks, body.length)
    table, times_s = tracks.table(excluded), tracks.times_s
    moves = tracks.camera.unfollowed(times_s)
    summary = {
        "method": method,
        "width": video.width,
        "height": video.height,
        "frames": len(tracks),
        "start_s": float(times_s[0]),
        "end_s": float(times_s[-1]),
        "excluded": merge(excluded),
        "trunk_px": round(tracks.trunk, 1) or None,
        "camera_moved": tracks.camera.has_moved,
        "camera_moves": moves,
        "sites": summarise_sites(table, tracks.losses, plain_spots),
    }
    tables = (table, doubts_table(table, hidden, moves), *tracks.camera.tables(times_s))
    return Result(summary, tables, warnings=(*video.warnings, *track_warnings(summary)))


def movement_of(result: Result, body: Body, *, merge_sites: bool = False, chief: Collection[str] = ()) -> Movement:
    table = result.table("tracks")
    times_s = table.series("time_s", table.series_names[0])
    paths = (
        (name, even_path(times_s, trusted_places(table, name, result.summary["camera_moves"]), body.length))
        for name in table.series_names
    )
    return describe_paths(paths, body, merge_sites=merge_sites, chief=chief)
