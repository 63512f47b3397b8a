"""Watching the camera and the recorder in the same pass as the infant."""

from collections.abc import Iterable, Iterator

from analysis.media.camera_motion import CameraWatch
from analysis.media.frame import Frame
from analysis.media.recorder import SIDE, RecorderWatch
from analysis.movement.camera import CameraPath
from analysis.tracking.picture import Picture


def watched(
    frames: Iterable[Frame], camera: CameraPath, recorder: RecorderWatch
) -> Iterator[tuple[int, float, Picture]]:
    """Each frame's index, time and picture. They may run forwards or backwards."""
    watch, last = CameraWatch(), -1
    recorder.restart()
    for frame in frames:
        picture = Picture.of(frame)
        pyramid = picture.pyramid
        camera.put(frame.index, watch.look(frame.time_s, pyramid), backwards=frame.index < last)
        recorder.look(frame.time_s, pyramid.level(0), pyramid.level(pyramid.halvings_to(SIDE)))
        last = frame.index
        yield frame.index, frame.time_s, picture
