"""One pass over a video with the network, or none if an earlier version has made it."""

from array import array
from contextlib import closing
from dataclasses import replace
from itertools import chain

import numpy as np

from analysis.media.overlays import open_masked
from analysis.media.reading import one_opencv_thread, read_ahead
from analysis.media.recorder import RecorderWatch
from analysis.media.video import Video
from analysis.movement.camera import CameraPath
from analysis.movement.timing import Timing
from analysis.pipeline import Progress, Source, part_of
from analysis.pose.corrections import uncorrected_tracks
from analysis.pose.outcome import skeleton_result
from analysis.pose.parameters import PoseParameters
from analysis.pose.summary import ADULT_BUILD, METHOD
from analysis.result import Result
from analysis.skeleton.following import SkeletonFollower
from analysis.skeleton.joints import JOINTS
from analysis.skeleton.network import Networks
from analysis.time_range import share_done, starts_too_late
from analysis.tracking.tracks import Tracks
from analysis.tracking.watching import watched

_PASS_SHARE = 0.85


def find_pose(source: Source, parameters: PoseParameters, progress: Progress) -> Result:
    if source.earlier and parameters.sees_as(source.earlier.parameters):
        earlier = source.earlier.result
        tracks, notices = uncorrected_tracks(earlier), [each for each in earlier.warnings if each == ADULT_BUILD]
    else:
        video, _ = open_masked(source, parameters.masks, parameters.start_s)
        tracks, has_adult_build = _follow(video, parameters, part_of(progress, 0, _PASS_SHARE))
        notices, progress = [*video.warnings, *[ADULT_BUILD] * has_adult_build], part_of(progress, _PASS_SHARE, 1)
    result = skeleton_result(source, tracks, parameters, progress, method=METHOD, has_camera=True)
    return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *notices])))


def _follow(video: Video, parameters: PoseParameters, progress: Progress) -> tuple[Tracks, bool]:
    """Also gives whether the body looks like an adult's."""
    span_s = parameters.start_s, parameters.end_s
    frames = video.read_between(*span_s)
    if (first := next(frames, None)) is None:
        raise starts_too_late(parameters.start_s)
    camera, recorder, times_s = CameraPath(first.index), RecorderWatch(), array("d")
    pictures = read_ahead(watched(chain([first], frames), camera, recorder))
    with one_opencv_thread(), Networks() as networks, closing(pictures):
        follower = SkeletonFollower(networks)
        for _, time_s, picture in pictures:
            assert picture.frame
            progress(share_done(time_s, *span_s, video.estimated_duration_s))
            times_s.append(time_s)
            follower.step(picture.frame, picture.pyramid)
        evidence = follower.finish()
    skeleton = evidence.skeleton(np.frombuffer(times_s), video.width, video.height)
    tracks = Tracks.of(JOINTS, first.index, np.frombuffer(times_s), skeleton.places, skeleton.confidence)
    tracks.camera, tracks.timing = camera, Timing.found(recorder.faults(), tracks.times_s)
    return tracks, skeleton.has_adult_build and bool(skeleton.confidence.any())
