"""The printed board: where its corners are, and what it looks like."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.multicam.rig import Points

DICTIONARIES = {
    "4×4": cv2.aruco.DICT_4X4_1000,
    "5×5": cv2.aruco.DICT_5X5_1000,
    "6×6": cv2.aruco.DICT_6X6_1000,
    "7×7": cv2.aruco.DICT_7X7_1000,
    "original": cv2.aruco.DICT_ARUCO_ORIGINAL,
}
CELLS = 8
"""A square of `picture` is this many cells a side, of which a 4×4 marker with its border takes six."""


@dataclass(frozen=True)
class Board:
    """`columns` and `rows` count squares. With a `dictionary` it is a ChArUco board.

    `inverted` is white on black, and `legacy` is the layout of OpenCV before 4.6.
    """

    columns: int
    rows: int
    square_mm: float
    dictionary: str | None = None
    inverted: bool = False
    legacy: bool = False

    def __str__(self) -> str:
        kind = f"ChArUco board with {self.dictionary} markers" if self.dictionary else "Checkerboard"
        return (
            f"{kind}{', white on black' * self.inverted}: {self.columns} × {self.rows} squares of "
            f"{self.square_mm:g} mm, so {self.columns - 1} × {self.rows - 1} inner corners"
        )

    @property
    def corners(self) -> Points:
        """The inner corners in mm from the board's centre, row by row. Z points into the printed side."""
        y, x = np.mgrid[1 : self.rows, 1 : self.columns].reshape(2, -1)
        return np.column_stack([x - self.columns / 2, y - self.rows / 2, 0.0 * x]) * self.square_mm

    @property
    def orders(self) -> list[NDArray[np.intp]]:
        """The numberings of the corners that a camera cannot tell apart, as turns of the board."""
        grid = np.arange((self.rows - 1) * (self.columns - 1)).reshape(self.rows - 1, -1)
        if self.dictionary or (self.columns + self.rows) % 2:
            return [grid.ravel()]
        return [np.rot90(grid, turns).ravel() for turns in range(0, 4, 1 if self.columns == self.rows else 2)]

    def charuco(self) -> Any:
        dictionary = cv2.aruco.getPredefinedDictionary(DICTIONARIES[self.dictionary or "4×4"])
        board = cv2.aruco.CharucoBoard((self.columns, self.rows), 1.0, 0.75, dictionary)
        board.setLegacyPattern(self.legacy)
        return board

    def picture(self) -> NDArray[np.uint8]:
        """`CELLS` pixels a square, with no margin."""
        if self.dictionary:
            return np.asarray(self.charuco().generateImage((self.columns * CELLS, self.rows * CELLS)), np.uint8)
        white = np.indices((self.rows, self.columns)).sum(0) % 2
        return np.kron(255 * white, np.ones((CELLS, CELLS))).astype(np.uint8)
