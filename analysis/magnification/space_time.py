"""A space–time slice: one line of the picture, frame after frame, in which a rhythm shows as waves."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.magnification.cells import Grid
from analysis.magnification.rhythm import Rhythm
from analysis.media.display import Planes

_MOST_FRAMES, _CYCLES = 900, 12
_LENGTH_SHARE = 0.2


class Slice:
    """Through the strongest cell and along its movement, where the rhythm is first clear; or else down the middle."""

    def __init__(self, grid: Grid, rhythm: Rhythm | None, times_s: NDArray[np.float64], size: tuple[int, int]) -> None:
        start_s, length_s = float(times_s[0]), np.inf
        centre, way = complex(*grid.centre((grid.rows - 1) / 2, (grid.columns - 1) / 2)), 1j
        if rhythm:
            clear_s, length_s = rhythm.rates.times_s[np.isfinite(rhythm.rates.hz)][0], _CYCLES / rhythm.hz
            start_s = max(min(clear_s, times_s[-1] - length_s), start_s)
            place = [each for each in rhythm.places if each.start_s <= clear_s + 1e-6][-1]
            row, column = np.unravel_index(place.strength.argmax(), place.mask.shape)
            centre, amplitude = complex(*grid.centre(row, column)), place.amplitudes[:, row, column]
            way = 1 if len(amplitude) == 2 and abs(amplitude[0]) > abs(amplitude[1]) else 1j
        reach = max(round(_LENGTH_SHARE * min(size) / 2), 8)
        points = centre + way * np.arange(-reach, reach + 1)
        self._x, self._y = (
            np.clip(np.rint(at), 0, side - 1).astype(np.intp)
            for at, side in zip((points.real, points.imag), size, strict=True)
        )
        shown = times_s[(times_s >= start_s) & (times_s <= start_s + length_s)][:_MOST_FRAMES]
        self._span = float(shown[0]), float(shown[-1])
        self._lines: dict[str, list[NDArray[np.uint8]]] = {"original": [], "magnified": []}

    def add(self, time_s: float, original: Planes, magnified: Planes) -> None:
        if self._span[0] <= time_s <= self._span[1]:
            half = self._y // 2, self._x // 2
            for lines, (y, u, v) in zip(self._lines.values(), (original, magnified), strict=True):
                lines.append(np.column_stack([y[self._y, self._x], v[half], u[half]]))

    def describe(self) -> dict[str, Any]:
        ends = [[int(self._x[at]), int(self._y[at])] for at in (0, -1)]
        return {"line": ends, "start_s": self._span[0], "end_s": self._span[1]}

    def write(self, folder: Path) -> dict[str, Path]:
        """Time runs to the right."""
        files = {}
        for name, lines in self._lines.items():
            full_range = (np.stack(lines, axis=1) - (16.0, 128, 128)) * (255 / 219, 255 / 224, 255 / 224) + (
                0,
                128,
                128,
            )
            picture = cv2.cvtColor(np.clip(full_range, 0, 255).astype(np.uint8), cv2.COLOR_YCrCb2BGR)
            path = files[f"slice-{name}.png"] = folder / f"slice-{name}.png"
            path.write_bytes(cv2.imencode(".png", picture)[1].tobytes())
        return files
