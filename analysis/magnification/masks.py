"""Where and when to magnify."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from analysis.magnification.cells import Floats, Grid
from analysis.magnification.levels import Spans
from analysis.magnification.limits import covered_by
from analysis.magnification.parameters import Region
from analysis.magnification.waveform import Place
from analysis.media.display import Planes

_FADE_S = 0.5
# The share of the strongest cells' amplitude from which a cell is magnified at all, and from which it is in full.
_WEAK = (0.12, 0.25)
_STRONG = 0.4


class Masks:
    """`region` bounds all that is ever magnified. With no `places`, that is all of the grid."""

    def __init__(self, grid: Grid, places: Sequence[Place], left_out: Spans) -> None:
        self.left_out, self._ends = left_out, [end for _, end in left_out]
        self._starts = [place.start_s for place in places[1:]]
        cells = np.array([_cells_of(place) for place in places] or [np.ones((grid.rows, grid.columns), np.float32)])
        left, top, columns, rows = cv2.boundingRect((cells.max(0) > 0.02).astype(np.uint8))
        if min(columns, rows) < 2:
            left, top, columns, rows = 0, 0, grid.columns, grid.rows
        self._cells = cells[:, top : top + rows, left : left + columns]
        (x, y), (right, bottom) = (
            np.rint(np.add(grid.centre(row - 0.5, column - 0.5), 0.5)).astype(int).tolist()
            for row, column in ((top, left), (top + rows, left + columns))
        )
        self.region = Region.model_construct(
            x=x - x % 2, y=y - y % 2, width=right - x + x % 2, height=bottom - y + y % 2
        )

    def at(self, time_s: float, shape: tuple[int, ...]) -> Floats:
        """From 0 to 1 over the region, at any resolution. It fades to 0 towards a stretch that is left out."""
        near = bisect_right(self._ends, time_s)
        distances = [max(start - time_s, time_s - end) for start, end in self.left_out[max(near - 1, 0) : near + 1]]
        fade = min(max(min(distances, default=_FADE_S), 0) / _FADE_S, 1)
        return np.asarray(cv2.resize(self._cells[bisect_right(self._starts, time_s)] * np.float32(fade), shape[::-1]))


def restore(magnified: Planes, original: Planes, mask: Region) -> None:
    """Puts back what the user has masked."""
    for step, target, source in zip((1, 2, 2), magnified, original, strict=True):
        part = covered_by(mask, step, step)
        target[part] = source[part]


def _cells_of(place: Place) -> Any:
    """Weak cells count only where they join a strong one: on their own they are noise."""
    share = place.strength / (place.peak + 1e-12)
    cells = np.clip((share - _WEAK[0]) / (_WEAK[1] - _WEAK[0]), 0, 1)
    _, patches = cv2.connectedComponents((cells > 0).astype(np.uint8), connectivity=4)
    cells *= np.isin(patches, patches[share > _STRONG])
    return cv2.GaussianBlur(cv2.dilate(cells, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))), (3, 3), 0.8)
