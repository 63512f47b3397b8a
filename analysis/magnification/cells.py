"""Measuring, frame by frame, how each cell of a grid moves or changes colour.

The measurements are spooled to a file, so that memory does not grow with them.
"""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.magnification import light
from analysis.magnification.limits import covered_by
from analysis.magnification.parameters import Mode, Region
from analysis.magnification.tremble import Tremble
from analysis.media.display import Planes
from analysis.media.video import Frame

Floats = NDArray[np.float32]

_CELLS, _LEAST_CELL_PX, _CELL = 400, 12, 12
# The gradient is taken afresh after this many frames, or once the camera has moved this many working pixels.
_GRADIENT_LASTS, _GRADIENT_DRIFT = 30, 0.5
# Squared slopes, in grey levels a working pixel: below the first a cell is too plain to show movement along an
# axis, and the second keeps noise on a plain cell from counting as gross movement.
_PLAIN, _NOISE_SLOPE = 0.05, 4.0
_GROSS_CELLS = 3
# In working pixels: how far smoothing spreads what is under a mask.
_MASK_SPREAD = 3


@dataclass(frozen=True)
class Grid:
    region: Region
    rows: int
    columns: int

    @classmethod
    def over(cls, region: Region) -> "Grid":
        side = max(math.sqrt(region.width * region.height / _CELLS), _LEAST_CELL_PX)
        return cls(region, max(round(region.height / side), 2), max(round(region.width / side), 2))

    @property
    def pixels(self) -> NDArray[np.float64]:
        """The width and height of a working pixel, of which each cell has the same number."""
        return np.array([self.region.width / self.columns, self.region.height / self.rows]) / _CELL

    def centre(self, row: Any, column: Any) -> tuple[Any, Any]:
        """The x and y, in pixels of the whole picture."""
        region = self.region
        x = region.x + (column + 0.5) * region.width / self.columns - 0.5
        return x, region.y + (row + 0.5) * region.height / self.rows - 0.5


@dataclass(frozen=True)
class Measurements:
    """`speeds` is how fast the busiest cells move, in px a frame, and `kinds` the encoder's type of each frame.

    `camera` is (frames, 4), the camera's move on each. `sees_skin` says whether skin can be told from the sheet.
    """

    grid: Grid
    first_frame: int
    times_s: NDArray[np.float64]
    speeds: Floats
    kinds: NDArray[np.uint8]
    components: int
    spool: Path
    camera: Floats = field(default_factory=lambda: np.zeros((0, 4), np.float32))
    sees_skin: bool = False

    @property
    def is_keyframe(self) -> NDArray[np.bool_]:
        return np.asarray(self.kinds == 1)

    def changes(self, start: int, stop: int) -> Floats:
        """(frames, components, rows, columns): the change since the frame before, in px along x and y or in levels."""
        return np.array(self._records(start, stop)["change"], np.float32)

    def light(self, start: int, stop: int) -> Floats:
        """(frames, rows, columns): the readings of the light meter."""
        return np.array(self._records(start, stop)["light"], np.float32)

    def _records(self, start: int, stop: int) -> NDArray[Any]:
        shape = (self.components, self.grid.rows, self.grid.columns)
        record = np.dtype([("change", np.float32, shape), ("light", np.float16, (light.SIDE, light.SIDE))])
        return np.fromfile(self.spool, record, stop - start, offset=start * record.itemsize)


def measure(
    frames: Iterable[Frame], grid: Grid, mode: Mode, spool: Path, *, steady_camera: bool, masks: Sequence[Region] = ()
) -> Measurements:
    """`steady_camera` takes what most cells share for the camera's move, so it suits only a grid that is mostly
    background. Otherwise the camera is measured in the rest of the picture."""
    times, speeds, kinds, camera, first = array("d"), array("f"), array("B"), array("f"), None
    instruments: _Instruments | None = None
    with spool.open("wb") as file:
        for frame in frames:
            first, planes = frame.index if first is None else first, frame.yuv()
            instruments = instruments or _Instruments(grid, mode, planes[0].shape, masks, steady_camera)
            change, speed, move = instruments.read(planes)
            file.write(change.astype(np.float32).tobytes() + instruments.meter.read(planes).tobytes())
            times.append(frame.time_s)
            speeds.append(speed)
            kinds.append(frame.coding)
            camera.extend(move.tolist())
    series = np.frombuffer(times), np.frombuffer(speeds, np.float32), np.frombuffer(kinds, np.uint8)
    moves, sees_skin = (
        np.frombuffer(camera, np.float32).reshape(-1, 4),
        bool(instruments and instruments.meter.sees_skin),
    )
    return Measurements(grid, first or 0, *series, 2 if mode == "motion" else 1, spool, moves, sees_skin)


class _Instruments:
    """The gauge of the region, that of the camera, and the light meter."""

    def __init__(self, grid: Grid, mode: Mode, shape: tuple[int, ...], masks: Sequence[Region], is_wide: bool) -> None:
        picture = Region.model_construct(x=0, y=0, width=shape[1], height=shape[0])
        self._gauge = _Gauge(grid, mode, picture, masks)
        self._around = None if is_wide else _Gauge(Grid.over(picture), "motion", picture, [*masks, grid.region])
        self.meter = light.LightMeter(picture.width, picture.height, masks, in_colour=mode == "colour")

    def read(self, planes: Planes) -> tuple[Floats, float, Floats]:
        """The cells' change, the speed of the busiest, and the camera's move."""
        speed = self._gauge.look(planes)
        if self._around:
            self._around.look(planes)
        move = (self._around or self._gauge).camera_move()
        for gauge in filter(None, (self._gauge, self._around)):
            gauge.note(move)
        return self._gauge.change(move), speed, move


class _Gauge:
    """Projects the difference between frames on the picture's gradient. Raw pixel values would also show the noise
    that an encoder's frame pattern leaves; only a displacement has the shape of the gradient."""

    def __init__(self, grid: Grid, mode: Mode, picture: Region, masks: Sequence[Region]) -> None:
        self._grid, self._mode, self._count, self._pixels = grid, mode, 0, grid.pixels
        self._is_open = self._open_cells(masks)
        self._unmasked = np.kron(self._is_open, np.ones((_CELL, _CELL), np.float32)) if masks else None
        self._luma: Floats
        self._last_green: Floats
        x, y = grid.centre(*np.indices((grid.rows, grid.columns)).reshape(2, -1))
        places = np.array([x - picture.width / 2, y - picture.height / 2])
        self._tremble = Tremble(2 * places / math.hypot(picture.width, picture.height), self._pixels)

    def look(self, whole: Planes) -> float:
        """Takes the next frame, and returns how fast the busiest cells move."""
        planes = self._grid.region.crop(whole)
        luma: Any = cv2.GaussianBlur(self._shrink(planes[0], _CELL), (0, 0), 0.8)
        if self._mode == "colour":
            green = self._green(luma, *planes[1:])
            self._flush, self._last_green = green - (self._last_green if self._count else green), green
        if self._count % _GRADIENT_LASTS == 0 or np.abs(self._drift).max() > _GRADIENT_DRIFT * self._pixels.min():
            self._take_gradient(luma)
        difference = luma - (self._luma if self._count else luma)
        self._luma, self._count = luma, self._count + 1
        if self._unmasked is not None:
            difference *= self._unmasked
        level = self._means(difference)
        # Taking away the cell's mean keeps most of a flicker of the light from reading as movement.
        self._along = np.array([self._means(difference * slope) for slope in self._slopes]) - self._mean_slopes * level
        energy = self._means(difference * difference) - level * level
        speeds = np.sqrt(np.maximum(energy - np.median(energy), 0) / (self._contrast + _NOISE_SLOPE))
        return float(np.partition(speeds, -_GROSS_CELLS, axis=None)[-_GROSS_CELLS] * self._pixels.mean())

    def note(self, camera_move: Floats) -> None:
        self._drift += camera_move

    def camera_move(self) -> Floats:
        return self._tremble.fit(self._along)

    def change(self, camera_move: Floats) -> Floats:
        if self._mode == "colour":
            return np.asarray(self._flush * self._is_open)[None]
        along = self._along - self._tremble.effect(camera_move).reshape(self._along.shape)
        return np.asarray(np.einsum("ijrc,jrc->irc", self._solution, along))

    def _open_cells(self, masks: Sequence[Region]) -> Floats:
        """1 for each cell that no mask reaches, and else 0."""
        grid, masked = self._grid, np.zeros((self._grid.rows * _CELL, self._grid.columns * _CELL), np.uint8)
        for mask in masks:
            masked[covered_by(mask, self._pixels[0], self._pixels[1], (grid.region.x, grid.region.y))] = 1
        reached = self._means(cv2.dilate(masked, np.ones((2 * _MASK_SPREAD + 1,) * 2, np.uint8)).astype(np.float32))
        return np.asarray(reached == 0, np.float32)

    def _take_gradient(self, luma: Floats) -> None:
        self._drift = np.zeros(4, np.float32)
        self._slopes = [cv2.Sobel(luma, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1))]
        if self._unmasked is not None:
            self._slopes = [slope * self._unmasked for slope in self._slopes]
        self._mean_slopes = mean = np.array([self._means(slope) for slope in self._slopes])
        xx, xy, yy = (
            self._means(self._slopes[i] * self._slopes[j]) - mean[i] * mean[j] for i, j in ((0, 0), (0, 1), (1, 1))
        )
        self._contrast = xx + yy
        self._tremble.refer(np.array([[xx, xy], [xy, yy]]), self._is_open / (self._contrast + _NOISE_SLOPE))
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
