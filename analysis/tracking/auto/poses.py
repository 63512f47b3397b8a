"""Poses: 2×3 matrices from template units to pixels. Points and steps are complex numbers, x + iy."""

import math

import numpy as np

from analysis.tracking.auto.kernels import Matrix


def centre(pose: Matrix) -> complex:
    return complex(pose[0, 2], pose[1, 2])


def unit_of(pose: Matrix) -> float:
    """Pixels to a unit."""
    (a, b, _), (c, d, _) = pose.tolist()
    return math.sqrt(max(a * d - b * c, 1e-9))


def turn_of(pose: Matrix) -> complex:
    """The rotation and scale, as the number by which a point is multiplied."""
    (a, b, _), (c, d, _) = pose.tolist()
    return complex(a + d, c - b) / 2


def pose_of(at: complex, turn: complex) -> Matrix:
    return np.array([[turn.real, -turn.imag, at.real], [turn.imag, turn.real, at.imag]])


def shifted(pose: Matrix, by: complex) -> Matrix:
    moved = pose.copy()
    moved[0, 2] += by.real
    moved[1, 2] += by.imag
    return moved


def unstretched(pose: Matrix) -> Matrix:
    return pose_of(centre(pose), turn_of(pose))


def in_units(pose: Matrix, step: complex) -> complex:
    return step / turn_of(pose)
