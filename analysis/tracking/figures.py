"""The motor activity signals as a figure."""

from analysis.pipeline import Figure
from analysis.plots import shaded, signal_trace, site_colours, stacked_layout
from analysis.result import Result

_PANELS = {
    "x": "X (px)",
    "y": "Y (px)",
    "steady_x": "X, steadied (px)",
    "steady_y": "Y, steadied (px)",
    "speed": "Speed (px/s)",
    "angle": "Angle (°)",
    "scale": "Scale",
}


def track_figures(result: Result) -> list[Figure]:
    table = result.table("tracks")
    unsteady = ("x", "y") if "steady_x" in table else ()
    columns = [column for column in _PANELS if column in table and column not in unsteady]
    traces = [
        signal_trace(table, column, site, colour=colour, panel=panel)
        for site, colour in site_colours(table.series_names).items()
        for panel, column in enumerate(columns)
    ]
    layout = stacked_layout([_PANELS[column] for column in columns])
    # Y counts down the picture, so a line then rises when its limb does.
    layout["yaxis2"]["autorange"] = "reversed"
    layout["yaxis3"]["rangemode"] = "tozero"
    layout["shapes"] = shaded(result.summary["excluded"])
    return [Figure("signals", "Motor activity signals", {"data": traces, "layout": layout})]
