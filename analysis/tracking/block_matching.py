"""Adaptive block matching.

Karayiannis and Sami, "Application of adaptive block matching in the extraction of temporal motor activity signals
from video recordings of neonatal seizures". Section and equation numbers are the paper's.
"""

import math
from collections import deque
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from analysis.tracking.compiled import compiled
from analysis.tracking.picture import Patch, Picture, correlation
from analysis.tracking.tracker import Match

Similarity = Literal["mad", "msd"]

# A block centred on a corner pixel has just over a quarter of itself in the picture.
_LEAST_OVERLAP = 0.2


class Update(Protocol):
    """A strategy for keeping the reference up to date (4.3)."""

    def add(self, block: Patch) -> None:
        """Take note of a frame's best match. The first block added is the one about the site as it was placed."""

    def references(self) -> list[tuple[float, Patch]]:
        """The blocks that a candidate is compared with, and the weight of each comparison."""


class SingleFrameUpdate:
    """4.3.1: the best match replaces the reference every `frames` frames. 0 stands for the paper's N = ∞."""

    def __init__(self, frames: int) -> None:
        self._frames, self._added = frames, 0

    def add(self, block: Patch) -> None:
        if self._added == 0 or (self._frames and self._added % self._frames == 0):
            self._reference = block
        self._added += 1

    def references(self) -> list[tuple[float, Patch]]:
        return [(1.0, self._reference)]


class MultiframeUpdate:
    """4.3.2: a candidate is compared with each of the last `frames` matches, and the results are weighted (3)."""

    def __init__(self, frames: int, decay: float) -> None:
        self._matches: deque[Patch] = deque(maxlen=frames)
        self._decay = decay

    def add(self, block: Patch) -> None:
        self._matches.appendleft(block)

    def references(self) -> list[tuple[float, Patch]]:
        powers = [self._decay**k for k in range(len(self._matches))]
        total = sum(powers)  # (4)
        return [(power / total, block) for power, block in zip(powers, self._matches, strict=True)]


class FirUpdate(MultiframeUpdate):
    """4.3.3: a candidate is compared with one block, the weighted sum of the last `frames` matches (5)."""

    def references(self) -> list[tuple[float, Patch]]:
        return [(1.0, _blend(super().references()))]


class BlockTracker:
    """Follows the block about (x, y) in whole pixels, by exhaustive search. The block stays inside the window."""

    def __init__(
        self,
        picture: Picture,
        x: float,
        y: float,
        *,
        update: Update,
        block_size: int,
        window_size: int,
        similarity: Similarity,
    ) -> None:
        self._update, self._size, self._squared = update, block_size, similarity == "msd"
        self._reach = (window_size - block_size) // 2
        steps = np.arange(-self._reach, self._reach + 1)
        # Along a straight edge many candidates are equally good; the smallest move is then the best guess.
        self._nearest_first = np.argsort(np.hypot(steps[:, None], steps), axis=None, kind="stable")
        self.accept(picture, Match(x, y, 1.0))

    def find(self, picture: Picture) -> Match | None:
        references = self._update.references()
        expected = _blend(references)
        if correlation(expected, expected) == 0:
            return None
        window = _square(picture, self.last, self._size + 2 * self._reach)
        costs = np.sum([weight * distortions(window, block, self._squared) for weight, block in references], axis=0)
        best = self._nearest_first[np.argmin(costs.ravel()[self._nearest_first])]
        row, column = divmod(int(best), 2 * self._reach + 1)
        found = window[row : row + self._size, column : column + self._size].copy()
        return Match(self.last.x + column - self._reach, self.last.y + row - self._reach, correlation(expected, found))

    def accept(self, picture: Picture, match: Match) -> None:
        self.last = match
        self._update.add(_square(picture, match, self._size))


@compiled
def distortions(window: Patch, block: Patch, squared: bool) -> NDArray[np.float32]:
    """MAD (1) or, if `squared`, MSD (2) of `block` at each position in `window`, indexed by its top-left corner.

    The mean is over the pixels that lie in the picture. It is infinite where too few do.
    """
    size = len(block)
    span = len(window) - size + 1
    totals, counts = np.zeros((span, span), np.float32), np.zeros((span, span), np.float32)
    for row in range(span):
        for p in range(size):
            for q in range(size):
                target = block[p, q]
                # With the candidates in the innermost loop, the processor works on several at once.
                for column in range(span):
                    difference = window[row + p, np.uintp(column + q)] - target
                    cost = difference * difference if squared else abs(difference)
                    inside = not math.isnan(cost)
                    totals[row, column] += cost if inside else np.float32(0)
                    counts[row, column] += np.float32(1) if inside else np.float32(0)
        for column in range(span):
            enough = counts[row, column] >= _LEAST_OVERLAP * size * size
            totals[row, column] = totals[row, column] / counts[row, column] if enough else np.inf
    return totals


def _square(picture: Picture, centre: Match, size: int) -> Patch:
    return picture.patch(math.floor(centre.x + 0.5), math.floor(centre.y + 0.5), size)


def _blend(references: list[tuple[float, Patch]]) -> Patch:
    """The weighted mean of blocks, each pixel over the blocks in which it lay inside the picture."""
    if len(references) == 1:
        return references[0][1]
    blocks = np.array([block for _, block in references])
    inside = ~np.isnan(blocks)
    weights = np.array([weight for weight, _ in references], np.float32)[:, None, None] * inside
    with np.errstate(invalid="ignore"):
        mean: Patch = (weights * np.where(inside, blocks, 0)).sum(axis=0) / weights.sum(axis=0)
    return mean
