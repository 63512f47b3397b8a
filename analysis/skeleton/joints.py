"""The thirteen joints, and how they hang together. Left and right are the infant's own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
"""Places or steps in px, each as x + iy."""

SIDES = ("left", "right")
JOINTS = (
    "nose",
    *(f"{side}_{joint}" for joint in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle") for side in SIDES),
)
LIMB_JOINTS = {
    f"{side}_{end}": tuple(f"{side}_{joint}" for joint in joints)
    for end, joints in (("hand", ("shoulder", "elbow", "wrist")), ("foot", ("hip", "knee", "ankle")))
    for side in SIDES
}
"""Each limb, by the name that it has as a site, from the trunk outwards."""
ENDS = tuple(joints[-1] for joints in LIMB_JOINTS.values())
TRUNK = ("left_shoulder", "right_shoulder", "right_hip", "left_hip")
BONES = (
    *zip(TRUNK, (*TRUNK[1:], TRUNK[0]), strict=True),
    *(bone for root, middle, end in LIMB_JOINTS.values() for bone in ((root, middle), (middle, end))),
)

SHOULDERS, HIPS = [1, 2], [7, 8]
OTHER_SIDE = np.array([0, *(number + (1 if number % 2 else -1) for number in range(1, len(JOINTS)))])
"""For each joint, the number of its mirror image."""


def spine(places: NDArray[Any]) -> Any:
    """From the middle of the hips to that of the shoulders. Its length is the trunk's. `places` is (..., joints)."""
    return places[..., SHOULDERS].mean(-1) - places[..., HIPS].mean(-1)


def nearest_inside(places: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    return np.asarray(places.real.clip(0, width - 1) + np.complex64(1j) * places.imag.clip(0, height - 1))
