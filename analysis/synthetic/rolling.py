"""A bare, round limb that swings and rolls about its length, with a site on its skin at an exactly known place."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.synthetic.artwork import Artist
from analysis.synthetic.movements import Signal, wander
from analysis.synthetic.scene import SKINS, Scene, Sensor, Skin

_TEXELS_PER_PIXEL = 2


@dataclass(frozen=True, kw_only=True)
class RollingLimbScene(Scene):
    """A cylinder with a round end, lit from above, reaching in from the left. Its outline and shading do not show the
    roll, of up to `roll_deg` each way: only the faint mottling of its skin does. The one site is `wrist`."""

    skin: Skin = "medium"
    roll_deg: float = 30.0
    radius: float = 16.0

    def truth(self) -> dict[str, Signal]:
        tip, angle, roll = self._motion()
        site = tip + np.exp(1j * angle) * (-self.radius / 3 + 1j * self.radius * np.sin(roll))
        return {"wrist": np.column_stack([site.real, site.imag, np.ones(len(site))])}

    def frames(self) -> Iterator[NDArray[np.uint8]]:
        rng = np.random.default_rng([self.seed, 1])
        sheet = Artist(SKINS[self.skin], 1.0, rng).sheet(self.width, self.height)
        mottling = cv2.GaussianBlur(rng.normal(size=(512, 512)).astype(np.float32), (0, 0), 2 * _TEXELS_PER_PIXEL)
        mottling, sensor = 1 + 0.035 * mottling / mottling.std(), Sensor(self.noise, self.width, self.height, rng)
        rows, columns = np.indices((self.height, self.width), np.float32)
        for tip, angle, roll in zip(*self._motion(), strict=True):
            local = (columns + 1j * rows - np.complex64(tip)) * np.complex64(np.exp(-1j * angle))
            off_axis = np.hypot(np.maximum(local.real, 0), local.imag)
            near = off_axis < self.radius + 1
            height = np.sqrt(np.maximum(self.radius**2 - off_axis[near] ** 2, 0))
            around = self.radius * (np.arctan2(local.imag[near], height) - roll)
            texels = np.array([local.real[near], around], np.float32)[:, None] * _TEXELS_PER_PIXEL
            albedo = cv2.remap(mottling, texels[0], texels[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)[0]
            colour = np.outer(albedo * (0.55 + 0.45 * height / self.radius), SKINS[self.skin])
            cover, picture = np.clip(self.radius + 0.5 - off_axis[near], 0, 1)[:, None], sheet.copy()
            picture[near] = np.clip(cover * colour + (1 - cover) * sheet[near] + 0.5, 0, 255)
            yield sensor.expose(picture)

    def _motion(self) -> tuple[NDArray[np.complex128], Signal, Signal]:
        """The centre of the round end, the limb's direction, and its roll, which starts at 0."""
        rng = np.random.default_rng([self.seed, 0])
        angle, reach, roll = (wander(self.times_s, rng) for _ in range(3))
        tip = 0.5j * self.height + self.width * (0.5 + 0.08 * reach) * np.exp(0.35j * angle)
        roll -= roll[0]
        return tip, 0.35 * angle, np.radians(self.roll_deg) * roll / max(np.abs(roll).max(), 1e-9)
