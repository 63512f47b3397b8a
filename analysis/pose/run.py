"""One pass over a video with the network, or none if an earlier version has made it."""

from array import array
from contextlib import closing
from dataclasses import replace

import numpy as np

from analysis.media.camera_motion import CameraWatch
from analysis.media.flow import Pyramid
from analysis.media.reading import read_ahead
from analysis.media.video import Video
from analysis.movement.camera import CameraPath
from analysis.pipeline import Earlier, Progress, Source, part_of
from analysis.pose.corrections import uncorrected_tracks
from analysis.pose.outcome import skeleton_result
from analysis.pose.parameters import PoseParameters
from analysis.pose.summary import METHOD
from analysis.result import Result
from analysis.skeleton.following import SkeletonFollower
from analysis.skeleton.joints import JOINTS
from analysis.skeleton.network import Networks
from analysis.time_range import share_done, starts_too_late
from analysis.tracking.tracks import Tracks

_PASS_SHARE = 0.85


def find_pose(source: Source, parameters: PoseParameters, progress: Progress) -> Result:
    if source.earlier and _has_same_frames(source.earlier, parameters):
        tracks = uncorrected_tracks(source.earlier.result)
        return skeleton_result(source, tracks, parameters, progress, method=METHOD, has_camera=True)
    video = Video(source.path, source.frames)
    tracks = _follow(video, parameters, part_of(progress, 0, _PASS_SHARE))
    result = skeleton_result(
        source, tracks, parameters, part_of(progress, _PASS_SHARE, 1), method=METHOD, has_camera=True
    )
    return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *video.warnings])))


def _has_same_frames(earlier: Earlier, parameters: PoseParameters) -> bool:
    before = earlier.parameters
    return isinstance(before, PoseParameters) and (before.start_s, before.end_s) == (
        parameters.start_s,
        parameters.end_s,
    )


def _follow(video: Video, parameters: PoseParameters, progress: Progress) -> Tracks:
    span_s = parameters.start_s, parameters.end_s
    frames = ((frame, Pyramid(frame.yuv()[0])) for frame in video.read_between(*span_s))
    watch, camera, times_s, first = CameraWatch(), None, array("d"), 0
    with Networks() as networks, closing(read_ahead(frames)) as pictures:
        follower = SkeletonFollower(networks)
        for frame, picture in pictures:
            progress(share_done(frame.time_s, *span_s, video.estimated_duration_s))
            if camera is None:
                camera, first = CameraPath(frame.index), frame.index
            times_s.append(frame.time_s)
            camera.put(frame.index, watch.look(frame.time_s, picture))
            follower.step(frame, picture)
        evidence = follower.finish()
    if camera is None:
        raise starts_too_late(parameters.start_s)
    skeleton = evidence.skeleton(np.frombuffer(times_s), video.width, video.height)
    tracks = Tracks.of(JOINTS, first, np.frombuffer(times_s), skeleton.places, skeleton.confidence)
    tracks.camera = camera
    return tracks
