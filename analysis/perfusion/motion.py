"""The pose of every volume, counted from the pose that most of them share."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from analysis.errors import InputError
from analysis.perfusion.registration import Pose, Reference, Space, Volume, pose_of
from analysis.pipeline import Progress

# Smoothing as a share of the head's radius, the number of points, and the territories along each axis.
_COARSE, _FINE = (0.085, 1500, (2, 2, 1)), (0.02, 7000, (5, 5, 3))
_SAME_POSE_MM = 0.5
_POOR_FIT, _OTHER_STARTS = 1.6, (-0.3, 0.3)
_LEAST_HEAD_VOXELS = 200


@dataclass(frozen=True)
class Motion:
    """`outline` is (4, n) points on the head's surface, and `signal` each volume's mean within the head."""

    poses: Pose
    head: NDArray[np.bool_]
    outline: NDArray[np.float64]
    radius_mm: float
    signal: NDArray[np.float64]

    @property
    def displacement_mm(self) -> NDArray[np.float64]:
        """How far the part of the head that has moved most lies from its place in the reference pose."""
        return _distances(self.poses, np.eye(4), self.outline)


def head_mask(volume: Volume) -> NDArray[np.bool_]:
    bright = volume > 0.25 * np.quantile(volume[::2, ::2], 0.98)
    labels, count = ndimage.label(bright)
    if not count or bright.sum() < _LEAST_HEAD_VOXELS or bright.all():
        raise InputError("No head can be found in the series: its volumes are empty, uniform or too small.")
    largest = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
    return np.dstack([ndimage.binary_fill_holes(largest[..., z]) for z in range(volume.shape[2])])


def estimate_motion(volumes: NDArray[np.float32], space: Space, progress: Progress) -> Motion:
    first = volumes[_most_typical(volumes)]
    head = head_mask(first)
    surface = np.array(np.nonzero(head & ~ndimage.binary_erosion(head)))
    outline = space.points(surface[:, :: max(surface.shape[1] // 400, 1)])
    # A thin slab of slices says little of the head's size, so the radius is that of its largest cross-section.
    radius_mm = float(np.sqrt(head.sum((0, 1)).max() * space.voxel_mm[:2].prod() / np.pi))
    coarse, fine = (Reference(space, first, head, share * radius_mm, n, bumps) for share, n, bumps in (_COARSE, _FINE))
    poses, signal = np.empty((len(volumes), 4, 4)), np.empty(len(volumes))
    inside = space.points(np.array(np.nonzero(head))[:, :: max(int(head.sum()) // 4000, 1)])
    misfits: list[float] = []
    for index, volume in enumerate(volumes):
        progress(index / len(volumes))
        smooth = space.smooth(volume, coarse.sigma_mm)
        pose, misfit = coarse.fit(smooth, np.eye(4), 0.3)
        if misfit > _POOR_FIT * np.median(misfits or [0]):
            starts = [pose_of([*turn * axis, 0, 0, 0]) for turn in _OTHER_STARTS for axis in np.eye(3)[2:]]
            pose, misfit = min(
                [(pose, misfit), *(coarse.fit(smooth, at, 0.3) for at in starts)], key=lambda fit: fit[1]
            )
        misfits.append(misfit)
        poses[index], _ = fine.fit(space.smooth(volume, fine.sigma_mm), pose, 0.03)
        signal[index] = ndimage.map_coordinates(
            volume, (space.to_voxel @ poses[index] @ inside)[:3], order=1, mode="nearest"
        ).mean()
    shared = _shared_pose(poses, outline)
    return Motion(poses @ np.linalg.inv(shared), head, shared @ outline, radius_mm, signal)


def _most_typical(volumes: NDArray[np.float32]) -> int:
    """The volume that its nearest others resemble most: one in a common pose, and outside the bolus."""
    small = volumes[:, ::3, ::3].reshape(len(volumes), -1)
    small = small - small.mean(0)
    products = small @ small.T
    distances = np.sort(np.diag(products)[:, None] + np.diag(products) - 2 * products, axis=1)
    return int(distances[:, : max(len(volumes) // 4, 2)].sum(1).argmin())


def _shared_pose(poses: Pose, outline: NDArray[np.float64]) -> Pose:
    """The middle of the largest cluster of poses. Of equal ones, the earliest is taken."""
    near = np.array([_distances(poses, pose, outline[:, ::8]) < _SAME_POSE_MM for pose in poses])
    centre = poses[near.sum(1).argmax()]
    members = poses[near[near.sum(1).argmax()]] @ np.linalg.inv(centre)
    motions = [[*cv2.Rodrigues(pose[:3, :3])[0].ravel(), *pose[:3, 3]] for pose in members]
    return np.asarray(pose_of(np.median(motions, axis=0)) @ centre)


def _distances(poses: Pose, other: Pose, points: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.linalg.norm((poses - other) @ points, axis=1).max(1))
