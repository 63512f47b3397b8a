"""Adaptive block matching.

Karayiannis and Sami, "Application of adaptive block matching in the extraction of temporal motor activity signals
from video recordings of neonatal seizures". Section and equation numbers are the paper's.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import product
from typing import Literal, Protocol

import numpy as np

from analysis.tracking.block_search import exhaustive_search, three_step_search
from analysis.tracking.picture import Patch, Picture, correlation
from analysis.tracking.tracker import Match

Similarity = Literal["mad", "msd"]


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
    """Follows the block about (x, y) in whole pixels. The block stays inside the window.

    The defaults are the paper's method. `search`, `predict` and `sub_blocks` are what its conclusions leave open.
    """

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
        search: Literal["exhaustive", "fast"] = "exhaustive",
        predict: bool = False,
        sub_blocks: bool = False,
    ) -> None:
        self._update, self._size, self._squared = update, block_size, similarity == "msd"
        self._search = three_step_search if search == "fast" else exhaustive_search
        self._reach, self._predict = (window_size - block_size) // 2, predict
        self._part = math.ceil(block_size / 3) if sub_blocks else block_size
        self._corners = np.unique(np.linspace(0, block_size - self._part, 3).round()).astype(int).tolist()
        self.last = Match(x, y, 1.0)
        self.accept(picture, self.last)

    def find(self, picture: Picture) -> Match | None:
        references = self._update.references()
        expected = _blend(references)
        if correlation(expected, expected) == 0:
            return None
        centre = complex(self.last.x, self.last.y) + (self._step if self._predict else 0)
        window = _square(picture, centre, self._size + 2 * self._reach)
        weights, blocks = np.array([weight for weight, _ in references]), np.array([block for _, block in references])
        places = list(product(self._corners, repeat=2))
        moves = [
            self._search(
                _part(window, place, self._part + 2 * self._reach),
                _part(blocks, place, self._part),
                weights,
                self._squared,
            )
            for place in places
        ]
        move = vector_median(moves)
        found = _part(window, (self._reach + int(move.imag), self._reach + int(move.real)), self._size)
        # Only the parts that voted for the move speak for it: the others are taken to be covered.
        voters = np.full(found.shape, np.nan, np.float32)
        for (row, column), vote in zip(places, moves, strict=True):
            if abs(vote - move) < 2:
                voters[row : row + self._part, column : column + self._part] = 0
        enough = 3 * sum(abs(vote - move) < 2 for vote in moves) >= len(moves)
        confidence = correlation(expected, found + voters if enough else found)
        return Match((centre + move).real, (centre + move).imag, confidence)

    def accept(self, picture: Picture, match: Match) -> None:
        self._step = complex(round(match.x - self.last.x), round(match.y - self.last.y))
        self.last = match
        self._update.add(_square(picture, complex(match.x, match.y), self._size))


def vector_median(moves: Sequence[complex]) -> complex:
    """The move whose summed distance to the others is least."""
    return min(moves, key=lambda move: sum(abs(move - other) for other in moves))


def _part(patch: Patch, corner: tuple[int, int], size: int) -> Patch:
    return np.ascontiguousarray(patch[..., corner[0] : corner[0] + size, corner[1] : corner[1] + size])


def _square(picture: Picture, centre: complex, size: int) -> Patch:
    return picture.patch(math.floor(centre.real + 0.5), math.floor(centre.imag + 0.5), size)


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
