"""Painting rounded shapes once, and placing them in each frame.

A point is the complex number x + iy, with y down. Lengths are in drawing units: pixels of a 640 × 480 picture.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Colour = tuple[float, float, float]
Field = NDArray[Any]


class Layer:
    """RGBA pixels that belong in the rows and columns `box` of a picture."""

    def __init__(self, pixels: Field, box: tuple[slice, slice]) -> None:
        self._box, self._colours = box, cv2.cvtColor(pixels, cv2.COLOR_RGBA2RGB)
        self._alpha = cv2.extractChannel(pixels, 3)
        self._weight = self._alpha * np.float32(1 / 255)

    def draw(self, picture: NDArray[np.uint8], cover: NDArray[np.uint8]) -> None:
        """Lays it on the RGB `picture`, and adds its outline to the mask `cover`."""
        picture[self._box] = cv2.blendLinear(self._colours, picture[self._box], self._weight, 1 - self._weight)
        cover[self._box] = cv2.max(cover[self._box], self._alpha)


@dataclass(frozen=True)
class Sprite:
    """RGBA pixels, of which `origin` is the one at the sprite's own (0, 0)."""

    pixels: NDArray[np.uint8]
    origin: complex

    def placed(self, at: complex, angle: float, width: int, height: int) -> Layer:
        """The sprite turned clockwise by `angle` radians, with its origin on the pixel `at` of a picture."""
        turn, (rows, columns) = np.exp(1j * angle), self.pixels.shape[:2]
        corners = at + turn * (np.array([0, columns, 1j * rows, columns + 1j * rows]) - self.origin)
        across, down = _span(corners.real, width), _span(corners.imag, height)
        shift = at - turn * self.origin - complex(across.start, down.start)
        matrix = np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag]])
        size = (across.stop - across.start, down.stop - down.start)
        return Layer(cv2.warpAffine(self.pixels, matrix, size), (down, across))


def _span(coordinates: Field, length: int) -> slice:
    first, last = (min(max(int(end), 0), length - 1) for end in (coordinates.min(), coordinates.max()))
    return slice(first, last + 1)


class Canvas:
    """A rectangle between two corners on which a sprite is painted, at `zoom` pixels to the unit.

    A shape is given as each pixel's distance from its outline, negative inside.
    """

    def __init__(self, top_left: complex, bottom_right: complex, zoom: float, rng: np.random.Generator) -> None:
        size = (bottom_right - top_left) * zoom
        rows, columns = np.indices((round(size.imag) + 1, round(size.real) + 1))
        self.points: Field = top_left + (columns + 1j * rows) / zoom
        self.colours: Field = np.zeros((*rows.shape, 3))
        self._origin, self._zoom, self._rng = -top_left * zoom, zoom, rng

    def capsule(self, start: complex, end: complex, radius: float, end_radius: float | None = None) -> Field:
        """A thick line with round ends, which may taper."""
        along = np.clip(((self.points - start) / (end - start)).real, 0, 1)
        radii = radius if end_radius is None else radius + along * (end_radius - radius)
        distance: Field = np.abs(self.points - start - along * (end - start)) - radii
        return distance

    def ellipse(self, centre: complex, across: float, down: float) -> Field:
        offset = self.points - centre
        distance: Field = (np.hypot(offset.real / across, offset.imag / down) - 1) * min(across, down)
        return distance

    def curve(self, start: complex, bend: complex, end: complex, radius: float) -> Field:
        """A line from `start` to `end` that is drawn towards `bend`."""
        share = np.linspace(0, 1, 7)
        path = (1 - share) ** 2 * start + 2 * share * (1 - share) * bend + share**2 * end
        distance: Field = np.min([self.capsule(path[k], path[k + 1], radius) for k in range(len(path) - 1)], axis=0)
        return distance

    def paint(self, shape: Field, colour: Colour | Field, *, opacity: float = 1.0, softness: float = 0.0) -> None:
        self.colours += (opacity * self._inside(shape, softness))[..., None] * (np.asarray(colour) - self.colours)

    def noise(self, grain: float) -> Field:
        """Smooth noise of unit spread, in blotches about `grain` units in radius."""
        field = self._blur(self._rng.normal(size=self.points.shape), grain)
        scaled: Field = field / field.std()
        return scaled

    def mottle(self, strength: float, grain: float) -> None:
        self.colours *= 1 + strength * self.noise(grain)[..., None]

    def shade(self, shape: Field, depth: float, shadow: Colour) -> None:
        """Makes the shape look round, by tinting it towards `shadow` within about `depth` of its outline."""
        rim = np.clip(2 * (1 - self._blur(self._inside(shape, 0.0), depth)), 0, 1) ** 1.3
        self.colours *= 1 - rim[..., None] * (1 - np.asarray(shadow))

    def cut_out(self, shape: Field, opacity: Field | float = 1.0) -> Sprite:
        pixels = np.clip(np.rint(np.dstack([self.colours, 255 * self._inside(shape, 0.0) * opacity])), 0, 255)
        left, top, width, height = cv2.boundingRect(cv2.dilate(pixels[..., 3].astype(np.uint8), np.ones((3, 3))))
        trimmed = pixels[top : top + height, left : left + width].astype(np.uint8)
        return Sprite(trimmed, self._origin - complex(left, top))

    def _inside(self, shape: Field, softness: float) -> Field:
        share: Field = np.clip(0.5 - shape / (softness + 1 / self._zoom), 0, 1)
        return share * share * (3 - 2 * share) if softness else share

    def _blur(self, field: Field, sigma: float) -> Field:
        return cv2.GaussianBlur(field.astype(np.float32), (0, 0), sigma * self._zoom)


def merged(shapes: Sequence[Field], fillet: float) -> Field:
    """The union of shapes, with the corners between them rounded by about `fillet`."""
    distance: Field = -fillet * np.logaddexp.reduce([-shape / fillet for shape in shapes])
    return distance
