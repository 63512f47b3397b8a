"""Suggesting sites where the network sees an infant: the wrists and ankles that move."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.media.video import Video
from analysis.skeleton.finding import find_bodies
from analysis.skeleton.joints import JOINTS, LIMB_JOINTS
from analysis.skeleton.network import Networks

_CLEAR_HEAT = 0.5
# A limb moves if the cells within this many trunks of its end have this share of the activity of the busiest.
_REACH, _LEAST_ACTIVITY = 0.6, 0.05


def suggest_limbs(
    video: Video, centres: NDArray[np.float64], activity: Any, moments_s: Iterable[float]
) -> list[dict[str, Any]]:
    """The busiest first, each at the first of the moments at which it is clear. None if no infant is recognised."""
    cells, sites = centres @ (1, 1j), {}
    with Networks() as networks:
        for time_s in moments_s:
            frame = next(video.read_between(time_s))
            body = find_bodies(networks, frame.rgb())[0]
            if not body.is_credible:
                break
            for limb, (*_, end) in LIMB_JOINTS.items():
                look, joint = body.look, JOINTS.index(end)
                if limb not in sites and look.inside[joint] and look.heat[joint] > _CLEAR_HEAT:
                    at, apart = look.places[joint], np.abs(cells - look.places[joint])
                    site = {"name": limb, "x": round(at.real, 1), "y": round(at.imag, 1), "time_s": frame.time_s}
                    sites[limb] = activity[apart <= max(_REACH * look.trunk, apart.min())].max(), site
            if len(sites) == len(LIMB_JOINTS):
                break
    busiest = sorted(sites.values(), key=lambda each: -each[0])
    return [site for moved, site in busiest if moved > _LEAST_ACTIVITY * activity.max()]
