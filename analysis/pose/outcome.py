"""From the tracks of joints, whichever network found them, to a result."""

from dataclasses import replace

from analysis.media.camera_motion import CameraWatch
from analysis.media.video import Video
from analysis.motion.parameters import MotionParameters
from analysis.motion.run import MotionRun
from analysis.movement.body import Body
from analysis.pipeline import Progress, Source, part_of
from analysis.pose.anatomy import measure_body, with_anatomy, with_anatomy_features
from analysis.pose.corrections import correct, uncorrected_table
from analysis.pose.parameters import SkeletonParameters
from analysis.pose.summary import can_be_measured, unmeasured
from analysis.result import Result
from analysis.skeleton.joints import BONES, ENDS
from analysis.time_range import pairs
from analysis.tracking.outcome import movement_of, tracks_result
from analysis.tracking.tracks import Tracks
from analysis.tracking.trust import doubt_jumps, trusted_places

_FROM_MOTION = (
    "region",
    "suggested_sites",
    "body_length",
    "length_unit",
    "measured_s",
    "episode_counts",
    "features",
    "site_features",
)


def skeleton_result(
    source: Source,
    tracks: Tracks,
    parameters: SkeletonParameters,
    progress: Progress,
    *,
    method: str,
    has_camera: bool = False,
) -> Result:
    """`tracks` may have any of the joints, and other sites too. Unless it `has_camera`, that is measured here."""
    video = Video(source.path, source.frames)
    if not has_camera:
        _measure_camera(video, tracks, part_of(progress, 0, 0.5))
        progress = part_of(progress, 0.5, 1)
    measured = measure_body(tracks)
    body = Body.in_picture(parameters.body_length or measured, video.width, video.height)
    doubt_jumps(tracks, body.length)
    kept = (uncorrected_table(tracks),) if parameters.corrections else ()
    hidden = correct(video, tracks, parameters.corrections, body.length, part_of(progress, 0, 0.3))
    result = tracks_result(video, tracks, body, method=method, excluded=pairs(parameters.excluded), hidden=hidden)
    table, *others = result.tables
    paths = {name: trusted_places(table, name, result.summary["camera_moves"]) for name in tracks.sites}
    is_measured = can_be_measured(result.summary)
    summary = result.summary | {
        "bones": [list(bone) for bone in BONES if set(bone) <= set(tracks.sites)],
        "features_from": "joints" if is_measured else "whole_frame",
        "body_length_from": "given" if parameters.body_length else "trunk" if measured and is_measured else "picture",
    }
    summary["unmeasured"] = unmeasured(summary)
    tables = (with_anatomy(table, paths, body), *others, *kept)
    result = replace(result, summary=summary, tables=tables, warnings=(*summary["unmeasured"], *result.warnings))
    if is_measured:
        movement = movement_of(result, body, merge_sites=True, chief=set(ENDS) & set(tracks.sites))
        result = with_anatomy_features(movement, tracks.times_s, paths).added_to(result)
    else:
        result = _with_whole_frame(result, source, parameters, part_of(progress, 0.3, 1))
    progress(1.0)
    return result


def _measure_camera(video: Video, tracks: Tracks, progress: Progress) -> None:
    watch = CameraWatch()
    for frame in video.read(tracks.first, tracks.first + len(tracks)):
        progress((frame.index - tracks.first) / len(tracks))
        tracks.camera.put(frame.index, watch.look(frame.time_s, frame.yuv()[0]))


def _with_whole_frame(result: Result, source: Source, parameters: SkeletonParameters, progress: Progress) -> Result:
    shared = parameters.model_dump(include={"start_s", "end_s", "body_length", "excluded"})
    motion = MotionRun(source, MotionParameters(**shared), progress).result()
    tables = (*result.tables, *(motion.table(name) for name in ("motion", "heat", "features")))
    summary = result.summary | {name: motion.summary[name] for name in _FROM_MOTION}
    return replace(result, summary=summary, tables=tables, episodes=motion.episodes)
