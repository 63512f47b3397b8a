"""What only a skeleton gives: the body's size, the angles of elbows and knees, and places relative to the trunk."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.movement import features
from analysis.movement.body import TRUNKS, Body
from analysis.movement.description import Movement
from analysis.movement.paths import EvenPath
from analysis.result import Column, Table
from analysis.skeleton.joints import ENDS, LIMB_JOINTS, TRUNK
from analysis.tracking.doubts import SURE
from analysis.tracking.tracks import Tracks
from analysis.tracking.trust import even_path

Paths = Mapping[str, NDArray[Any]]
"""Each site's place in each frame, as x + iy."""

_LEAST_FRAMES = 5
# A segment shorter than this many body lengths points at the camera, and its direction says nothing.
_LEAST_SEGMENT = 0.03


def measure_body(tracks: Tracks) -> float | None:
    """Crown to heel in px, from the trunk alone, since limbs are bent and foreshortened."""
    if not set(TRUNK) <= set(tracks.sites):
        return None
    places, confidence = zip(*(tracks.path(tracks.sites.index(name)) for name in TRUNK), strict=True)
    trunks = np.abs(_trunk(dict(zip(TRUNK, map(tracks.camera.steadied, places), strict=True)))[1])
    for least in (SURE, SURE / 2):  # Hips under a blanket are doubtful, yet say much of the size.
        if len(known := trunks[(np.min(confidence, axis=0) >= least) & (trunks > 1)]) >= _LEAST_FRAMES:
            return TRUNKS * float(np.median(known))
    return None


def with_anatomy(table: Table, paths: Paths, body: Body) -> Table:
    """`paths` holds only what is trusted."""
    angles, relative = _angles(paths, body), _relative(paths, body)
    absent = np.full(len(table) // len(paths), np.nan, np.float32)

    def column(of_site: Paths) -> NDArray[Any]:
        return np.column_stack([of_site.get(name, absent) for name in table.series_names]).ravel()

    across, along = (
        column({name: getattr(path, part) / body.length for name, path in relative.items()})
        for part in ("real", "imag")
    )
    added = (
        Column("joint_angle", column(angles), "°", "Of an elbow or knee in the picture; 180 is straight", decimals=1),
        Column("trunk_x", across, "body", "From the middle of the trunk towards the infant's left", decimals=4),
        Column("trunk_y", along, "body", "From the middle of the trunk towards the head", decimals=4),
    )
    return replace(table, columns=(*table.columns, *added))


def with_anatomy_features(
    movement: Movement, kept: NDArray[np.intp], times_s: NDArray[np.float64], paths: Paths
) -> Movement:
    """`times_s` are the real times of the frames that are `kept`."""
    paths = {name: path[kept] for name, path in paths.items()}
    body, sites = movement.body, {name: dict(found) for name, found in movement.sites.items()}
    for name, path in _relative(paths, body).items():
        sites[name]["relative_speed_median"] = features.of_known(even_path(times_s, path, body.length).speed, np.median)
    for name, angle in _angles(paths, body).items():
        sites[name] |= features.angle_features(EvenPath.of(times_s, angle[:, None]))
    ends = [found for name, found in sites.items() if name in ENDS]
    bent = [found for found in sites.values() if "angle_median" in found]
    added = {name: features.mean_over(bent if "angle" in name else ends, name) for name in features.SKELETON_FEATURES}
    return replace(movement, sites=sites, overall=movement.overall | added)


def _trunk(paths: Paths) -> tuple[NDArray[Any], NDArray[Any]]:
    """Its middle, and the line from the hips to the shoulders."""
    shoulders, hips = ((paths[f"left_{joint}"] + paths[f"right_{joint}"]) / 2 for joint in ("shoulder", "hip"))
    return (shoulders + hips) / 2, shoulders - hips


def _relative(paths: Paths, body: Body) -> Paths:
    """In px: x towards the infant's left, and y towards the head."""
    if not set(TRUNK) <= set(paths):
        return {}
    middle, spine = _trunk(paths)
    with np.errstate(invalid="ignore"):
        up = np.where(np.abs(spine) > _LEAST_SEGMENT * body.length, spine / np.abs(spine), np.nan)
    left = np.sign(((paths["left_shoulder"] - paths["right_shoulder"]) * up.conj()).imag)
    turned = {name: (path - middle) * up.conj() for name, path in paths.items()}
    return {name: left * each.imag + np.complex64(1j) * each.real for name, each in turned.items()}


def _angles(paths: Paths, body: Body) -> Paths:
    angles = {}
    for root, middle, end in LIMB_JOINTS.values():
        if {root, middle, end} <= set(paths):
            upper, lower = paths[root] - paths[middle], paths[end] - paths[middle]
            is_seen = np.minimum(np.abs(upper), np.abs(lower)) > _LEAST_SEGMENT * body.length
            angles[middle] = np.where(is_seen, np.abs(np.angle(lower * upper.conj(), deg=True)), np.float32("nan"))
    return angles
