"""A coarse search for a view, at several turns, when fitting from the expected place has failed."""

import cmath
import math
from collections.abc import Sequence

import cv2
import numpy as np

from analysis.tracking.auto import kernels
from analysis.tracking.auto.kernels import Floats, Matrix, Planes
from analysis.tracking.auto.poses import pose_of, turn_of, unit_of
from analysis.tracking.auto.view import RADIUS, View

_CELL = 4
_SPAN = RADIUS // _CELL
_EMPHASIS = np.sqrt(np.array([1, kernels.CHROMA_EMPHASIS, kernels.CHROMA_EMPHASIS], np.float32))[:, None]
_LEAST_CORRELATION = 0.55


def candidates(
    planes: Planes, view: View, around: Matrix, reach: float, turns: Sequence[float], most: int
) -> list[Matrix]:
    """The poses that correlate best, within `reach` units of the pose `around` and turned from it by `turns`."""
    unit, angle, (x, y) = unit_of(around), cmath.phase(turn_of(around)), around[:, 2]
    height, width = planes[0].shape
    columns, rows = (
        np.arange(max(at - reach * unit, 0), min(at + reach * unit, size), _CELL * unit, dtype=np.float32)
        for at, size in ((x, width), (y, height))
    )
    if not len(columns) or not len(rows):
        return []
    image, stride = _coarse_image(planes, float(columns[0]), float(rows[0]), len(columns), len(rows), unit)
    scores = np.array([_scores(image, stride, view, angle + turn, len(rows)) for turn in turns])[..., : len(columns)]
    best = scores.max(0)
    poses: list[Matrix] = []
    while len(poses) < most and best.max() > _LEAST_CORRELATION:
        row, column = np.unravel_index(best.argmax(), best.shape)
        turn = angle + turns[int(scores[:, row, column].argmax())]
        poses.append(pose_of(complex(columns[column], rows[row]), cmath.rect(unit, turn)))
        best[max(row - 3, 0) : row + 4, max(column - 3, 0) : column + 4] = -1
    return poses


def _coarse_image(planes: Planes, left: float, top: float, columns: int, rows: int, unit: float) -> tuple[Floats, int]:
    """The cells to be searched, with a template's span around them and a spare row, flattened; and its width."""
    y, x = _CELL * (np.indices((rows + 2 * _SPAN + 1, columns + 2 * _SPAN), np.float32) - _SPAN)
    pose = np.array([[unit, 0, left], [0, unit, top]])
    return _EMPHASIS * kernels.sample(planes, pose, np.array([x.ravel(), y.ravel()]), _CELL, 3), x.shape[1]


def _scores(image: Floats, stride: int, view: View, angle: float, rows: int) -> Floats:
    centre, cos, sin = view.patch.shape[1] // 2, _CELL * math.cos(angle), _CELL * math.sin(angle)
    to_patch = np.array([[cos, sin, centre - _SPAN * (cos + sin)], [-sin, cos, centre - _SPAN * (cos - sin)]])
    size, flags = (2 * _SPAN + 1,) * 2, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    cells = cv2.warpAffine(view.coarse, to_patch, size, flags=flags)
    row, column = np.nonzero(cells[..., 3] > 0.1)
    weights = cells[row, column, 3] / cells[row, column, 3].sum()
    template = _EMPHASIS * cells[row, column, :3].T
    template -= (template @ weights)[:, None]
    template = template / np.float32(math.sqrt((template**2 @ weights).sum() + 1e-6))
    scores = kernels.correlate(image, row * stride + column, weights, np.ascontiguousarray(template), rows * stride)
    return scores.reshape(rows, stride)
