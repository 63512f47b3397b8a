"""The drawings of the infant's parts and of the sheet.

A limb's segment lies along x from the joint that carries it. It is lit from the camera, so that turning it is all that
a movement takes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.synthetic.sprites import Canvas, Colour, Field, Sprite, merged

UPPER_ARM, TO_PALM = 58.0, 66.0
THIGH, TO_FOOT = 66.0, 78.0

_SKIN_SHADOW = (0.80, 0.66, 0.62)
_VEST, _VEST_STRIPE, _VEST_TRIM = (250, 246, 236), (244, 214, 140), (232, 190, 104)
_VEST_SHADOW = (0.76, 0.75, 0.76)
_HAIR = (66, 44, 34)


@dataclass(frozen=True)
class Artist:
    """Draws at `zoom` pixels to the unit. `side` is 1 for the infant's left, the picture's right, and otherwise -1."""

    skin: Colour
    zoom: float
    rng: np.random.Generator

    def sheet(self, width: int, height: int) -> NDArray[np.uint8]:
        corner = complex(width - 1, height - 1) / 2 / self.zoom
        canvas = self._canvas(-corner, corner, (190, 213, 224))
        grid = canvas.points * np.exp(0.7j) + 1.2 * canvas.noise(14)
        for offset, radius, colour in ((0, 3.6, (240, 246, 248)), (19, 1.8, (150, 182, 202))):
            from_dot = np.hypot((grid.real + offset) % 38 - 19, (grid.imag + offset) % 38 - 19)
            canvas.paint(from_dot - radius, colour, opacity=0.75, softness=0.8)
        folds = np.sin((canvas.points * np.exp(-0.5j)).real / 21 + 1.1 * canvas.noise(45))
        light = 1 + 0.018 * folds + 0.012 * canvas.noise(30) - 0.13 * np.abs(canvas.points / abs(corner)) ** 2
        canvas.colours *= light[..., None]
        canvas.mottle(0.007, 0.7)
        return np.clip(canvas.colours, 0, 255).astype(np.uint8)

    def head(self) -> Sprite:
        """About the base of the neck."""
        canvas = self._canvas(-64 - 122j, 64 + 6j, self.skin)
        skull = merged([canvas.ellipse(-66j, 50, 50), canvas.ellipse(-38j, 44, 37)], 4)
        shape = merged([skull, *(canvas.ellipse(side * 51 - 48j, 7, 11) for side in (1, -1))], 1)
        canvas.mottle(0.006, 2)
        hairline = -canvas.ellipse(-52j, 54, 47) + 1.5 * canvas.noise(1.5)
        canvas.paint(np.maximum(hairline, canvas.points.imag + 58), _HAIR, opacity=0.72, softness=17)
        canvas.paint(canvas.curve(3 - 108j, -11 - 95j, 4 - 89j, 1.2), _HAIR, opacity=0.5, softness=1.5)
        self._face(canvas)
        canvas.shade(skull, 10, _SKIN_SHADOW)
        return canvas.cut_out(shape)

    def trunk(self) -> Sprite:
        """About the middle of the chest, in a short-sleeved vest."""
        canvas = self._canvas(-82 - 74j, 82 + 112j, _VEST)
        sleeves = [canvas.capsule(side * 20 - 45j, side * 52 - 39j, 19, 20) for side in (1, -1)]
        belly = [canvas.ellipse(-18j, 45, 45), canvas.ellipse(32j, 52, 52), canvas.ellipse(76j, 27, 27)]
        shape = merged([*sleeves, *belly], 3.5)
        bowed = canvas.points.imag + canvas.points.real**2 / 420
        canvas.paint(np.abs(bowed % 15 - 7.5) - 2.4, _VEST_STRIPE, opacity=0.85, softness=0.8)
        neck = canvas.ellipse(-66j, 24, 19)
        canvas.paint(neck - 5, _VEST_TRIM)
        canvas.paint(neck, self._tinted(0.86, 0.77, 0.73))
        for stud in (-11 + 92j, 95j, 11 + 92j):
            canvas.paint(canvas.ellipse(stud, 2.3, 2.3), (176, 176, 178))
        canvas.mottle(0.012, 5)
        canvas.mottle(0.008, 0.7)
        canvas.shade(shape, 11, _VEST_SHADOW)
        return canvas.cut_out(shape)

    def upper_segment(self, length: float, radius: float, end_radius: float) -> Sprite:
        canvas = self._canvas(-(radius + 3) * (1 + 1j), length + (radius + 3) * (1 + 1j), self.skin)
        shape = canvas.capsule(0, length, radius, end_radius)
        self._crease(canvas, 0.55 * length - 0.7j * radius, 0.62 * length, 0.55 * length + 0.7j * radius, 0.2)
        self._finish_skin(canvas, shape, 0.42 * radius)
        return canvas.cut_out(shape)

    def forearm(self, side: int) -> Sprite:
        canvas = self._canvas(-18 - 32j, TO_PALM + 34 + 32j, self.skin)
        inward = -1j * side
        fingers = [
            canvas.capsule(TO_PALM + 7 + 0.62 * fan * inward, TO_PALM + reach + fan * inward, 3.5, 3.0)
            for fan, reach in ((13, 21), (4.5, 25), (-4.5, 24), (-13, 19))
        ]
        thumb = canvas.capsule(TO_PALM - 5 + 7 * inward, TO_PALM + 4 + 21 * inward, 4.8, 3.5)
        arm = merged([canvas.capsule(0, TO_PALM - 18, 14, 9.5), canvas.ellipse(TO_PALM, 13.5, 12)], 1.5)
        shape = merged([arm, *fingers, thumb], 0.6)
        canvas.paint(canvas.ellipse(TO_PALM + 4, 15, 12), self._tinted(1.02, 0.9, 0.9), opacity=0.6, softness=12)
        self._crease(canvas, TO_PALM - 15 - 8j, TO_PALM - 12, TO_PALM - 15 + 8j, 0.5)
        self._crease(canvas, TO_PALM - 9, TO_PALM - 1 - inward, TO_PALM + 2 + 9 * inward, 0.6)
        self._crease(canvas, TO_PALM + 3 - 9 * inward, TO_PALM + 3, TO_PALM + 7 + 6 * inward, 0.55)
        self._finish_skin(canvas, shape, 4.5)
        return canvas.cut_out(shape, _fading_into_joint(canvas))

    def shin(self, side: int) -> Sprite:
        canvas = self._canvas(-22 - 40j, TO_FOOT + 36 + 40j, self.skin)
        ankle, along = TO_FOOT - 15 + 0j, np.exp(-0.62j * side)
        heel = TO_FOOT - 11 * along
        toes = [
            canvas.ellipse(TO_FOOT + along * complex(reach, side * across), radius, radius)
            for reach, across, radius in (
                (20, 7.5, 4.6),
                (21.5, 0.8, 3),
                (20, -3.8, 2.8),
                (18, -8, 2.6),
                (15, -11, 2.4),
            )
        ]
        leg = merged([canvas.capsule(0, ankle, 18, 9.5), canvas.capsule(heel, TO_FOOT + 8 * along, 10, 11.5)], 1.5)
        shape = merged([leg, *toes], 0.5)
        canvas.paint(canvas.ellipse(TO_FOOT + 14 * along, 13, 13), self._tinted(1.03, 0.96, 0.97), softness=16)
        self._crease(canvas, ankle - 3 - 9j, ankle + 1, ankle - 3 + 9j, 0.45)
        self._crease(canvas, TO_FOOT - 7j * along, TO_FOOT + 4 * along, TO_FOOT + 7j * along, 0.4)
        for toe in toes:
            canvas.paint(np.abs(toe) - 0.3, self._tinted(0.72, 0.58, 0.55), opacity=0.35, softness=1)
        self._finish_skin(canvas, shape, 5.5)
        return canvas.cut_out(shape, _fading_into_joint(canvas))

    def _face(self, canvas: Canvas) -> None:
        lashes, lips = self._tinted(0.36, 0.3, 0.3), self._tinted(0.88, 0.6, 0.64)
        for side in (1, -1):
            blush = canvas.ellipse(side * 27 - 33j, 10, 8)
            canvas.paint(blush, self._tinted(1.02, 0.8, 0.82), opacity=0.55, softness=16)
            canvas.paint(canvas.curve(side * 11 - 52j, side * 20 - 45j, side * 29 - 52j, 1.0), lashes, softness=0.5)
            brow = canvas.curve(side * 12 - 64j, side * 21 - 68j, side * 30 - 63j, 0.9)
            canvas.paint(brow, lashes, opacity=0.25, softness=2)
        self._crease(canvas, -6 - 37j, -31j, 6 - 37j, 0.8)
        canvas.paint(canvas.ellipse(-40j, 3, 2.5), self._tinted(1.06, 1.08, 1.1), softness=5)
        canvas.paint(canvas.ellipse(-20.5j, 6, 3), lips, opacity=0.6, softness=2.5)
        canvas.paint(canvas.curve(-8 - 23j, -19j, 8 - 23j, 0.6), self._tinted(0.7, 0.45, 0.46), softness=0.8)

    def _crease(self, canvas: Canvas, start: complex, bend: complex, end: complex, depth: float) -> None:
        canvas.paint(canvas.curve(start, bend, end, 0.7), self._tinted(0.74, 0.6, 0.57), opacity=depth, softness=1.6)

    def _finish_skin(self, canvas: Canvas, shape: Field, depth: float) -> None:
        canvas.mottle(0.011, 1.3)
        canvas.mottle(0.010, 3.5)
        canvas.shade(shape, depth, _SKIN_SHADOW)

    def _tinted(self, red: float, green: float, blue: float) -> Colour:
        return self.skin[0] * red, self.skin[1] * green, self.skin[2] * blue

    def _canvas(self, top_left: complex, bottom_right: complex, colour: Colour) -> Canvas:
        canvas = Canvas(top_left, bottom_right, self.zoom, self.rng)
        canvas.colours[:] = colour
        return canvas


def _fading_into_joint(canvas: Canvas) -> Field:
    """An opacity that hides the seam at the elbow or knee."""
    opacity: Field = np.clip((canvas.points.real + 3) / 11, 0, 1)
    return opacity
