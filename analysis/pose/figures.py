"""A skeleton's signals as figures."""

from collections.abc import Sequence
from typing import Any

from analysis.motion.pipeline import figures as motion_figures
from analysis.pipeline import Figure
from analysis.plots import shaded, signal_trace, site_colours, stacked_layout
from analysis.result import Result
from analysis.skeleton.joints import ENDS, JOINTS, LIMB_JOINTS
from analysis.tracking.figures import track_figures


def pose_figures(result: Result) -> list[Figure]:
    if result.summary["features_from"] == "whole_frame":
        return motion_figures(result)
    (signals,), sites = track_figures(result), result.table("tracks").series_names
    chief = [name for name in sites if name in ENDS or name not in JOINTS] or sites
    for trace in signals.spec["data"]:
        if trace["meta"]["series"] not in chief:
            # The joints of a limb share its colour, so the inner ones are paler. They come last in the legend.
            trace |= {"visible": "legendonly", "opacity": 0.6, "legendrank": 1001}
    bent = [middle for _, middle, _ in LIMB_JOINTS.values() if middle in sites]
    relative = {"trunk_x": "To the left (body)", "trunk_y": "To the head (body)"}
    return [
        signals,
        Figure("angles", "Elbow and knee angles", _stacked(result, bent, {"joint_angle": "Angle (°)"})),
        Figure("trunk", "Place relative to the trunk", _stacked(result, chief, relative)),
    ]


def _stacked(result: Result, sites: Sequence[str], panels: dict[str, str]) -> dict[str, Any]:
    table = result.table("tracks")
    colours = site_colours(table.series_names)
    traces = [
        signal_trace(table, column, site, colour=colours[site], panel=panel)
        for site in sites
        for panel, column in enumerate(panels)
    ]
    return {
        "data": traces,
        "layout": stacked_layout(list(panels.values())) | {"shapes": shaded(result.summary["excluded"])},
    }
