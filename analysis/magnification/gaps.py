"""When no rhythm can be measured, and why."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.magnification.cells import Measurements
from analysis.magnification.levels import Spans, gross_movement
from analysis.magnification.tremble import travels
from analysis.media.recorder_faults import Faults
from analysis.signals.spans import merge

# Beyond this many working pixels, the picture's gradient no longer says how it changes.
_MOST_TRAVEL = 3.0
_BESIDE_S = 2.0


@dataclass(frozen=True)
class Gaps:
    """In `gross` the infant or a carer moves. In `unsure`, which is measured, the recorder may have stalled."""

    gross: Spans = field(default_factory=list)
    camera: Spans = field(default_factory=list)
    stalls: Spans = field(default_factory=list)
    unsure: Spans = field(default_factory=list)
    recorder_warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, measured: Measurements, faults: Faults, picture_width: int, rate_hz: float) -> "Gaps":
        most_px = _MOST_TRAVEL * float(measured.grid.pixels.mean())
        stalls = [span for span in faults.unsure if _noise_stops(measured, span)]
        faults = replace(faults, stalls=merge([*faults.stalls, *stalls]), unsure=sorted({*faults.unsure} - {*stalls}))
        return cls(
            gross_movement(measured, picture_width, rate_hz),
            travels(measured.times_s, measured.camera, rate_hz, most_px),
            faults.stalls,
            faults.unsure,
            tuple(faults.warnings),
        )

    @property
    def by_reason(self) -> dict[str, Spans]:
        return {"stall": self.stalls, "camera": self.camera, "large_change": self.gross}

    @property
    def spans(self) -> Spans:
        return [*self.stalls, *self.camera, *self.gross]

    def shares_view(self, pause: tuple[float, float], seen_s: NDArray[Any]) -> bool:
        """Whether the rhythm was seen from where the camera is in the pause. If not, it may be out of view."""
        since = max((end for _, end in self.camera if end <= sum(pause) / 2), default=-np.inf)
        until = min((start for start, _ in self.camera if start >= sum(pause) / 2), default=np.inf)
        return bool(((seen_s >= since) & (seen_s <= until)).any())

    def is_doubtful(self, pause: tuple[float, float], least_s: float) -> bool:
        """Whether it is too short to be a pause without the time in which the recorder may have stalled."""
        start, end = pause
        return end - start - sum(max(min(end, b) - max(start, a), 0) for a, b in self.unsure) < least_s

    @property
    def warnings(self) -> list[str]:
        length_s = sum(end - start for start, end in self.camera)
        moved = f"The camera moves for {length_s:.1f} s, too far for a small rhythm to be measured then."
        return [*self.recorder_warnings, *([moved] if self.camera else [])]


def _noise_stops(measured: Measurements, span: tuple[float, float]) -> bool:
    """Whether most of the sheet has noise on either side of a span without any, which no stillness explains."""
    sides = np.searchsorted(measured.times_s, [[span[0] - _BESIDE_S, span[0]], [span[1], span[1] + _BESIDE_S]])
    stirred = []
    for first, stop in sides.tolist():
        # A keyframe stirs every cell, even of a frozen picture.
        readings = measured.light(first, stop)[~measured.is_keyframe[first:stop]]
        if len(readings) > 2 and (is_sheet := np.isfinite(readings).all(0)).any():
            stirred.append((readings[:, is_sheet] != 0).any(0).mean() > 0.5)
    return bool(stirred) and all(stirred)
