"""Decoding a folder of numbered images as a video."""

import re
from collections.abc import Generator
from fractions import Fraction
from pathlib import Path
from typing import cast

import av
from av import VideoCodecContext, VideoFrame

from analysis.errors import InputError
from analysis.media.decoding import DECODER_OPTIONS, Faults
from analysis.media.frame_table import ASSUMED_RATE_HZ
from analysis.media.signatures import picture_codec

_SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}


class ImageFolder:
    """The `Decoder` for a folder. An image's timestamp is its place in the natural order of the names."""

    def __init__(self, folder: Path) -> None:
        try:
            self._paths = sorted(filter(_is_numbered_image, folder.iterdir()), key=_natural_order)
        except OSError as error:
            raise InputError(f"The folder cannot be read: {error.strerror}. Check its permissions.") from None
        if len(self._paths) < 2:
            raise InputError(
                "The folder holds no sequence of numbered images. It needs at least two PNG, JPEG, BMP, TIFF, WebP, "
                "PGM or PPM files, named like frame1.png and frame2.png."
            )
        self.codec = "images"
        self.time_base = Fraction(1, ASSUMED_RATE_HZ)
        self.pixel_aspect = Fraction(1)
        self.rate_hz = float(ASSUMED_RATE_HZ)
        self.estimated_frames = len(self._paths)
        self.estimated_duration_s = len(self._paths) / self.rate_hz
        self.warnings: tuple[str, ...] = (
            f"Images carry no times, so {ASSUMED_RATE_HZ} frames a second is assumed. "
            "If the true rate differs, speeds and frequencies are wrong in proportion.",
        )

    def pictures(self, faults: Faults, near: int | None = None) -> Generator[VideoFrame, None, None]:
        for place in range(near or 0, len(self._paths)):
            if picture := _decode(self._paths[place]):
                picture.pts = place
                yield picture
            else:
                faults.damaged += 1


def _is_numbered_image(path: Path) -> bool:
    numbered = re.search(r"\d", path.stem) and not path.name.startswith(".")
    return bool(numbered) and path.suffix.lower() in _SUFFIXES and path.is_file()


def _natural_order(path: Path) -> tuple[list[int | str], str]:
    parts = re.split(r"(\d+)", path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def _decode(path: Path) -> VideoFrame | None:
    try:
        data = path.read_bytes()
        if not (codec := picture_codec(data)):
            return None
        decoder = cast(VideoCodecContext, av.CodecContext.create(codec, "r"))
        decoder.options = dict(DECODER_OPTIONS)
        decoder.thread_count = 1
        # A packet made from bytes borrows them, without the padding that decoders read into.
        packet = av.Packet(len(data))
        packet.update(data)
        return next(iter(decoder.decode(packet) or decoder.decode(None)), None)
    except (OSError, av.FFmpegError):
        return None
