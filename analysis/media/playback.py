"""The browser's copy of a recording, and its thumbnail."""

from contextlib import closing
from fractions import Fraction
from pathlib import Path

import av
from av.video.reformatter import ColorRange, Colorspace

from analysis.media.frame import Frame
from analysis.media.probe import VideoFacts
from analysis.media.video import Video
from analysis.media.writer import VideoWriter
from analysis.pipeline import Progress, no_progress

_LONGEST_SIDE = 1920
_KEYFRAME_INTERVAL = 15  # a browser decodes from the keyframe before on every step
_CRF = 23
_THUMBNAIL_WIDTH = 320
_THUMBNAIL_TIME_S = 1.0  # cameras often begin dark, while their exposure settles


def make_playback(source: Path, playback: Path, thumbnail: Path, progress: Progress = no_progress) -> VideoFacts:
    """Writes an MP4 and a JPEG in one pass of decoding, and leaves neither behind if it fails or is cancelled.

    Frame i of the MP4 is frame i of the analysis, shown at `frames.times_s[i]`. Its size may differ from the
    analysed size, so map positions on it by their share of its width and height.
    """
    video = Video(source)
    width, height = _even_size(video, min(_LONGEST_SIDE / max(video.width, video.height), 1.0))
    try:
        with (
            VideoWriter(playback, width, height, crf=_CRF, keyframe_interval=_KEYFRAME_INTERVAL) as writer,
            closing(video.read()) as frames,
        ):
            for frame in frames:
                progress(video.share_done(frame.time_s))
                writer.write(frame, frame.time_s)
                if frame.time_s <= _THUMBNAIL_TIME_S:
                    cover = frame
            scale = min(_THUMBNAIL_WIDTH / video.width, _LONGEST_SIDE / video.height)
            thumbnail.write_bytes(_jpeg(cover, _even_size(video, scale)))
            return VideoFacts.of(video, progress)
    except BaseException:
        thumbnail.unlink(missing_ok=True)
        raise


def _even_size(video: Video, scale: float) -> tuple[int, int]:
    width, height = (max(2 * round(side * scale / 2), 2) for side in (video.width, video.height))
    return width, height


def _jpeg(frame: Frame, size: tuple[int, int]) -> bytes:
    encoder = av.CodecContext.create("mjpeg", "w")
    encoder.width, encoder.height = size
    encoder.pix_fmt, encoder.time_base = "yuvj420p", Fraction(1)
    encoder.options = {"qmin": "3", "qmax": "3", "flags": "+bitexact"}
    picture = av.VideoFrame.from_ndarray(frame.rgb(size), "rgb24").reformat(
        format="yuvj420p", dst_colorspace=Colorspace.ITU601, dst_color_range=ColorRange.JPEG
    )
    return b"".join(bytes(packet) for packet in [*encoder.encode(picture), *encoder.encode(None)])
