"""What the two sources of pictures, a file and a folder of images, have in common."""

from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, cast

import numpy as np
from av import VideoFrame
from av.video.plane import VideoPlane
from numpy.typing import NDArray

from analysis.errors import InputError

MAX_SIDE = 8192

# The decoders' own guard against a header that asks for gigabytes. It lies above the limit on sides, so that
# a picture that is merely too large is measured, and refused with its size.
DECODER_OPTIONS = {"max_pixels": str(2 * MAX_SIDE**2)}


@dataclass
class Faults:
    """What a pass over a source has met so far."""

    damaged: int = 0
    cut_short: bool = False


class Decoder(Protocol):
    codec: str
    time_base: Fraction
    pixel_aspect: Fraction
    rate_hz: float
    tagged_hz: float | None
    estimated_frames: int
    estimated_duration_s: float
    warnings: tuple[str, ...]

    def pictures(self, faults: Faults, near: int | None = None) -> Generator[VideoFrame, None, None]:
        """Decodes in display order, from the start or from about the timestamp `near`. Each `pts` is the
        picture's timestamp in `time_base`, or None."""


def rows_of(plane: VideoPlane) -> NDArray[np.uint8]:
    """A view of a plane's bytes, top row first, with the padding after each row."""
    rows = np.frombuffer(cast(memoryview, plane), np.uint8).reshape(plane.height, -1)
    return rows[::-1] if plane.line_size < 0 else rows


def check_size(width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE:
        raise InputError(
            f"The picture is {width} × {height} pixels, and the limit is {MAX_SIDE} on each side. "
            "Export the recording at a smaller size."
        )
