"""One remembered look of a site, and fitting it to a frame.

Lengths are in template units. A template reaches `RADIUS` units from its site, however many pixels that is.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.tracking.auto import kernels
from analysis.tracking.auto.kernels import Flags, Floats, Matrix, Planes
from analysis.tracking.auto.outline import hue_of, limb_mask
from analysis.tracking.auto.poses import unit_of
from analysis.tracking.auto.roll import Skin

RADIUS = 26
_FALL_OFF = 16.0
# The outline says where a smooth limb is, so a rim of sheet this wide belongs to the template. No more of it does.
_RIM = 5.0
_REACH = RADIUS + 6
_BORDER_SLACK = 2.0
_Y, _X = np.mgrid[-_REACH : _REACH + 1, -_REACH : _REACH + 1].astype(np.float32)
_GRID = np.array([_X.ravel(), _Y.ravel()])
_WINDOW = np.exp(-(_X**2 + _Y**2) / (2 * _FALL_OFF**2)) * (np.hypot(_X, _Y) <= RADIUS)


@dataclass(slots=True)
class Fit:
    """`likeness` is the share of the patch's variation that the view explains. `hue` is that of the site itself.
    `spread` is the standard error of the position, in units, in the direction in which it is worst."""

    view: "View"
    pose: Matrix
    likeness: float
    hue: complex
    spread: float


class View:
    """A square patch, weighted towards the limb in `mask`. `generation` counts the views between it and the user's."""

    @classmethod
    def at(cls, planes: Planes, pose: Matrix, generation: int = 0) -> "View":
        patch = kernels.sample(planes, pose, _GRID, 2.0, 3).reshape(3, *_X.shape)
        mask = limb_mask(patch)
        known = _in_picture(planes, pose, 0)
        return cls(patch, mask, known, Skin(planes, pose, _depth_in(mask), known), generation)

    def __init__(self, patch: Floats, mask: NDArray[np.uint8], known: Flags, skin: Skin, generation: int) -> None:
        """`known` marks the part of the patch that lies in the picture."""
        self.patch, self._mask, self._known, self.skin, self.generation = patch, mask, known, skin, generation
        self._part: View | None = None
        outside = _depth_in(1 - mask)
        self.window = (known * _WINDOW * np.clip((_RIM + 1.5 - outside) / 3, 0, 1)).astype(np.float32)
        used = (self.window > 0.03) & (_X % 2 == 0) & (_Y % 2 == 0)
        self._points, self._weights = np.array([_X[used], _Y[used]]), self.window[used]
        self._shares = self._weights / self._weights.sum()
        self._used, self._limb = used, cv2.GaussianBlur(mask.astype(np.float32), (0, 0), 1)
        self._probes, self._normal = self._prepare(self._describe(patch))

    @cached_property
    def coarse(self) -> Floats:
        """Blurred colours and the window, as four channels, for `search`."""
        return np.dstack([*(cv2.GaussianBlur(plane, (0, 0), 1.2) for plane in self.patch), self.window])

    def in_picture(self, planes: Planes, pose: Matrix) -> "View":
        """The part of the view that lies in the picture at `pose`. It is kept for as long as it serves."""
        (height, width), ((a, b, x), (c, d, y)) = planes[0].shape, pose.tolist()
        if min(x, width - 1 - x) > RADIUS * math.hypot(a, b) and min(y, height - 1 - y) > RADIUS * math.hypot(c, d):
            return self
        inside, part = _in_picture(planes, pose, 0) & self._known, self._part
        if part is None or (part._used & ~inside).any() or part._known.sum() < 0.8 * inside.sum():
            known = _in_picture(planes, pose, _BORDER_SLACK) & self._known
            part = self._part = View(self.patch, self._mask, known, self.skin.within(known), self.generation)
        return part

    def smeared(self, smear: complex) -> "View":
        """The view as it looks after moving so far while the shutter is open."""
        reach = min(math.ceil(abs(smear) / 2) + 1, RADIUS)
        line, way = np.zeros((2 * reach + 1,) * 2, np.float32), smear * min(0.5, (reach - 1) / abs(smear))
        for point in np.linspace(-way, way, 4 * reach):
            line[round(reach + point.imag), round(reach + point.real)] += 1 / (4 * reach)
        patch = np.array([cv2.filter2D(plane, -1, line, borderType=cv2.BORDER_REPLICATE) for plane in self.patch])
        swept = cv2.dilate(self._mask, (line > 0).astype(np.uint8))
        return View(patch, np.asarray(swept), self._known, self.skin, self.generation)

    def fit(self, planes: Planes, start: Matrix, *, any_sheet: bool = False) -> Fit:
        """With `any_sheet`, the rim is expected to be whatever lies just beyond it in this frame."""
        if any_sheet:
            start = kernels.align_on_any_sheet(planes, start, self._points, self._weights, *self._without_sheet)
        pose, found = kernels.align(
            planes, start, self._points, self._shares, self._probes, self._normal, 0 if any_sheet else 10
        )
        likeness, spread, *colour = found.tolist()
        return Fit(self, pose, likeness, hue_of(*colour), spread)

    def _prepare(self, terms: Floats) -> tuple[Floats, Matrix]:
        """What `kernels.align` multiplies the colours with, and its normal matrices."""
        root, core = np.sqrt(self._shares), np.hypot(*self._points) <= 4
        probes, normal = [], []
        for slope_x, slope_y, template, offset, *others in terms:
            lighting, triangle = np.linalg.qr((np.array([offset, template, *others], float) * root).T)
            motions = np.empty((kernels.MOTIONS, len(root)), np.float32)
            kernels.fill_motions(motions, self._points, slope_x, slope_y)
            free = motions * root - (motions * root) @ lighting @ lighting.T
            gain = lighting[:, 1] * triangle[1, 1] / (triangle[1, 1] ** 2 + 1e-3)
            probes.append([core / core.sum(), gain * root, *(free * root * self._weights.sum()), *(lighting.T * root)])
            normal.append(free @ free.T * self._weights.sum())
        return np.array(probes, np.float32), np.array(normal)

    def _describe(self, patch: Floats) -> Floats:
        """Slopes, then the terms of lighting: gain, offset, shading across the limb, and blur."""
        smooth = np.array([cv2.GaussianBlur(plane, (0, 0), 0.7) for plane in self.patch])
        slope_y, slope_x = np.gradient(smooth, axis=(1, 2))
        mean = (patch * self.window).sum((1, 2), keepdims=True) / self.window.sum()
        blur = np.array([cv2.Laplacian(plane, cv2.CV_32F) for plane in smooth])
        one, limb = np.ones_like(patch), self._limb
        terms = [slope_x, slope_y, patch - mean, one, one * limb * _X / 10, one * limb * _Y / 10, blur]
        return np.ascontiguousarray(np.stack(terms, axis=1)[:, :, self._used], np.float32)

    @cached_property
    def _without_sheet(self) -> tuple[Floats, Floats]:
        """Pairs each point with one of sheet, straight out from the outline, and takes the sheet's share away."""
        limb, depth = self._limb, _depth_in(self._mask) - _depth_in(1 - self._mask)
        inward_y, inward_x = np.gradient(cv2.GaussianBlur(depth, (0, 0), 1.5))
        way = np.clip(depth + _RIM, 0, 2 * _RIM) / (np.hypot(inward_x, inward_y) + 1e-3)
        x, y = (_X - way * inward_x).astype(np.float32), (_Y - way * inward_y).astype(np.float32)
        beyond = np.array(
            [
                cv2.remap(p, x + _REACH, y + _REACH, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
                for p in self.patch
            ]
        )
        share_y, share_x = np.gradient(1 - limb)
        sheet = np.array([x, y, 1 - limb, share_x, share_y, *beyond], np.float32)[:, self._used]
        return self._describe(self.patch - (1 - limb) * beyond), np.ascontiguousarray(sheet)


def _depth_in(mask: NDArray[np.uint8]) -> Floats:
    return np.minimum(cv2.distanceTransform(mask, cv2.DIST_L2, 5), _REACH).astype(np.float32)


def _in_picture(planes: Planes, pose: Matrix, slack: float) -> Flags:
    """Which points of the patch are at least `slack` units inside. The core always counts, so some points remain."""
    (height, width), (x, y) = planes[0].shape, pose[:, :2] @ _GRID + pose[:, 2:]
    depth = np.minimum(np.minimum(x, width - 1 - x), np.minimum(y, height - 1 - y)).reshape(_X.shape)
    inside: Flags = (depth >= slack * unit_of(pose)) | (np.hypot(_X, _Y) <= 4)
    return inside
