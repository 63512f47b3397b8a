"""What synthetic videos share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.writer import VideoWriter

Skin = Literal["light", "medium", "dark"]

SKINS = {"light": (243, 203, 180), "medium": (208, 156, 118), "dark": (134, 90, 66)}
_NOISE_MARGIN = 64


@dataclass(frozen=True, kw_only=True)
class Scene(ABC):
    """The same arguments always give the same frames. `noise` is the sensor's standard deviation in grey levels."""

    seconds: float = 12.0
    seed: int = 0
    width: int = 640
    height: int = 480
    rate_hz: float = 30.0
    noise: float = 1.5

    @property
    def times_s(self) -> NDArray[np.float64]:
        return np.arange(max(round(self.seconds * self.rate_hz), 1)) / self.rate_hz

    @abstractmethod
    def frames(self) -> Iterator[NDArray[np.uint8]]:
        """Each frame as (height, width, 3) RGB."""

    def write(self, path: Path, *, crf: int = 20) -> None:
        """Saves the scene as H.264."""
        with VideoWriter(path, self.width, self.height, crf=crf) as writer:
            for time_s, frame in zip(self.times_s, self.frames(), strict=True):
                writer.write(frame, float(time_s))


class Sensor:
    """Fresh noise would cost more than the rest of a frame, so each frame takes another window of one larger field."""

    def __init__(self, noise: float, width: int, height: int, rng: np.random.Generator) -> None:
        field = np.rint(rng.normal(0, noise, (height + _NOISE_MARGIN, width + _NOISE_MARGIN, 1))).repeat(3, axis=2)
        self._up, self._down = (np.clip(part, 0, 255).astype(np.uint8) for part in (field, -field))
        self._rng = rng

    def expose(self, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
        top, left = self._rng.integers(_NOISE_MARGIN, size=2)
        window = np.s_[top : top + picture.shape[0], left : left + picture.shape[1]]
        return np.asarray(cv2.subtract(cv2.add(picture, self._up[window]), self._down[window]))
