"""Tracks as they are collected, and as a table."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analysis.result import Column, Table, frame_columns
from analysis.signals.kinematics import speed
from analysis.signals.spans import within
from analysis.tracking.tracker import Match

Reason = Literal["no_texture", "left_picture", "no_match"]
_ABSENT = {"x": math.nan, "y": math.nan, "confidence": 0.0, "angle": math.nan, "scale": math.nan}


@dataclass(frozen=True)
class Loss:
    """When a site was first missed, and why."""

    time_s: float
    reason: Reason


class Tracks:
    """Packed numbers, 20 bytes a site and frame, from the frame `first` on. A site is absent until it is put.

    `times_s` are those of the frames known beforehand. `losses` holds the sites that were not seen again.
    """

    def __init__(self, sites: tuple[str, ...], first: int, times_s: NDArray[np.float64] | None = None) -> None:
        self.sites, self.first = sites, first
        self.losses: dict[str, Loss] = {}
        self._times_s = array("d", b"" if times_s is None else times_s.tobytes())
        self._values = {name: array("f", [none]) * (len(self) * len(sites)) for name, none in _ABSENT.items()}

    def __len__(self) -> int:
        return len(self._times_s)

    def reach(self, frame: int, time_s: float) -> None:
        """Makes room for the frame, if it is the one after the last."""
        if frame - self.first == len(self):
            self._times_s.append(time_s)
            for name, none in _ABSENT.items():
                self._values[name].extend([none] * len(self.sites))

    def put(self, site: int, frame: int, match: Match) -> None:
        row = (frame - self.first) * len(self.sites) + site
        x, y, confidence, angle, scale = self._values.values()
        x[row], y[row], confidence[row] = match.x, match.y, match.confidence
        angle[row], scale[row] = match.angle_deg, match.scale

    def clear(self, site: int, frames: range) -> None:
        for name, none in _ABSENT.items():
            self._column(name)[self._rows(site, frames)] = none

    def copy(self, site: int, frames: range, earlier: Table) -> None:
        """Takes the site's rows from the table of a run with the same sites and frames."""
        rows = self._rows(site, frames)
        for name in _ABSENT:
            if name in earlier:
                self._column(name)[rows] = earlier[name][rows]

    def table(self, excluded: Sequence[tuple[float, float]] = ()) -> Table:
        """A row for each frame and site. It shares this object's memory, so no frame can be added afterwards."""
        count, times_s = len(self.sites), np.frombuffer(self._times_s, np.float64)
        x, y, confidence, angle, scale = map(self._column, _ABSENT)
        left_out, speeds = within(times_s, excluded), np.empty_like(x)
        for site in range(count):
            speeds[site::count] = speed(times_s, np.where(left_out, np.nan, x[site::count]), y[site::count])
        frames = np.arange(self.first, self.first + len(self), dtype=np.int32)
        columns = [
            *frame_columns(np.repeat(frames, count), np.repeat(times_s, count)),
            Column("site", np.tile(np.arange(count, dtype=np.uint8), len(self)), "", "Site", labels=self.sites),
            Column("x", x, "px", "Distance from the left of the picture", decimals=2),
            Column("y", y, "px", "Distance from the top of the picture", decimals=2),
            Column("visible", (~np.isnan(x)).astype(np.uint8), "", "1 where the site was found, otherwise 0"),
            Column("confidence", confidence, "", "How far the position can be trusted, from 0 to 1"),
            Column("speed", speeds, "px/s", "Mean speed from 1/30 s before the frame to 1/30 s after it", decimals=1),
            Column("excluded", np.repeat(left_out, count).astype(np.uint8), "", "1 where measures leave the frame out"),
        ]
        if not np.isnan(angle).all():
            columns.append(Column("angle", angle, "°", "Clockwise rotation since the site was placed", decimals=2))
            columns.append(Column("scale", scale, "", "Size relative to when the site was placed", decimals=4))
        return Table("tracks", tuple(columns), key="site")

    def _column(self, name: str) -> NDArray[np.float32]:
        return np.frombuffer(self._values[name], np.float32)

    def _rows(self, site: int, frames: range) -> slice:
        low, high = sorted((frames[0], frames[-1]))
        return np.s_[
            (low - self.first) * len(self.sites) + site : (high + 1 - self.first) * len(self.sites) : len(self.sites)
        ]
