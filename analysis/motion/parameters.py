"""What the user may choose for whole-frame motion."""

from typing import Literal

from analysis.filming import capture_fps_parameter, masks_parameter
from analysis.movement.body import body_length_parameter
from analysis.pipeline import parameter
from analysis.region import Region
from analysis.time_range import Span, TimeRange, excluded_parameter


class MotionParameters(TimeRange):
    roi: Region | None = parameter(
        None, title="Region", description="The part to measure. Without it, the whole picture.", unit="px"
    )
    body_length: float | None = body_length_parameter("px")
    midline: Literal["vertical", "horizontal"] = parameter(
        "vertical",
        title="The infant lies",
        description="The left–right correlation compares the two halves on either side of this line.",
        choices={"vertical": "Up and down the picture", "horizontal": "Across the picture"},
    )
    excluded: tuple[Span, ...] = excluded_parameter()
    masks: tuple[Region, ...] = masks_parameter()
    capture_fps: float | None = capture_fps_parameter()
