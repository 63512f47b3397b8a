"""The facts of a video, found by decoding all of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.media.frame_table import FrameTable
from analysis.media.video import Video
from analysis.pipeline import Progress, no_progress

# A millisecond clock makes even a constant rate jitter by up to that much.
_JITTER_S = 0.001
_JITTER_SHARE = 0.05


@dataclass(frozen=True)
class VideoFacts:
    """Size is as displayed, and `rotation` is in degrees clockwise. `capture_fps` is that of tagged slow motion."""

    width: int
    height: int
    codec: str
    rotation: int
    interlaced: bool
    variable_rate: bool
    frames: FrameTable
    warnings: tuple[str, ...]
    capture_fps: float | None = None

    @classmethod
    def of(cls, video: Video, progress: Progress = no_progress) -> "VideoFacts":
        """Decodes the video, unless its frame table is already known."""
        table = video.frame_table(progress)
        interval_s = 1 / table.rate_hz
        uneven = np.abs(np.diff(table.times_s) - interval_s) > max(_JITTER_S, _JITTER_SHARE * interval_s)
        return cls(
            width=video.width,
            height=video.height,
            codec=video.codec,
            rotation=video.rotation,
            interlaced=video.interlaced,
            variable_rate=bool(uneven.any()),
            frames=table,
            warnings=tuple(video.warnings),
            capture_fps=video.capture_hz,
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "width": self.width,
            "height": self.height,
            "frames": len(self.frames),
            "duration_s": self.frames.duration_s,
            "rate_hz": round(self.frames.rate_hz, 3),
            "capture_fps": self.capture_fps,
            "variable_rate": self.variable_rate,
            "codec": self.codec,
            "rotation": self.rotation,
            "interlaced": self.interlaced,
            "warnings": list(self.warnings),
        }


def probe_video(path: Path, progress: Progress = no_progress) -> VideoFacts:
    """Raises InputError if `path` is not a video that can be used."""
    return VideoFacts.of(Video(path), progress)
