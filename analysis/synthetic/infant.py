"""A drawn infant on a sheet, seen from above, whose hands and feet are at exactly known places."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.plots import LIMBS
from analysis.result import Episode
from analysis.synthetic.artwork import THIGH, TO_FOOT, TO_PALM, UPPER_ARM, Artist
from analysis.synthetic.movements import Movement, Signal, joint_turns, true_episodes
from analysis.synthetic.scene import SKINS, Scene, Sensor, Skin
from analysis.synthetic.sprites import Layer, Sprite

_CHEST, _NECK = -42j, -94j
_SHADOW_DEPTH, _SHADOW_OFFSET, _SHADOW_BLUR = 0.3, 4 + 7j, 7.0
_SHUTTER_SAMPLES = 7
_ARM_RADIUS = 30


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
class InfantScene(Scene):
    """`rhythmic` beats `limb` at `rhythm_hz` through the middle two thirds of the clip, and `jerks` twitches it about
    every 3 s, while all limbs stir a little. `ordinary` moves them all, slowly and irregularly. In `still` only the
    sensor's noise changes. The infant lies head up, so its left is the picture's right, and is scaled to fit.
    `strength` scales the beats or jerks, and `pace` hurries all other movement.

    `clonic` beats with a pull of 100 ms and a slow release; the beats vary, and lose the share `slowing` of their
    frequency. `in_step` and `in_turn` also beat the limb on the other side, and `two_rhythms` the one diagonally
    opposite, twice as fast. `close_jerks` twitches `limb` five times, about a second apart, and `startles` all limbs at
    once. `brisk` moves all limbs at up to 1.5 Hz with no rhythm, and `reaches` moves `limb` smoothly out of rest.

    The rest make it harder. The shutter is open for the share `exposure` of each frame. In the middle of the clip
    the light falls by the share `dimming`, the camera slides sideways by `camera_shift` px within half a second, and
    a bare adult arm crosses the picture in `passing_arm_s` seconds.
    """

    movement: Movement = "ordinary"
    skin: Skin = "medium"
    limb: str = "right_hand"
    rhythm_hz: float = 2.5
    strength: float = 1.0
    pace: float = 1.0
    exposure: float = 0.0
    dimming: float = 0.0
    passing_arm_s: float = 0.0
    camera_shift: float = 0.0
    slowing: float = 0.0

    def __post_init__(self) -> None:
        for value, allowed in ((self.movement, get_args(Movement)), (self.skin, SKINS), (self.limb, LIMBS)):
            if value not in allowed:
                raise ValueError(f"{value!r} is not one of {', '.join(allowed)}.")
        if not 0 <= self.slowing < 1:
            raise ValueError("A rhythm can lose a share of its frequency from 0 to just under 1.")
        if min(self.width, self.height) < 32 or min(self.seconds, self.rate_hz, self.rhythm_hz) <= 0:
            raise ValueError("A scene needs at least 32 px a side, and a positive length, frame rate and rhythm.")

    def truth(self) -> dict[str, Signal]:
        """For each of `LIMBS`, a row a frame: x and y of the middle of the palm or foot, in px, and 1 if visible."""
        truth = {}
        for name, pose in self._poses(self.times_s).items():
            clear = np.abs(pose.site.real - self._arm_x(self.times_s)) > _ARM_RADIUS * self._zoom
            truth[name] = np.column_stack([pose.site.real + self._camera_x(self.times_s), pose.site.imag, clear])
        return truth

    def episodes(self) -> list[Episode]:
        rng = np.random.default_rng([self.seed, 0])
        return true_episodes(
            self.movement, self.seconds, limb=self.limb, rhythm_hz=self.rhythm_hz, rng=rng, slowing=self.slowing
        )

    def frames(self) -> Iterator[NDArray[np.uint8]]:
        rng = np.random.default_rng([self.seed, 1])
        artist = Artist(SKINS[self.skin], self._zoom, rng)
        size = (self.width, self.height)
        sheet = artist.sheet(*size)
        body = [
            artist.trunk().placed(self._pixel(_CHEST), 0.0, *size),
            artist.head().placed(self._pixel(_NECK), -0.1, *size),
        ]
        segments = [_segments(artist, name) for name in LIMBS]
        sensor = Sensor(self.noise, *size, rng)
        arm = artist.upper_segment(self.height / self._zoom, _ARM_RADIUS, _ARM_RADIUS) if self.passing_arm_s else None
        shutter = np.linspace(-0.5, 0.5, _SHUTTER_SAMPLES if self.exposure else 1) * self.exposure / self.rate_hz
        instants = self.times_s[:, None] + shutter
        limbs = list(zip(self._poses(instants.ravel()).values(), segments, strict=True))

        def at(index: int) -> NDArray[np.uint8]:
            under = [upper.placed(pose.root, pose.upper_angle[index], *size) for pose, (upper, _) in limbs]
            over = [lower.placed(pose.joint[index], pose.lower_angle[index], *size) for pose, (_, lower) in limbs]
            passing = [arm.placed(complex(self._arm_x(instants.flat[index])), np.pi / 2, *size)] if arm else []
            return self._compose(sheet, [*under, *body, *over, *passing])

        for frame, time_s in enumerate(self.times_s):
            pictures = [at(frame * len(shutter) + sample) for sample in range(len(shutter))]
            yield sensor.expose(self._through_camera(pictures, time_s))

    def _through_camera(self, pictures: list[NDArray[np.uint8]], time_s: float) -> NDArray[np.uint8]:
        picture: Any = pictures[0]
        light = 1 - self.dimming * np.clip((time_s - self.seconds / 2) / 0.2, 0, 1)
        if len(pictures) > 1 or light < 1:
            picture = cv2.convertScaleAbs(np.sum(pictures, axis=0, dtype=np.uint16), alpha=light / len(pictures))
        if shift := self._camera_x(time_s):
            move = np.array([[1, 0, shift], [0, 1, 0]])
            picture = cv2.warpAffine(picture, move, (self.width, self.height), borderMode=cv2.BORDER_REFLECT)
        return np.asarray(picture)

    def _camera_x(self, times_s: Any) -> Any:
        return self.camera_shift * np.clip((times_s - self.seconds / 2) / 0.5, 0, 1)

    def _arm_x(self, times_s: Any) -> Any:
        if not self.passing_arm_s:
            return np.inf
        return self.width * (0.5 + 1.3 * (times_s - self.seconds / 2) / self.passing_arm_s)

    @property
    def _zoom(self) -> float:
        return min(self.width / 480, self.height / 440)

    def _pixel(self, point: complex) -> complex:
        return complex(self.width - 1, self.height - 1) / 2 + self._zoom * (point + 8j)

    def _poses(self, times_s: Signal) -> dict[str, _Pose]:
        rng = np.random.default_rng([self.seed, 0])
        turns = joint_turns(
            self.movement,
            times_s,
            self.seconds,
            limb=self.limb,
            rhythm_hz=self.rhythm_hz,
            rng=rng,
            strength=self.strength,
            pace=self.pace,
            slowing=self.slowing,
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


def _build_and_side(limb: str) -> tuple[_Build, int]:
    return _ARM if limb.endswith("hand") else _LEG, 1 if limb.startswith("left") else -1


def _segments(artist: Artist, limb: str) -> tuple[Sprite, Sprite]:
    build, side = _build_and_side(limb)
    lower = artist.forearm(side) if build is _ARM else artist.shin(side)
    return artist.upper_segment(build.lengths[0], *build.radii), lower
