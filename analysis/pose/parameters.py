"""What the user may choose for a skeleton. Nothing need be."""

from typing import Self

from pydantic import model_validator

from analysis.pipeline import parameter
from analysis.skeleton.joints import JOINTS
from analysis.time_range import Span, TimeRange, excluded_parameter
from analysis.tracking.parameters import MAX_CORRECTIONS, Correction


class SkeletonParameters(TimeRange):
    """For joints from any source."""

    body_length: float | None = parameter(
        None,
        title="Body length",
        description="Crown to heel. Without it, it is measured from the trunk.",
        unit="px",
        expert=True,
        ge=20,
        le=20_000,
    )
    corrections: tuple[Correction, ...] = parameter(
        (),
        title="Corrections",
        description="Where a joint is at a time. It holds until the network agrees. Without X and Y it is hidden.",
        max_length=MAX_CORRECTIONS,
    )
    excluded: tuple[Span, ...] = excluded_parameter()


class PoseParameters(SkeletonParameters):
    @model_validator(mode="after")
    def _corrects_joints(self) -> Self:
        if unknown := {each.name for each in self.corrections} - set(JOINTS):
            raise ValueError(f"A correction names “{min(unknown)}”, which is not one of {', '.join(JOINTS)}.")
        return self
