"""Stretches of time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Times are kept to the microsecond, and pass through text on their way here.
_ROUNDING_S = 2e-6


def within(times_s: NDArray[Any], spans: Iterable[tuple[float, float]]) -> NDArray[np.bool_]:
    """Which of the rising times lie in any of the (start, end) spans. A span holds its start but not its end."""
    inside = np.zeros(len(times_s), bool)
    for span in spans:
        first, stop = np.searchsorted(times_s, np.array(span) - _ROUNDING_S)
        inside[first:stop] = True
    return inside


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """(n, 2): where each run of True starts, and the index after its end."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def merge(spans: Iterable[tuple[float, float]], apart: float = 0.0) -> list[tuple[float, float]]:
    """The spans in order, with those that overlap or lie no more than `apart` from each other joined."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + apart:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
