"""A drawn infant on a sheet, seen from above, whose hands and feet are at exactly known places."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.media.writer import VideoWriter
from analysis.plots import LIMBS
from analysis.synthetic.artwork import THIGH, TO_FOOT, TO_PALM, UPPER_ARM, Artist
from analysis.synthetic.movements import Movement, Signal, joint_turns
from analysis.synthetic.sprites import Layer, Sprite

Skin = Literal["light", "medium", "dark"]

_SKINS = {"light": (243, 203, 180), "medium": (208, 156, 118), "dark": (134, 90, 66)}
_CHEST, _NECK = -42j, -94j
_SHADOW_DEPTH, _SHADOW_OFFSET, _SHADOW_BLUR = 0.3, 4 + 7j, 7.0
_NOISE_MARGIN = 64


@dataclass(frozen=True)
class _Build:
    """The left arm or leg at rest, from the centre of the picture. Angles are clockwise from the picture's right."""

    root: complex
    lengths: tuple[float, float]
    radii: tuple[float, float]
    angle: float
    bend: float


_ARM = _Build(54 - 81j, (UPPER_ARM, TO_PALM), (16, 14), angle=0.3, bend=-1.25)
_LEG = _Build(27 + 27j, (THIGH, TO_FOOT), (24, 18), angle=0.75, bend=0.95)


@dataclass(frozen=True)
class _Pose:
    """One limb through time: its three points in pixels, and the angles of its two segments."""

    root: complex
    joint: NDArray[np.complex128]
    site: NDArray[np.complex128]
    upper_angle: Signal
    lower_angle: Signal


@dataclass(frozen=True, kw_only=True)
class InfantScene:
    """The same arguments always give the same frames.

    `rhythmic` beats `limb` at `rhythm_hz` through the middle two thirds of the clip, and `jerks` twitches it about
    every 3 s, while all limbs stir a little. `ordinary` moves them all, slowly and irregularly. In `still` only the
    sensor's noise changes; `noise` is its standard deviation in grey levels. The infant lies head up, so its left is
    the picture's right, and is scaled to fit the picture. There is no motion blur, and no site is ever covered.
    """

    movement: Movement = "ordinary"
    seconds: float = 12.0
    seed: int = 0
    width: int = 640
    height: int = 480
    rate_hz: float = 30.0
    skin: Skin = "medium"
    limb: str = "right_hand"
    rhythm_hz: float = 2.5
    noise: float = 1.5

    def __post_init__(self) -> None:
        for value, allowed in ((self.movement, get_args(Movement)), (self.skin, _SKINS), (self.limb, LIMBS)):
            if value not in allowed:
                raise ValueError(f"{value!r} is not one of {', '.join(allowed)}.")
        if min(self.width, self.height) < 32 or min(self.seconds, self.rate_hz, self.rhythm_hz) <= 0:
            raise ValueError("A scene needs at least 32 px a side, and a positive length, frame rate and rhythm.")

    @property
    def times_s(self) -> Signal:
        return np.arange(max(round(self.seconds * self.rate_hz), 1)) / self.rate_hz

    def truth(self) -> dict[str, Signal]:
        """For each of `LIMBS`, a row a frame: x and y of the middle of the palm or foot, in px, and 1 for visible."""
        return {
            name: np.column_stack([pose.site.real, pose.site.imag, np.ones(len(pose.site))])
            for name, pose in self._poses().items()
        }

    def frames(self) -> Iterator[NDArray[np.uint8]]:
        """Each frame as (height, width, 3) RGB."""
        rng = np.random.default_rng([self.seed, 1])
        artist = Artist(_SKINS[self.skin], self._zoom, rng)
        size = (self.width, self.height)
        sheet = artist.sheet(*size)
        body = [
            artist.trunk().placed(self._pixel(_CHEST), 0.0, *size),
            artist.head().placed(self._pixel(_NECK), -0.1, *size),
        ]
        limbs = [(pose, *_segments(artist, name)) for name, pose in self._poses().items()]
        sensor = _Sensor(self.noise, *size, rng)
        for index in range(len(self.times_s)):
            under = [upper.placed(pose.root, pose.upper_angle[index], *size) for pose, upper, _ in limbs]
            over = [lower.placed(pose.joint[index], pose.lower_angle[index], *size) for pose, _, lower in limbs]
            yield sensor.expose(self._compose(sheet, [*under, *body, *over]))

    def write(self, path: Path, *, crf: int = 20) -> None:
        """Saves the scene as H.264."""
        with VideoWriter(path, self.width, self.height, crf=crf) as writer:
            for time_s, frame in zip(self.times_s, self.frames(), strict=True):
                writer.write(frame, float(time_s))

    @property
    def _zoom(self) -> float:
        return min(self.width / 480, self.height / 440)

    def _pixel(self, point: complex) -> complex:
        return complex(self.width - 1, self.height - 1) / 2 + self._zoom * (point + 8j)

    def _poses(self) -> dict[str, _Pose]:
        rng = np.random.default_rng([self.seed, 0])
        turns = joint_turns(
            self.movement, self.times_s, self.seconds, limb=self.limb, rhythm_hz=self.rhythm_hz, rng=rng
        )
        poses = {}
        for name, turn in turns.items():
            build, side = _build_and_side(name)
            upper = build.angle + rng.uniform(-0.12, 0.12) + turn[:, 0]
            lower = upper + build.bend + rng.uniform(-0.12, 0.12) + np.sign(build.bend) * turn[:, 1]
            if side < 0:
                upper, lower = np.pi - upper, np.pi - lower
            root = self._pixel(complex(side * build.root.real, build.root.imag))
            joint = root + self._zoom * build.lengths[0] * np.exp(1j * upper)
            poses[name] = _Pose(root, joint, joint + self._zoom * build.lengths[1] * np.exp(1j * lower), upper, lower)
        return poses

    def _compose(self, sheet: NDArray[np.uint8], layers: list[Layer]) -> NDArray[np.uint8]:
        """The layers over the sheet, on which they cast a soft shadow."""
        picture, cover = sheet.copy(), np.zeros(sheet.shape[:2], np.uint8)
        for layer in layers:
            layer.draw(picture, cover)
        small = cv2.resize(cover, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
        offset = _SHADOW_OFFSET * self._zoom / 4
        moved = cv2.warpAffine(small, np.array([[1, 0, offset.real], [0, 1, offset.imag]]), small.shape[::-1])
        shadow = cv2.resize(cv2.GaussianBlur(moved, (0, 0), _SHADOW_BLUR * self._zoom / 4), cover.shape[::-1])
        light = cv2.bitwise_not(cv2.multiply(shadow, cv2.bitwise_not(cover), scale=_SHADOW_DEPTH / 255))
        return np.asarray(cv2.multiply(picture, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 255))


class _Sensor:
    """Fresh noise would cost more than the rest of a frame, so each frame takes another window of one larger field."""

    def __init__(self, noise: float, width: int, height: int, rng: np.random.Generator) -> None:
        field = np.rint(rng.normal(0, noise, (height + _NOISE_MARGIN, width + _NOISE_MARGIN, 1))).repeat(3, axis=2)
        self._up, self._down = (np.clip(part, 0, 255).astype(np.uint8) for part in (field, -field))
        self._rng = rng

    def expose(self, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
        top, left = self._rng.integers(_NOISE_MARGIN, size=2)
        window = np.s_[top : top + picture.shape[0], left : left + picture.shape[1]]
        return np.asarray(cv2.subtract(cv2.add(picture, self._up[window]), self._down[window]))


def _build_and_side(limb: str) -> tuple[_Build, int]:
    return _ARM if limb.endswith("hand") else _LEG, 1 if limb.startswith("left") else -1


def _segments(artist: Artist, limb: str) -> tuple[Sprite, Sprite]:
    build, side = _build_and_side(limb)
    lower = artist.forearm(side) if build is _ARM else artist.shin(side)
    return artist.upper_segment(build.lengths[0], *build.radii), lower
