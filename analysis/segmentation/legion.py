"""The fast equivalent of the oscillator equations: leaders fire, and recruit whom they can."""

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.compiled import compiled
from analysis.segmentation.block_matching import window_sums
from analysis.segmentation.network import LEADER_SHARE, SMALL, W_Z, Flags, Network, Segment


def find_segments(network: Network, threshold: float) -> list[Segment]:
    """The largest first. `threshold` is θs."""
    side, found = 2 * network.reach + 1, []
    for layer in np.flatnonzero(network.stimulated.reshape(len(network.velocities), -1).any(1)):
        stimulated = network.stimulated[layer]
        leaders = (window_sums(stimulated, side) > LEADER_SHARE * side**2) & stimulated & network.winner[layer]
        if leaders.any():
            active = _recruit(leaders, network.correlation[layer], stimulated, network.blank, threshold)
            count, labels = cv2.connectedComponents(active.view(np.uint8))
            found += [Segment(int(layer), labels == label) for label in range(1, count)]
    return sorted(found, key=lambda segment: -int(segment.cells.sum()))


@compiled
def weight(one: int, other: int) -> float:
    """(6), between two correlations."""
    return 1 / (abs(float(one) - float(other)) + SMALL)


@compiled
def _recruit(
    leaders: Flags, correlation: NDArray[np.uint8], stimulated: Flags, blank: Flags, threshold: float
) -> Flags:
    """An oscillator joins once its coupling (7) exceeds the threshold, with the global inhibitor on."""
    active, coupling, (height, width) = leaders.copy(), np.zeros(leaders.shape), leaders.shape
    waiting = [(y, x) for y in range(height) for x in range(width) if leaders[y, x]]
    while waiting:
        y, x = waiting.pop()
        for row in range(max(y - 1, 0), min(y + 2, height)):
            for column in range(max(x - 1, 0), min(x + 2, width)):
                if not active[row, column] and (stimulated[row, column] or blank[row, column]):
                    coupling[row, column] += weight(correlation[y, x], correlation[row, column])
                    if coupling[row, column] - W_Z + blank[row, column] > threshold:
                        active[row, column] = True
                        waiting.append((row, column))
    return active
