"""The size that thresholds and features are relative to."""

from dataclasses import dataclass
from typing import Any

from analysis.pipeline import parameter

NEWBORN_MM = 500.0
TRUNKS = 3.0
"""A newborn's length from crown to heel, in lengths from the shoulder joints to the hip joints."""
SHARE_OF_PICTURE = 0.7
"""An infant is taken to fill this much of the picture's longer side, unless its length is given."""


@dataclass(frozen=True)
class Body:
    """`length` is in `unit`, that of the positions. Only a length that `is_given`, by the user or by measuring, scales
    the features."""

    length: float
    unit: str
    is_given: bool = False

    @classmethod
    def in_picture(cls, given: float | None, width: int, height: int) -> "Body":
        return cls(given or SHARE_OF_PICTURE * max(width, height), "px", given is not None)

    @classmethod
    def in_space(cls, given: float | None) -> "Body":
        return cls(given or NEWBORN_MM, "mm", given is not None)


def body_length_parameter(unit: str) -> Any:
    description = "Crown to heel. With it, features are in body lengths, and so compare between infants."
    return parameter(None, title="Body length", description=description, unit=unit, ge=20, le=20_000)
