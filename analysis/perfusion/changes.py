"""From the changes between neighbouring volumes, which both published detectors find, to the volumes that moved."""

import numpy as np
from numpy.typing import NDArray

from analysis.signals.spans import runs


def central_slices(volumes: NDArray[np.float32]) -> NDArray[np.float32]:
    return volumes[..., volumes.shape[-1] // 2]


def volumes_between(changed: NDArray[np.bool_]) -> list[int]:
    """`changed[t]` says that volumes t and t + 1 differ. The thesis does not spell this step out.

    The series is taken to start unmoved. A run of changes encloses moved volumes; a lone change begins or ends a
    pose that is held, and so does a run that comes while one is.
    """
    moved: list[int] = []
    held_from = None
    for first, stop in runs(changed).tolist():
        if held_from is None and stop - first == 1:
            held_from = stop
        else:
            moved += range(first + 1 if held_from is None else held_from, stop)
            held_from = None
    return moved if held_from is None else [*moved, *range(held_from, len(changed) + 1)]
