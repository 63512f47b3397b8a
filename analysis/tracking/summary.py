"""A tracking run in figures and in words."""

import math
from typing import Any

import numpy as np

from analysis.plots import site_colours, site_label
from analysis.result import Table
from analysis.tracking.parameters import METHOD_TITLES

_LOSSES = {
    "no_texture": "there is too little texture to follow there. Place it on a crease, an edge or a pattern.",
    "left_picture": "it left the picture. Track again from a time when it is back.",
    "no_match": "nothing nearby looked like it, as when it is covered, blurred or too fast, or the light changes. "
    "Track again from a time when it is clear.",
}


def summarise_sites(table: Table, losses: dict[str, tuple[float, str]]) -> list[dict[str, Any]]:
    """`losses` gives the time and the reason for each site that was not seen again."""
    sites = []
    for name, colour in site_colours(table.series_names).items():
        visible = table.series("visible", name) == 1
        speeds = table.series("speed", name)
        speeds = speeds[~np.isnan(speeds)]
        lost_at_s, lost_because = losses.get(name, (None, None))
        sites.append(
            {
                "name": name,
                "label": site_label(name),
                "colour": colour,
                "visible_share": float(visible.mean()),
                "gaps": int(np.count_nonzero(visible[1:] & ~visible[:-1])),
                "lost_at_s": lost_at_s,
                "lost_because": lost_because,
                "mean_confidence": round(float(table.series("confidence", name)[visible].mean()), 3),
                "mean_speed_px_s": round(float(speeds.mean()), 1) if len(speeds) else None,
                "peak_speed_px_s": round(float(speeds.max()), 1) if len(speeds) else None,
            }
        )
    return sites


def site_warnings(sites: list[dict[str, Any]]) -> list[str]:
    warnings = []
    for site in sites:
        if site["gaps"]:
            times = "once" if site["gaps"] == 1 else f"{site['gaps']} times"
            warnings.append(
                f"“{site['label']}” was missed {times} for up to a second, when nothing in the picture matched it. "
                "Check in the video that the same spot is followed after each gap."
            )
        if site["lost_because"]:
            warnings.append(f"“{site['label']}” was lost at {site['lost_at_s']:.2f} s: {_LOSSES[site['lost_because']]}")
    return warnings


def track_facts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    return [
        ("Method", METHOD_TITLES[summary["method"]]),
        ("Time range", f"{summary['start_s']:.2f} to {summary['end_s']:.2f} s"),
        ("Frames", f"{summary['frames']:,}"),
        ("Picture", f"{summary['width']} × {summary['height']} px"),
        *((site["label"], _site_fact(site)) for site in summary["sites"]),
    ]


def _site_fact(site: dict[str, Any]) -> str:
    # Rounded down, so that 100% means every frame.
    followed = f"{math.floor(site['visible_share'] * 100 + 1e-9)}% tracked"
    peak = site["peak_speed_px_s"]
    return followed if peak is None else f"{followed}, peak\u00a0{peak:,.0f}\u00a0px/s"
