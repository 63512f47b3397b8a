"""Finding a board's corners in a picture, and working out which board it is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import cv2
import numpy as np

from analysis.errors import InputError
from analysis.media.display import Pixels
from analysis.multicam.calibration.board import DICTIONARIES, Board
from analysis.multicam.rig import Points

_SEARCH_SIDE_PX = 1280
_LEAST_CORNERS = 6
_FLAGS = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
_PRECISION = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 40, 0.005)


def find_corners(grey: Pixels, board: Board) -> Points | None:
    """A row for each of the board's corners, NaN where it is hidden. None if the board is not there."""
    scale = min(_SEARCH_SIDE_PX / max(grey.shape), 1.0)
    small: Any = grey if scale == 1 else cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    corners = _charuco(small, board) if board.dictionary else _checkerboard(small, board)
    if corners is None:
        return None
    corners[:] = (corners + 0.5) / scale - 0.5
    seen = ~np.isnan(corners[:, 0])
    gaps = np.linalg.norm(corners[seen, None] - corners[seen], axis=2) + np.diag(np.full(seen.sum(), np.inf))
    # The window must hold this corner's edges alone: no other corner, and no marker.
    reach = int(np.clip(gaps.min() * (0.14 if board.dictionary else 0.3), 2, 12 / scale))
    start = np.clip(corners[seen], 0, np.array(grey.shape[::-1]) - 1).astype(np.float32).reshape(-1, 1, 2)
    corners[seen] = cv2.cornerSubPix(grey, start, (reach, reach), (-1, -1), _PRECISION).reshape(-1, 2)
    return corners


def identify(pictures: Sequence[Pixels], given: Board, pattern: str, tick: Callable[[], None]) -> Board:
    """The board that the pictures show. It may have one square more or fewer each way than `given`, since corners and
    squares are so often confused."""
    sizes = [replace(given, columns=given.columns + step, rows=given.rows + step) for step in (0, 1, -1)]
    sizes = [board for board in sizes if min(board.columns, board.rows) >= 3]

    def corners_found(board: Board) -> int:
        tick()
        found = (find_corners(picture, board) for picture in pictures)
        return sum(int(np.isfinite(corners[:, 0]).sum()) for corners in found if corners is not None)

    if pattern != "checkerboard" and (print_style := _markers_seen(pictures, tick)):
        pictures_shown, marked = pictures, [replace(board, **print_style) for board in sizes]
        pictures = _with_most_markers(pictures, marked[0])
        if found := _best(list(_layouts(marked)), corners_found):
            return found
        pictures = pictures_shown
    if pattern != "charuco" and (found := _best(sizes, corners_found, enough=len(pictures) * len(given.corners) / 2)):
        return found
    raise InputError(
        f"No board of {given.columns} × {given.rows} squares was found, nor one with a square more or fewer each way. "
        "Count the squares along two sides. The board must be sharp, and a checkerboard must be seen whole."
    )


def _best(boards: list[Board], corners_found: Callable[[Board], int], enough: float = np.inf) -> Board | None:
    best, most = None, 0
    for board in boards:
        if (count := corners_found(board)) > most:
            best, most = board, count
        if most >= enough:
            break
    return best


def _layouts(boards: list[Board]) -> Iterator[Board]:
    for board in boards:
        for turned in dict.fromkeys([board, replace(board, columns=board.rows, rows=board.columns)]):
            yield turned
            if turned.rows % 2 == 0:  # The two layouts differ only then.
                yield replace(turned, legacy=True)


def _count_markers(picture: Pixels, dictionary: str, inverted: bool) -> int:
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(DICTIONARIES[dictionary]))
    scale = min(_SEARCH_SIDE_PX / max(picture.shape), 1.0)
    small = cv2.resize(~picture if inverted else picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return len(detector.detectMarkers(small)[0])


def _markers_seen(pictures: Sequence[Pixels], tick: Callable[[], None]) -> dict[str, Any] | None:
    """The first dictionary and polarity in which some picture shows several markers."""
    for dictionary in DICTIONARIES:
        for inverted in (False, True):
            tick()
            if any(_count_markers(picture, dictionary, inverted) >= 6 for picture in pictures):
                return {"dictionary": dictionary, "inverted": inverted}
    return None


def _with_most_markers(pictures: Sequence[Pixels], board: Board) -> list[Pixels]:
    return sorted(pictures, key=lambda picture: -_count_markers(picture, board.dictionary or "", board.inverted))[:3]


@lru_cache(16)
def _detector(board: Board) -> Any:
    return cv2.aruco.CharucoDetector(board.charuco())


def _charuco(grey: Pixels, board: Board) -> Points | None:
    found, numbers, *_ = _detector(board).detectBoard(~grey if board.inverted else grey)
    if numbers is None or len(numbers) < min(_LEAST_CORNERS, len(board.corners)):
        return None
    on_board, found = board.corners[numbers.ravel(), :2], found.reshape(-1, 2).astype(float)
    if np.linalg.svd(on_board - on_board.mean(0), compute_uv=False)[1] < board.square_mm:
        return None  # Nearly on one line, they give no pose.
    corners = np.full((len(board.corners), 2), np.nan)
    corners[numbers.ravel()] = found
    return corners


def _checkerboard(grey: Pixels, board: Board) -> Points | None:
    is_found, found = cv2.findChessboardCorners(grey, (board.columns - 1, board.rows - 1), flags=_FLAGS)
    if not is_found:
        return None
    grid = np.asarray(found, float).reshape(board.rows - 1, board.columns - 1, 2)
    across, down = grid[0, -1] - grid[0, 0], grid[-1, 0] - grid[0, 0]
    if across[0] * down[1] < across[1] * down[0]:
        grid = grid[:, ::-1]
    # Cameras may number the corners from opposite ends. Where the ends differ in colour, begin at the dark one.
    x, y = np.rint((grid[:-1, :-1] + grid[1:, 1:]) / 2).astype(int).transpose(2, 0, 1)
    shade, is_odd = grey[y, x].astype(float), np.indices(x.shape).sum(0) % 2 == 1
    if len(board.orders) == 1 and shade[~is_odd].mean() > shade[is_odd].mean():
        grid = grid[::-1, ::-1]
    return grid.reshape(-1, 2).copy()
