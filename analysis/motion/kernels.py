"""The work on each pair of frames. It is so little that calling a library for each step would cost more."""

import numpy as np
from numpy.typing import NDArray

from analysis.compiled import compiled, vectorised

Image = NDArray[np.float32]
Pixels = NDArray[np.uint8]

CELL = 20
BLACK = 15


@vectorised
def changes(before: Pixels, after: Pixels, ratio: Image, change: Image, size: Image) -> float:
    """Fills `change`, with the light of `before` times `ratio`, and `size`, its mean magnitude over 3×3.

    Returns the median of a sample of `size`.
    """
    height, width = change.shape
    black, ninth = np.float32(BLACK), np.float32(1 / 9)
    for y in range(height):
        for x in range(width):
            change[y, x] = np.float32(after[y, x]) - black - (np.float32(before[y, x]) - black) * ratio[y, x]
    column = np.empty(width, np.float32)
    for y in range(1, height - 1):
        for x in range(width):
            column[x] = abs(change[y - 1, x]) + abs(change[y, x]) + abs(change[y + 1, x])
        for x in range(width - 2):
            size[y, x + 1] = (column[x] + column[x + 1] + column[x + 2]) * ninth
    return float(np.median(size[2::6, 2::6]))


@compiled
def gather(before: Pixels, after: Pixels, change: Image, size: Image, least: float, mask: Pixels, sums: Image) -> None:
    """Marks in `mask` each block of 2×2 whose `size` is over `least` throughout, and adds to its cell's `sums` the
    terms of Lucas and Kanade, at half the size."""
    height, width = mask.shape
    for y in range(2, height - 2, 2):
        for x in range(2, width - 2, 2):
            if size[y, x] > least and min(size[y, x + 1], size[y + 1, x], size[y + 1, x + 1]) > least:
                mask[y, x] = mask[y, x + 1] = mask[y + 1, x] = mask[y + 1, x + 1] = 1
                dx = dy = dt = 0.0
                for down in range(-1, 2):  # Sobel's operator on the mean of both frames, and its smoothing for dt.
                    for right in range(-1, 2):
                        top, left = y + 2 * down, x + 2 * right
                        mean = (_block(before, top, left) + _block(after, top, left)) / 2
                        dx += right * (2 - abs(down)) * mean / 8
                        dy += down * (2 - abs(right)) * mean / 8
                        dt += (2 - abs(down)) * (2 - abs(right)) * _block(change, top, left) / 16
                cell = y // CELL * (width // CELL) + x // CELL
                for row, term in enumerate((dx * dx, dx * dy, dy * dy, dx * dt, dy * dt, 1.0)):
                    sums[row, cell] += term * 4 / CELL**2


@compiled
def moments(mask: Pixels, is_vertical: bool, heat: NDArray[np.float64], weight: int) -> tuple[int, int, int, int]:
    """The area of the mask, its sums of x and y, and its area in the first half. Adds it, times `weight`, to `heat`."""
    (height, width), area, sum_x, sum_y, half = mask.shape, 0, 0, 0, 0
    for y in range(0, height, 2):
        for x in range(0, width, 2):
            if mask[y, x]:
                area, sum_x, sum_y = area + 4, sum_x + 4 * x + 2, sum_y + 4 * y + 2
                half += 4 * (2 * x < width if is_vertical else 2 * y < height)
                heat[y // 2, x // 2] += weight
    return area, sum_x, sum_y, half


@compiled
def _block(picture: Pixels | Image, y: int, x: int) -> float:
    return (np.float32(picture[y, x]) + picture[y, x + 1] + picture[y + 1, x] + picture[y + 1, x + 1]) / 4  # type: ignore[no-any-return]
