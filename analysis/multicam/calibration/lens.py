"""One camera on its own: its intrinsic parameters (section 3.3.1), and where it sees the board (3.3.2)."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from analysis.errors import InputError
from analysis.multicam.calibration.board import Board
from analysis.multicam.rig import Camera, Points

LEAST_VIEWS = 3
LEAST_TILT_DEG = 12
ADD_TILTED = "Add views with the board tilted by about 30° to the left, to the right, up and down."
# A first guess with few unknowns. The joint refinement frees the rest.
_FLAGS = (
    cv2.CALIB_USE_INTRINSIC_GUESS
    | cv2.CALIB_FIX_ASPECT_RATIO
    | cv2.CALIB_FIX_PRINCIPAL_POINT
    | cv2.CALIB_ZERO_TANGENT_DIST
    | cv2.CALIB_FIX_K2
    | cv2.CALIB_FIX_K3
)


def first_lens(name: str, size: tuple[int, int], views: Sequence[Points], board: Board) -> Camera:
    """Raises InputError for views that cannot tell the focal length from the distance."""
    remedy = f"{ADD_TILTED} Or reuse this camera's lens from an earlier calibration."
    if len(views) < LEAST_VIEWS:
        raise InputError(
            f"Camera “{name}” sees the board in {len(views)} of its pictures, too few for a lens. {remedy}"
        )
    pairs = [_matched(corners, board) for corners in views]
    on_board, seen = ([pair[part].astype(np.float32) for pair in pairs] for part in (0, 1))
    guess = np.array([[max(size), 0, (size[0] - 1) / 2], [0, max(size), (size[1] - 1) / 2], [0, 0, 1]], float)
    camera = Camera(name=name, size=size, matrix=guess.tolist(), distortions=(0,) * 5)
    # Judged with the guess, since a fit to parallel views can end anywhere.
    if tilt_deg([board_pose(camera, corners, board) for corners in views]) < LEAST_TILT_DEG:
        raise InputError(
            f"Camera “{name}” sees the board at nearly the same angle in every view, which leaves its focal length "
            f"unknown. {remedy}"
        )
    _, matrix, distortions, *_ = cv2.calibrateCamera(on_board, seen, size, guess, np.zeros(5), flags=_FLAGS)
    return Camera(name=name, size=size, matrix=matrix.tolist(), distortions=distortions.ravel().tolist())


def board_pose(camera: Camera, corners: Points, board: Board) -> Points:
    """The 4×4 transform from the board to the camera."""
    lens: Any = np.array(camera.matrix), np.array(camera.distortions)
    _, rotation, translation = cv2.solvePnP(*_matched(corners, board), lens[0], lens[1], flags=cv2.SOLVEPNP_IPPE)
    return as_transform(np.concatenate([rotation.ravel(), translation.ravel()]))


def tilt_deg(poses: Sequence[Points]) -> float:
    """The widest angle between two views of the board."""
    normals = np.array([pose[:3, 2] for pose in poses])
    return float(np.degrees(np.arccos(np.clip((normals @ normals.T).min(), -1, 1))))


def as_transform(vector: Points) -> Points:
    """From a Rodrigues rotation followed by a translation."""
    return np.vstack([np.column_stack([cv2.Rodrigues(vector[:3])[0], vector[3:]]), [0, 0, 0, 1]])


def as_vector(transform: Points) -> Points:
    return np.concatenate([cv2.Rodrigues(transform[:3, :3].copy())[0].ravel(), transform[:3, 3]])


def _matched(corners: Points, board: Board) -> tuple[Points, Points]:
    seen = np.isfinite(corners[:, 0])
    return board.corners[seen], corners[seen]
