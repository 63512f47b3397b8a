"""The drawn infant asleep, with a chest that rises and falls by a fraction of a pixel at a known pace."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.signals.spans import within
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.movements import Signal
from analysis.synthetic.scene import Scene, Sensor


@dataclass(frozen=True, kw_only=True)
class BreathingScene(Scene):
    """`pace` holds (from time in s, breaths a minute); 0 is a pause. `amplitude` is the chest's, in px.

    In each (start, end) of `stirring` the whole infant squirms. `pulse` is the beats a minute of a change of
    `flush` grey levels in the green of the face. `depth` holds (from time in s, share of the amplitude).

    The lamp changes all light by the share `ripple` at `ripple_hz`, with `bands` cycles of it down the picture as under
    a rolling shutter. The camera swings by `sway` px at `sway_hz`. In each span of `stalls` the picture freezes.
    """

    pace: tuple[tuple[float, float], ...] = ((0.0, 45.0),)
    amplitude: float = 0.2
    stirring: tuple[tuple[float, float], ...] = ()
    pulse: float = 0.0
    flush: float = 0.6
    depth: tuple[tuple[float, float], ...] = ((0.0, 1.0),)
    ripple: float = 0.0
    ripple_hz: float = 1.9
    bands: float = 0.0
    sway: float = 0.0
    sway_hz: float = 0.7
    stalls: tuple[tuple[float, float], ...] = ()

    def rates(self, times_s: Signal) -> Signal:
        """Breaths a minute."""
        return _steps(self.pace, times_s)

    def chest(self) -> Signal:
        """How far down the picture the chest has moved on each frame, in px."""
        phase = 2 * np.pi * np.cumsum(self.rates(self.times_s)) / 60 / self.rate_hz
        return np.asarray(self.amplitude * _steps(self.depth, self.times_s) * np.sin(phase))

    def frames(self) -> Iterator[NDArray[np.uint8]]:
        shown = None
        for is_stalled, frame in zip(within(self.times_s, self.stalls), self._filmed(), strict=True):
            shown = shown if is_stalled and shown is not None else frame
            yield shown

    def _filmed(self) -> Iterator[NDArray[np.uint8]]:
        asleep = InfantScene(
            movement="still", seed=self.seed, noise=0, skin="light", width=self.width, height=self.height
        )
        still = next(asleep.frames())
        picture, zoom = still.astype(np.float32), min(self.width / 480, self.height / 440)
        y, x = (
            np.indices(still.shape[:2], np.float32) - np.array([[[self.height]], [[self.width]]], np.float32) / 2
        ) / zoom
        chest, face = np.exp(-((x / 60) ** 4) - ((y + 35) / 55) ** 4), np.exp(-((x / 45) ** 4) - ((y + 140) / 45) ** 4)
        # So small a move is the gradient times the distance, which interpolation would only round away.
        per_pixel = -np.gradient(cv2.GaussianBlur(picture, (0, 0), 0.6), axis=0) * chest[..., None]
        rng = np.random.default_rng([self.seed, 2])
        dither, sensor = rng.random(picture.shape, np.float32), Sensor(self.noise, self.width, self.height, rng)
        for time_s, shift in zip(self.times_s, self.chest(), strict=True):
            frame: Any = cv2.scaleAdd(per_pixel, float(shift), picture) + dither
            if self.pulse:
                frame[..., 1] += self.flush * np.sin(2 * np.pi * self.pulse / 60 * time_s) * face
            for start, end in self.stirring:
                if start < time_s < end:
                    swing = 9 * np.sin(np.pi * (time_s - start) / (end - start)) * np.sin(7 * (time_s - start))
                    turn = cv2.getRotationMatrix2D((self.width / 2, self.height / 2), swing, 1)
                    frame = cv2.warpAffine(frame, turn, (self.width, self.height), borderMode=cv2.BORDER_REFLECT)
            yield sensor.expose(np.clip(self._disturbed(frame, time_s), 0, 255).astype(np.uint8))

    def _disturbed(self, frame: Any, time_s: float) -> Any:
        if self.sway:
            reach = self.sway * np.sin(2 * np.pi * self.sway_hz * time_s)
            move = cv2.getRotationMatrix2D((self.width / 2, 2 * self.height), np.degrees(reach / self.height / 1.5), 1)
            frame = cv2.warpAffine(
                frame, move, frame.shape[1::-1], flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT
            )
        if self.ripple:
            cycles = self.ripple_hz * time_s + np.linspace(0, self.bands, self.height, dtype=np.float32)
            frame = frame * (1 + self.ripple * np.sin(2 * np.pi * cycles))[:, None, None]
        return frame


def _steps(steps: tuple[tuple[float, float], ...], times_s: Signal) -> Signal:
    starts, values = np.transpose(steps)
    return np.asarray(values[np.searchsorted(starts, times_s, "right") - 1])
