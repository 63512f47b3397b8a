"""Tracks as they are collected, and as a table."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from analysis.movement.camera import CameraPath
from analysis.movement.timing import Timing
from analysis.result import Column, Table, frame_columns
from analysis.signals.kinematics import speed
from analysis.signals.spans import within
from analysis.tracking.doubts import SURE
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
    `camera` is how the camera moved in those frames, and `timing` when they were taken. `trunk` is the length of
    the infant's in px, if it was seen.
    """

    def __init__(self, sites: tuple[str, ...], first: int, times_s: NDArray[np.float64] | None = None) -> None:
        self.sites, self.first = sites, first
        self.losses: dict[str, Loss] = {}
        self.camera, self.timing, self.trunk = CameraPath(first), Timing(), 0.0
        self._times_s = array("d", b"" if times_s is None else times_s.tobytes())
        self._values = {name: array("f", [none]) * (len(self) * len(sites)) for name, none in _ABSENT.items()}

    @classmethod
    def of(
        cls, sites: tuple[str, ...], first: int, times_s: NDArray[np.float64], places: Any, confidence: Any
    ) -> "Tracks":
        """From (frames, sites) arrays. `places` are x + iy, and NaN in a gap."""
        tracks = cls(sites, first, np.asarray(times_s, np.float64))
        for site in range(len(sites)):
            tracks.put_path(site, range(first, first + len(tracks)), places[:, site], confidence[:, site])
        return tracks

    def __len__(self) -> int:
        return len(self._times_s)

    @property
    def times_s(self) -> NDArray[np.float64]:
        return np.array(self._times_s)

    def path(self, site: int) -> tuple[NDArray[np.complex64], NDArray[np.float32]]:
        """The site's place in each frame, as x + iy, and the confidence in it."""
        x, y, confidence = (self._column(name)[site :: len(self.sites)] for name in ("x", "y", "confidence"))
        return x + np.complex64(1j) * y, confidence.copy()

    def put_path(self, site: int, frames: range, places: NDArray[Any], confidence: NDArray[Any]) -> None:
        is_gap = np.isnan(places)
        for name, values in (("x", places.real), ("y", places.imag), ("confidence", confidence)):
            self._column(name)[self._rows(site, frames)] = np.where(is_gap, _ABSENT[name], values)[:: frames.step]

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

    def unmeasured(self) -> dict[str, Sequence[tuple[float, float]]]:
        """The spans that the camera or the recorder spoiled, by reason."""
        return {"camera": self.camera.unfollowed(self.times_s), "stall": self.timing.stalls}

    def table(self, excluded: Sequence[tuple[float, float]] = ()) -> Table:
        """A row for each frame and site. It shares this object's memory, so no frame can be added afterwards."""
        count, times_s = len(self.sites), np.frombuffer(self._times_s, np.float64)
        x, y, confidence, angle, scale = map(self._column, _ABSENT)
        left_out, speeds = within(times_s, excluded), np.empty_like(x)
        steady = self.camera.steadied((x + np.complex64(1j) * y).reshape(-1, count))
        is_unmeasured = left_out | within(times_s, chain(*self.unmeasured().values()))
        kept, real_s = self.timing.real(times_s)
        for site, path in enumerate(steady.T):
            trusted = np.where(is_unmeasured | (confidence[site::count] < SURE), np.nan, path.real)
            speeds[site::count] = self.timing.spread(speed(real_s, trusted[kept], path.imag[kept]))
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
        if self.camera.has_moved:
            for name, values in (("x", steady.real), ("y", steady.imag)):
                about = f"{name.upper()} as a camera that stayed as it was on the first frame would show it"
                columns.append(Column(f"steady_{name}", values.ravel(), "px", about, decimals=2))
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
