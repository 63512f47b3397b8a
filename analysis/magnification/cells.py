"""Measuring, frame by frame, how each cell of a grid moves or changes colour.

The measurements are spooled to a file, so that memory does not grow with them.
"""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.magnification.parameters import Mode, Region
from analysis.media.video import Frame

Floats = NDArray[np.float32]

_CELLS, _LEAST_CELL_PX, _CELL = 400, 12, 12
_GRADIENT_LASTS = 30
# Squared slopes, in grey levels a working pixel: below the first a cell is too plain to show movement along an
# axis, and the second keeps noise on a plain cell from counting as gross movement.
_PLAIN, _NOISE_SLOPE = 0.05, 4.0
_GROSS_CELLS = 3


@dataclass(frozen=True)
class Grid:
    region: Region
    rows: int
    columns: int

    @classmethod
    def over(cls, region: Region) -> "Grid":
        side = max(math.sqrt(region.width * region.height / _CELLS), _LEAST_CELL_PX)
        return cls(region, max(round(region.height / side), 2), max(round(region.width / side), 2))

    def centre(self, row: Any, column: Any) -> tuple[Any, Any]:
        """The x and y, in pixels of the whole picture."""
        region = self.region
        x = region.x + (column + 0.5) * region.width / self.columns - 0.5
        return x, region.y + (row + 0.5) * region.height / self.rows - 0.5


@dataclass(frozen=True)
class Measurements:
    """`speeds` is how fast the busiest cells move, in px a frame, and `kinds` the encoder's type of each frame."""

    grid: Grid
    first_frame: int
    times_s: NDArray[np.float64]
    speeds: Floats
    kinds: NDArray[np.uint8]
    components: int
    spool: Path

    def changes(self, start: int, stop: int) -> Floats:
        """(frames, components, rows, columns): the change since the frame before, in px along x and y or in levels."""
        shape = (self.components, self.grid.rows, self.grid.columns)
        size = math.prod(shape)
        return np.fromfile(self.spool, np.float32, (stop - start) * size, offset=4 * start * size).reshape(-1, *shape)


def measure(frames: Iterable[Frame], grid: Grid, mode: Mode, spool: Path, *, steady_camera: bool) -> Measurements:
    """`steady_camera` takes away what most cells share, so it suits only a grid that is mostly background."""
    gauge, times, speeds, kinds, first = _Gauge(grid, mode, steady_camera), array("d"), array("f"), array("B"), None
    with spool.open("wb") as file:
        for frame in frames:
            first = frame.index if first is None else first
            change, speed = gauge.read(frame)
            file.write(change.astype(np.float32).tobytes())
            times.append(frame.time_s)
            speeds.append(speed)
            kinds.append(frame.coding)
    series = np.frombuffer(times), np.frombuffer(speeds, np.float32), np.frombuffer(kinds, np.uint8)
    return Measurements(grid, first or 0, *series, 2 if mode == "motion" else 1, spool)


class _Gauge:
    """Projects the difference between frames on the picture's gradient. Raw pixel values would also show the noise
    that an encoder's frame pattern leaves; only a displacement has the shape of the gradient."""

    def __init__(self, grid: Grid, mode: Mode, steady_camera: bool) -> None:
        self._grid, self._mode, self._steady_camera, self._count = grid, mode, steady_camera, 0
        self._pixels = np.array([grid.region.width / grid.columns, grid.region.height / grid.rows]) / _CELL

    def read(self, frame: Frame) -> tuple[Floats, float]:
        planes = self._grid.region.crop(frame.yuv())
        luma: Any = cv2.GaussianBlur(self._shrink(planes[0], _CELL), (0, 0), 0.8)
        green: Any = self._green(luma, *planes[1:]) if self._mode == "colour" else None
        if self._count == 0:
            self._luma, self._last_green = luma, green
        if self._count % _GRADIENT_LASTS == 0:
            self._take_gradient(luma)
        difference, self._luma, self._count = luma - self._luma, luma, self._count + 1
        level = self._means(difference)
        energy = self._means(difference * difference) - level * level
        speeds = np.sqrt(np.maximum(energy - np.median(energy), 0) / (self._contrast + _NOISE_SLOPE))
        speed = float(np.partition(speeds, -_GROSS_CELLS, axis=None)[-_GROSS_CELLS] * self._pixels.mean())
        if green is not None:
            change, self._last_green = green - self._last_green, green
            return change[None], speed
        # Taking away the cell's mean keeps a flicker of the light from reading as movement.
        along = np.array([self._means(difference * slope) for slope in self._slopes]) - self._mean_slopes * level
        if self._steady_camera:
            along -= np.einsum("ijrc,j->irc", self._tensor, self._shared_shift(along))
        return np.einsum("ijrc,jrc->irc", self._solution, along), speed

    def _shared_shift(self, along: Floats) -> Floats:
        """The shift that most cells agree on: the camera's tremble, which is often larger than a breath."""
        tensor, along, trust = self._tensor.reshape(4, -1), along.reshape(2, -1), self._trust.ravel()
        shift, weights = np.zeros(2, np.float32), trust
        for is_last in (False, False, True):
            (a, b, _, d), (across, down) = (tensor @ weights).tolist(), (along @ weights).tolist()
            shift[:] = d * across - b * down, a * down - b * across
            shift /= a * d - b * b + 1e-9
            if not is_last:
                misfit = np.square(along - tensor[:2] * shift[0] - tensor[2:] * shift[1]).sum(0) * trust
                weights = trust / (1 + misfit / (3 * np.sort(misfit)[len(misfit) // 2] + 1e-12))
        return shift

    def _take_gradient(self, luma: Floats) -> None:
        self._slopes = [cv2.Sobel(luma, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1))]
        self._mean_slopes = mean = np.array([self._means(slope) for slope in self._slopes])
        xx, xy, yy = (
            self._means(self._slopes[i] * self._slopes[j]) - mean[i] * mean[j] for i, j in ((0, 0), (0, 1), (1, 1))
        )
        self._contrast, self._tensor = xx + yy, np.array([[xx, xy], [xy, yy]])
        self._trust = 1 / (self._contrast + _NOISE_SLOPE)
        # Along an edge nothing can be measured, so there the answer is drawn towards no movement.
        slack = _PLAIN + 0.05 * self._contrast
        inverse = np.array([[yy + slack, -xy], [-xy, xx + slack]]) / ((xx + slack) * (yy + slack) - xy * xy)
        self._solution = -inverse * self._pixels[:, None, None, None]

    def _green(self, luma: Floats, u: NDArray[np.uint8], v: NDArray[np.uint8]) -> Floats:
        """Blood absorbs green most."""
        blue, red = (self._means(self._shrink(plane, _CELL // 2)) for plane in (u, v))
        green: Floats = 1.164 * self._means(luma) - 0.392 * blue - 0.813 * red
        return green

    def _shrink(self, plane: NDArray[np.uint8], cell: int) -> Floats:
        size = (self._grid.columns * cell, self._grid.rows * cell)
        # 16 bits keep the fractions of a grey level that averaging gains, and are faster than floats.
        small: Any = plane.astype(np.uint16) << 8
        while small.shape[1] > 1.8 * size[0]:
            small = cv2.pyrDown(small)
        return np.asarray(cv2.resize(small, size, interpolation=cv2.INTER_LINEAR) * np.float32(1 / 256))

    def _means(self, image: Any) -> Floats:
        return np.asarray(cv2.resize(image, (self._grid.columns, self._grid.rows), interpolation=cv2.INTER_AREA))
