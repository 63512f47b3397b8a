"""When each decoded frame of a video is shown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class FrameTable:
    """`times_s` starts at 0 and rises strictly. `duration_s` is where the last frame ends."""

    times_s: NDArray[np.float64]
    duration_s: float

    def __len__(self) -> int:
        return len(self.times_s)
