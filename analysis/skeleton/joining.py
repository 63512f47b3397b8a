"""One path from two kinds of evidence: fixes, which are rough but do not drift, and steps, which are fine but do."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.compiled import compiled
from analysis.skeleton.joints import Points

Errors = NDArray[np.float64]
# Cauchy's weight halves at so many standard errors.
_OUTLIER = 2.5
# The least error allowed to a step, in trunks, pass by pass. A supple path comes first, so that a step which the flow
# missed shows as such, and does not make outliers of all the fixes after it.
_SUPPLENESS = (0.05, 0.02, 0.01, 0.005, 0.002, 0.0, 0.0, 0.0, 0.0)
# Flow fails unnoticed beside the frames in which it struggles, so their error spreads over so many frames each way.
_SPREAD_FRAMES, _SPREAD_FACTOR = 3, 2.0
# In trunks and in shares of the step: how much of a step the flow may leave unexplained.
_JUMP, _JUMP_SHARE = 0.08, 0.7
# The same over so many frames, as when the path glides back from a wrong look.
_GLIDE, _GLIDE_FRAMES = 0.15, 9


def widened(step_errors: NDArray[Any]) -> Errors:
    """The errors to join with, from those that the flow gives."""
    known = np.pad(np.where(np.isfinite(step_errors), step_errors, 0), _SPREAD_FRAMES)
    worst = sliding_window_view(known, 2 * _SPREAD_FRAMES + 1).max(1)
    return np.asarray(np.maximum(step_errors, _SPREAD_FACTOR * worst), float)


def beside_jumps(path: Points, steps: Points, trunk: float) -> NDArray[np.bool_]:
    """The frames on either side of steps of the path that the picture does not bear out, singly or together."""
    unexplained = np.maximum(np.abs(np.diff(path) - steps[1:]) - _JUMP_SHARE * np.abs(steps[1:]), 0) / trunk
    together = np.convolve(np.pad(unexplained, _GLIDE_FRAMES // 2), np.ones(_GLIDE_FRAMES))[
        _GLIDE_FRAMES - 1 : -_GLIDE_FRAMES + 1
    ]
    jumps = np.pad((unexplained > _JUMP) | ((together > _GLIDE) & (unexplained > _GLIDE / _GLIDE_FRAMES / 2)), 1)
    return jumps[1:] | jumps[:-1]


def join(fixes: Points, fix_errors: Errors, steps: Points, step_errors: Errors, trunk: float) -> Points:
    """The path that agrees best with both, by robust least squares. All are in px, with a value for each frame.

    `steps[n]` leads from frame n − 1 to frame n. An infinite error marks a frame without that evidence.
    """
    has_fix = np.isfinite(fix_errors)
    if not has_fix.any():
        return np.full(len(fixes), complex(np.nan, np.nan))
    fixes, step_errors = np.where(has_fix, fixes, 0), np.minimum(step_errors, trunk)
    off, slipped = np.zeros((2, len(fixes)))
    for least in _SUPPLENESS:
        holds = 1 / (fix_errors**2 + (off / _OUTLIER) ** 2)
        ties = 1 / (step_errors**2 + (least * trunk) ** 2 + (slipped / _OUTLIER) ** 2)
        path = _solve(fixes, holds, steps, ties)
        off, slipped = np.abs(path - fixes), np.abs(np.diff(path, prepend=path[0]) - steps)
    return path


@compiled
def _solve(fixes: Points, holds: Errors, steps: Points, ties: Errors) -> Points:
    """The tridiagonal normal equations, by a sweep each way. Weights are inverse variances."""
    path, known = fixes.copy(), holds.copy()
    for frame in range(1, len(path)):
        carried = known[frame - 1] * ties[frame] / (known[frame - 1] + ties[frame])
        known[frame] += carried
        if carried:
            path[frame] += carried / known[frame] * (path[frame - 1] + steps[frame] - path[frame])
    for frame in range(len(path) - 2, -1, -1):
        pull = ties[frame + 1] / (known[frame] + ties[frame + 1])
        path[frame] += pull * (path[frame + 1] - steps[frame + 1] - path[frame])
    return path
