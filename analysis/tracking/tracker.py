"""What a tracker of one site offers to the loop that drives it."""

import math
from dataclasses import dataclass
from typing import Protocol

from analysis.tracking.picture import Picture


@dataclass(frozen=True, slots=True)
class Match:
    """Where a site seems to be, in px.

    `confidence` is the correlation, from 0 to 1, between the pixels there and those the tracker was looking for.
    `angle_deg` (clockwise on screen) and `scale` count from the first frame; they are NaN unless they are estimated.
    """

    x: float
    y: float
    confidence: float
    angle_deg: float = math.nan
    scale: float = math.nan


class Tracker(Protocol):
    """Finding and accepting are apart so that a bad match does not become the tracker's idea of the site."""

    @property
    def last(self) -> Match:
        """The match accepted last; at first, the site as it was placed."""

    def find(self, picture: Picture) -> Match | None:
        """The best match in a later frame, or None if the site has too little texture to have one."""

    def accept(self, picture: Picture, match: Match) -> None:
        """Carry on from this match."""
