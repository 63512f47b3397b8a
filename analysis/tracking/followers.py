"""One face for all trackers, towards the loop that drives them."""

import math
from collections.abc import Sequence
from typing import Protocol

from analysis.tracking.auto.limb import LimbTracker
from analysis.tracking.picture import Picture
from analysis.tracking.tracker import Match, Tracker
from analysis.tracking.tracks import Loss, Reason

# A flash or a damaged frame should not end a track. But the longer a site is sought, the likelier it is that
# something else is taken for it, so the search is short and only a match about as close as the last one ends it.
_PATIENCE_S = 1.0
_CONFIDENCE_TO_RESUME = 0.9
_SHORTFALL_TO_RESUME = 0.03
# An estimate that lands outside the picture from further away than this has diverged, and says nothing of the site.
_LONGEST_EXIT_PX = 32
_NEAR_BORDER_UNITS = 15
TRUNK_UNITS = 128
"""The length of the trunk that goes with the limb for which the templates are laid out."""


class Follower(Protocol):
    """`first` is the site as it was placed. `loss` says since when and why it has not been seen, and is None while it
    is. `disowned` is how many frames before the latest have turned out to be wrong."""

    first: Match
    loss: Loss | None
    disowned: int

    def step(self, picture: Picture, time_s: float, others: Sequence["Follower"]) -> Match | None:
        """The site in the next frame, or None if it is not visible. `others` may include this follower."""


class AutoFollower:
    """`unit` is that of the templates and `trunk` the length of the infant's, in px. `name` is the site's."""

    disowned = 0

    def __init__(
        self, picture: Picture, time_s: float, at: complex, unit: float, trunk: float = 0.0, name: str = ""
    ) -> None:
        self.limb = LimbTracker(picture, time_s, at, unit, trunk or unit * TRUNK_UNITS, name)
        self.tracker, self.first = self.limb.patch, Match(at.real, at.imag, 1.0)
        self.loss: Loss | None = None

    def step(self, picture: Picture, time_s: float, others: Sequence[Follower]) -> Match | None:
        neighbours = [other.tracker for other in others if other is not self and isinstance(other, AutoFollower)]
        match = self.limb.step(picture, time_s, neighbours)
        self.loss = None if match else self.loss or self.loss_at(time_s, self.limb.at, picture)
        return match

    def loss_at(self, time_s: float, last: complex, picture: Picture) -> Loss:
        depth = min(last.real, last.imag, picture.width - last.real, picture.height - last.imag)
        return Loss(time_s, "left_picture" if depth < _NEAR_BORDER_UNITS * self.tracker.unit else "no_match")


class PublishedFollower:
    """The papers do not say when to stop trusting a match, so this does it for their trackers."""

    disowned = 0

    def __init__(self, tracker: Tracker, min_confidence: float) -> None:
        self.tracker, self._min_confidence = tracker, min_confidence
        self.first = tracker.last
        self.loss: Loss | None = None

    def step(self, picture: Picture, time_s: float, others: Sequence[Follower]) -> Match | None:
        if self.loss and (self.loss.reason == "left_picture" or abs(time_s - self.loss.time_s) > _PATIENCE_S):
            return None
        match = self.tracker.find(picture)
        if match is None:
            self.loss = self.loss or Loss(time_s, "no_texture")
        elif reason := self._objection(picture, match):
            self.loss = self.loss or Loss(time_s, reason)
        else:
            self.tracker.accept(picture, match)
            self.loss = None
        return None if self.loss else match

    def _objection(self, picture: Picture, match: Match) -> Reason | None:
        last, needed = self.tracker.last, self._min_confidence
        if not picture.contains(match.x, match.y):
            return "left_picture" if math.hypot(match.x - last.x, match.y - last.y) < _LONGEST_EXIT_PX else "no_match"
        if self.loss:
            needed = max(needed, _CONFIDENCE_TO_RESUME, last.confidence - _SHORTFALL_TO_RESUME)
        return "no_match" if match.confidence < needed else None
