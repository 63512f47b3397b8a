"""A tracking run in figures and in words. Every figure leaves out the excluded frames."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.movement.camera import camera_notices
from analysis.movement.description import movement_facts
from analysis.plots import site_colours, site_label
from analysis.result import Table
from analysis.time_range import describe_range
from analysis.tracking.doubts import SURE
from analysis.tracking.parameters import METHOD_TITLES

if TYPE_CHECKING:
    from analysis.tracking.tracks import Loss

_LOSSES = {
    "no_texture": "there is too little texture to follow there. Place it on a crease, an edge or a pattern.",
    "left_picture": "it left the picture. If it comes back, place it again there.",
    "no_match": "nothing looked like it, as when it is covered, blurred or has changed shape. "
    "If it is clear later, place it again there.",
}


def summarise_sites(
    table: Table, losses: Mapping[str, "Loss"], plain_spots: Collection[tuple[str, float]]
) -> list[dict[str, Any]]:
    """`losses` holds the sites that were not seen again, and `plain_spots` the site and time of each poor click."""
    sites = []
    for name, colour in site_colours(table.series_names).items():
        counted = table.series("excluded", name) == 0
        visible = table.series("visible", name)[counted] == 1
        confidence, speeds = table.series("confidence", name)[counted][visible], table.series("speed", name)
        trusted = table.series("confidence", name)[counted] >= SURE
        speeds, loss = speeds[~np.isnan(speeds)], losses.get(name)
        sites.append(
            {
                "name": name,
                "label": site_label(name),
                "colour": colour,
                "visible_share": float(visible.mean()) if len(visible) else None,
                "trusted_share": float(trusted.mean()) if len(trusted) else None,
                "gaps": int(np.count_nonzero(visible[1:] & ~visible[:-1])),
                "lost_at_s": loss.time_s if loss else None,
                "lost_because": loss.reason if loss else None,
                "plain_at_s": sorted(time_s for site, time_s in plain_spots if site == name),
                "mean_confidence": round(float(confidence.mean()), 3) if len(confidence) else None,
                "mean_speed_px_s": round(float(speeds.mean()), 1) if len(speeds) else None,
                "peak_speed_px_s": round(float(speeds.max()), 1) if len(speeds) else None,
            }
        )
    return sites


def track_warnings(summary: dict[str, Any]) -> list[str]:
    warnings = camera_notices(summary["camera_moves"])
    for site in summary["sites"]:
        if site["plain_at_s"]:
            warnings.append(
                f"“{site['label']}” was placed at {site['plain_at_s'][0]:.2f} s on a spot with little texture, so it "
                "may slide. Choose the end of a limb, a crease or a pattern."
            )
        if site["lost_because"]:
            warnings.append(f"“{site['label']}” was lost at {site['lost_at_s']:.2f} s: {_LOSSES[site['lost_because']]}")
    return warnings


def track_facts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    return [
        ("Method", METHOD_TITLES[summary["method"]]),
        describe_range(summary),
        ("Frames", f"{summary['frames']:,} of {summary['width']} × {summary['height']} px"),
        *((site["label"], site_fact(site)) for site in summary["sites"]),
        *movement_facts(summary),
    ]


def site_fact(site: dict[str, Any]) -> str:
    if site["visible_share"] is None:
        return "No figures: every frame is excluded"
    # Rounded down, so that 100% means every frame.
    trusted = site.get("trusted_share", site["visible_share"])  # Format 1 has no share of its own for it.
    words = [f"{math.floor(trusted * 100 + 1e-9)}% tracked"]
    if (doubtful := site["visible_share"] - trusted) > 0:
        words.append(f"{max(round(doubtful * 100), 1)}% doubtful")
    if site["gaps"]:
        words.append(f"{site['gaps']:,} gap{'s' * (site['gaps'] > 1)}")
    if site["peak_speed_px_s"] is not None:
        words.append(
            f"mean speed {site['mean_speed_px_s']:,.1f}\u00a0px/s, peak {site['peak_speed_px_s']:,.0f}\u00a0px/s"
        )
    return ", ".join(words)
