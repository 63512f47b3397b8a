"""Tracks as they are collected, and as a table."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.result import Column, Table
from analysis.signals.kinematics import speed
from analysis.tracking.tracker import Match

Reason = Literal["no_texture", "left_picture", "no_match"]

_NOT_VISIBLE = Match(math.nan, math.nan, 0.0)


@dataclass(frozen=True)
class Loss:
    """When a site was first missed, and why."""

    time_s: float
    reason: Reason


class Tracks:
    """Packed numbers, 20 bytes a site and frame. `losses` holds the sites that were not seen again."""

    def __init__(self, sites: tuple[str, ...], method: str) -> None:
        self.sites, self.method = sites, method
        self.losses: dict[str, Loss] = {}
        self._frames, self._times_s = array("i"), array("d")
        self._values = {name: array("f") for name in ("x", "y", "confidence", "angle_deg", "scale")}

    def __len__(self) -> int:
        return len(self._frames)

    def add(self, frame: int, time_s: float, matches: Sequence[Match | None]) -> None:
        """One frame: a match for each site, or None where it is not visible."""
        self._frames.append(frame)
        self._times_s.append(time_s)
        for name, values in self._values.items():
            values.extend([getattr(match or _NOT_VISIBLE, name) for match in matches])

    def table(self) -> Table:
        """A row for each frame and site. It shares this object's memory, so no frame can be added afterwards."""
        count, times_s = len(self.sites), np.frombuffer(self._times_s, np.float64)
        x, y, confidence, angle, scale = (np.frombuffer(values, np.float32) for values in self._values.values())
        speeds = np.empty_like(x)
        for site in range(count):
            speeds[site::count] = speed(times_s, x[site::count], y[site::count])
        columns = [
            Column("frame", np.repeat(np.frombuffer(self._frames, np.intc), count), "", "Frame number, from 0"),
            Column("time_s", np.repeat(times_s, count), "s", "When the frame is shown", decimals=6),
            Column("site", np.tile(np.arange(count, dtype=np.uint8), len(self)), "", "Site", labels=self.sites),
            Column("x", x, "px", "Distance from the left of the picture", decimals=2),
            Column("y", y, "px", "Distance from the top of the picture", decimals=2),
            Column("visible", (~np.isnan(x)).astype(np.uint8), "", "1 where the site was found, otherwise 0"),
            Column("confidence", confidence, "", "Correlation with the site's recent appearance, from 0 to 1"),
            Column("speed", speeds, "px/s", "Mean speed from 1/30 s before the frame to 1/30 s after it", decimals=1),
        ]
        if not np.isnan(angle).all():
            columns.append(Column("angle", angle, "°", "Clockwise rotation since the first frame", decimals=2))
            columns.append(Column("scale", scale, "", "Size relative to the first frame", decimals=4))
        return Table("tracks", tuple(columns), key="site")
