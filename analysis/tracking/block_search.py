"""Finding the best match of weighted reference blocks in a window.

Each search takes the window, the (n, size, size) blocks, their weights and whether differences are squared. It returns
the move from the window's centre as x + iy.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from analysis.compiled import compiled
from analysis.tracking.picture import Patch

# A block centred on a corner pixel has just over a quarter of itself in the picture.
_LEAST_OVERLAP = 0.2


def exhaustive_search(window: Patch, blocks: Patch, weights: NDArray[np.float64], squared: bool) -> complex:
    """Every position, as in the paper."""
    costs = np.sum([w * distortions(window, block, squared) for w, block in zip(weights, blocks, strict=True)], axis=0)
    order = _nearest_first(len(costs))
    row, column = divmod(int(order[np.argmin(costs.ravel()[order])]), len(costs))
    return complex(column - len(costs) // 2, row - len(costs) // 2)


@cache
def _nearest_first(span: int) -> NDArray[np.intp]:
    """Along a straight edge many candidates are equally good; the smallest move is then the best guess."""
    steps = np.arange(span) - span // 2
    return np.argsort(np.hypot(steps[:, None], steps), axis=None, kind="stable")


@compiled
def three_step_search(window: Patch, blocks: Patch, weights: NDArray[np.float64], squared: bool) -> complex:
    """Rings of eight positions at halving distances about the best so far.

    As in the "new" three-step search, the positions next to the centre come first, since most moves are small.
    """
    reach = (len(window) - blocks.shape[1]) // 2
    near, near_cost = _descend(window, blocks, weights, squared, 1)
    far, far_cost = _descend(window, blocks, weights, squared, (reach + 1) // 2)
    return near if near_cost <= far_cost else far


@compiled
def _descend(
    window: Patch, blocks: Patch, weights: NDArray[np.float64], squared: bool, step: int
) -> tuple[complex, float]:
    size = blocks.shape[1]
    reach = (len(window) - size) // 2
    top = left = reach
    least = _cost(window, blocks, weights, squared, top, left)
    while True:
        from_top, from_left = top, left
        for row in (from_top - step, from_top, from_top + step):
            for column in (from_left - step, from_left, from_left + step):
                if 0 <= row <= 2 * reach and 0 <= column <= 2 * reach and (row, column) != (from_top, from_left):
                    cost = _cost(window, blocks, weights, squared, row, column)
                    if cost < least:
                        least, top, left = cost, row, column
        if step == 1 and (top, left) == (from_top, from_left):
            return complex(left - reach, top - reach), least
        step = (step + 1) // 2


@compiled
def _cost(window: Patch, blocks: Patch, weights: NDArray[np.float64], squared: bool, top: int, left: int) -> float:
    """The weighted sum of what `distortions` gives for each block, at one position."""
    size, cost = blocks.shape[1], 0.0
    for block in range(len(blocks)):
        total, count = 0.0, 0
        for p in range(size):
            for q in range(size):
                difference = abs(window[top + p, left + q] - blocks[block, p, q])
                if not math.isnan(difference):
                    total += difference * difference if squared else difference
                    count += 1
        cost += weights[block] * total / count if count >= _LEAST_OVERLAP * size * size else np.inf
    return cost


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
