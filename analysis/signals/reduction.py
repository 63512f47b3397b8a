"""Shortening a signal for a plot without changing how it looks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def min_max(times: NDArray[Any], values: NDArray[Any], buckets: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The samples that draw the same line as the whole signal on a plot `buckets` pixels wide.

    `times` must not fall, and NaN marks a missing value. The time span is cut into equal buckets, and the lowest and
    highest sample of each is kept, so no spike is lost. The line is broken at every gap and nowhere else, and a gap
    keeps its exact ends. Only when there are more gaps than buckets may those inside one bucket merge, which bounds
    the size of the answer. A signal of up to two samples a bucket is returned as it is.
    """
    if buckets < 1:
        raise ValueError("There must be at least one bucket.")
    if len(values) <= 2 * buckets:
        return times, values
    starts = np.unique(np.searchsorted(times, np.linspace(times[0], times[-1], buckets, endpoint=False)))
    missing = np.isnan(values)
    extremes = [_first_extreme(values, starts, pick) for pick in (np.fmin, np.fmax)]
    kept = np.unique(np.concatenate([[0, len(values) - 1], *extremes, _gap_ends(missing, starts, buckets)]))
    kept = _break_at_gaps(kept, np.flatnonzero(missing))
    return times[kept], values[kept]


def _first_extreme(values: NDArray[Any], starts: NDArray[np.intp], pick: np.ufunc) -> NDArray[np.intp]:
    extreme = np.repeat(pick.reduceat(values, starts), np.diff(starts, append=len(values)))
    return _first_from(np.flatnonzero(values == extreme), starts)


def _gap_ends(missing: NDArray[np.bool_], starts: NDArray[np.intp], buckets: int) -> NDArray[np.intp]:
    """The samples on both sides of each change between present and missing."""
    changes = np.flatnonzero(missing[1:] != missing[:-1])
    if len(changes) > 2 * buckets:
        first = np.searchsorted(changes, starts)
        changes = changes[np.clip(np.concatenate([first - 1, first]), 0, len(changes) - 1)]
    return np.concatenate([changes, changes + 1])


def _break_at_gaps(kept: NDArray[np.intp], missing: NDArray[np.intp]) -> NDArray[np.intp]:
    """Adds a missing sample between any two kept ones that have a gap between them."""
    return np.union1d(kept, _first_from(missing, kept))


def _first_from(candidates: NDArray[np.intp], positions: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each position, the first of the sorted candidates that is not before it, if there is one."""
    found = np.searchsorted(candidates, positions)
    return candidates[found[found < len(candidates)]]
