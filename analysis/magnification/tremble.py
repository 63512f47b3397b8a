"""The camera's own movement: the shift, turn and zoom that most cells share. It is often larger than a breath.

`analysis.media.camera_motion` follows large moves, and takes those under a tenth of a pixel for rest. A breath is of
that size, so here the camera is measured just as the cells are.
"""

from typing import Any

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.signals.spans import merge, runs

_REFITS = 2
_TRAVEL_S = 1.0


class Tremble:
    """A move is four numbers, in px: along x and y, and the zoom and turn as far as they carry the picture's corners.

    `places` is (2, cells), each cell's x and y from the picture's centre in half diagonals. `pixels` is the size of a
    working pixel along each.
    """

    def __init__(self, places: NDArray[Any], pixels: NDArray[Any]) -> None:
        (x, y), one = places, np.ones(places.shape[1])
        basis = np.array([[one, 0 * one, x, -y], [0 * one, one, y, x]]) / -pixels[:, None, None]
        self._basis = basis.astype(np.float32)

    def refer(self, tensor: NDArray[Any], trust: NDArray[Any]) -> None:
        """Takes each cell's (2, 2) structure tensor, and the weight of its evidence."""
        self._effects = np.einsum("ijc,jpc->pic", tensor.reshape(2, 2, -1), self._basis)
        self._normals = np.einsum("ipc,qic->pqc", self._basis, self._effects).reshape(16, -1)
        self._trust = trust.ravel().astype(np.float32)
        # Masked cells have no trust and no misfit, and do not count towards the usual one.
        self._middle = min(len(self._trust) - int(np.count_nonzero(self._trust)) // 2, len(self._trust) - 1)
        # Where the picture is plain, nothing shows a move, and the answer is drawn towards none.
        self._slack = 1e-2 * np.abs(self._basis[0, 0]).mean() ** 2 * np.eye(4, dtype=np.float32)

    def fit(self, along: NDArray[Any]) -> NDArray[np.float32]:
        """The move that most cells agree on, from the change along each cell's gradient."""
        along = along.reshape(2, -1)
        move: Any
        evidence, weights = self._basis[0] * along[0] + self._basis[1] * along[1], self._trust
        for refit in range(_REFITS + 1):
            move = cv2.solve((self._normals @ weights).reshape(4, 4) + self._slack, (evidence @ weights)[:, None])[1][
                :, 0
            ]
            if refit < _REFITS:
                across, down = np.square(along - self.effect(move))
                misfit = (across + down) * self._trust
                usual = np.sort(misfit)[self._middle]
                weights = self._trust / (1 + misfit / (3 * usual + 1e-12))
        return np.asarray(move, np.float32)

    def effect(self, move: NDArray[Any]) -> NDArray[np.float32]:
        """(2, cells): what a move adds to the change along each cell's gradient."""
        return np.asarray(move @ self._effects.reshape(4, -1)).reshape(2, -1)


def travels(
    times_s: NDArray[np.float64], moves: NDArray[np.float32], rate_hz: float, most_px: float
) -> list[tuple[float, float]]:
    """When the camera goes further within a second than can be taken out of the cells."""
    length = min(max(round(_TRAVEL_S * min(rate_hz, 60)), 2), len(times_s))
    reach = np.ptp(sliding_window_view(np.cumsum(moves, axis=0), length, axis=0), axis=2)
    far = np.linalg.norm(reach, axis=1) > most_px
    return merge((float(times_s[first]), float(times_s[stop + length - 2]) + 1 / rate_hz) for first, stop in runs(far))
