"""What the first stage hands to the second: a LEGION network for each velocity layer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]

W_Z, W_P = 0.74, 1.0
LEADER_SHARE = 0.75
"""θp over the size of the potential neighbourhood: 36.75 of 7×7."""
SMALL = 0.01
"""Keeps the weight (6) finite."""


class Network(NamedTuple):
    """`correlation` (1), `stimulated` and `winner` are (layers, height, width); `blank` has one layer's shape.

    A `winner` has the greatest correlation of its column. `reach` is the radius of the potential neighbourhood.
    """

    velocities: NDArray[np.float64]
    correlation: NDArray[np.uint8]
    stimulated: Flags
    winner: Flags
    blank: Flags
    reach: int

    def layers(self, chosen: NDArray[np.intp]) -> "Network":
        parts = (self.velocities, self.correlation, self.stimulated, self.winner)
        return Network(*(part[chosen] for part in parts), self.blank, self.reach)  # type: ignore[call-arg, arg-type]


class Segment(NamedTuple):
    """The oscillators of one layer that fire together."""

    layer: int
    cells: Flags
