"""Reading one camera's video and collecting its dots."""

from array import array
from contextlib import closing

import numpy as np

from analysis.errors import InputError
from analysis.media.reading import read_ahead
from analysis.media.recorder import RecorderWatch
from analysis.media.video import Video
from analysis.multicam.markers.blobs import find_blobs
from analysis.multicam.markers.dots import Sightings
from analysis.multicam.markers.parameters import MarkerParameters
from analysis.multicam.markers.sift import find_keypoints
from analysis.multicam.rig import Camera
from analysis.pipeline import Progress
from analysis.region import Region
from analysis.time_range import share_done

MAX_DOTS = 200
"""In one frame. More means a dotted fabric."""
_LEAST_DOT_PX = 3.0
# Larger pictures are reduced until a dot is at most this wide, which costs no accuracy.
_AMPLE_DOT_PX = 16


def detect(
    video: Video,
    camera: Camera,
    dot_px: float,
    region: Region | None,
    span_s: tuple[float, float | None],
    parameters: MarkerParameters,
    progress: Progress,
    recorder: RecorderWatch | None = None,
) -> Sightings:
    if dot_px < _LEAST_DOT_PX:
        raise InputError(
            f"A dot of {parameters.dot_mm:g} mm is only {dot_px:.1f} px wide in camera “{camera.name}”. "
            "Check the dot diameter and the unit of the calibration, or use larger dots."
        )
    factor = int(np.ceil(dot_px / _AMPLE_DOT_PX))
    size = (video.width // factor, video.height // factor)
    scale = np.array([video.width, video.height]) / size
    part = _reduced(region.clipped(video.width, video.height), factor) if region else None
    corner, colours = np.array([part.x, part.y] if part else [0, 0]), parameters.colour_codes
    times_s, counts, found, first = array("d"), array("q"), array("d"), 0
    with closing(
        read_ahead((each.index, each.time_s, each.yuv(size)) for each in video.read_between(*span_s))
    ) as frames:
        for index, time_s, whole in frames:
            progress(share_done(time_s, *span_s, video.estimated_duration_s))
            if recorder:
                recorder.look(time_s, whole[0])
            planes = part.crop(whole) if part else whole
            if parameters.method == "thesis":
                dots = find_keypoints(planes, dot_px / factor, colours)
            else:
                dots = find_blobs(planes, dot_px / factor)
                dots = dots if len(colours) == 3 else dots[np.isin(dots[:, 2], colours)]
            if len(dots) > MAX_DOTS:
                raise InputError(
                    f"Camera “{camera.name}” shows over {MAX_DOTS} dots at {time_s:.1f} s. Use a plain sheet and "
                    "clothes, or a region that leaves the pattern out."
                )
            dots[:, :2] = (dots[:, :2] + corner + 0.5) * scale - 0.5
            first = index - len(counts)
            times_s.append(time_s)
            counts.append(len(dots))
            found.frombytes(dots.tobytes())
    return Sightings.of(camera, dot_px, first, np.array(times_s), np.array(counts), np.frombuffer(found).reshape(-1, 3))


def _reduced(region: Region, factor: int) -> Region:
    """In the reduced picture, and starting on a chroma sample."""
    x, y = (value // factor // 2 * 2 for value in (region.x, region.y))
    return Region.model_construct(x=x, y=y, width=region.width // factor, height=region.height // factor)
