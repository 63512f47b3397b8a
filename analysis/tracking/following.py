"""Driving the trackers through a video, and judging when a site can no longer be seen."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.plots import site_label
from analysis.tracking.methods import resolve_auto, start_tracker
from analysis.tracking.parameters import Site, TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.tracker import Match, Tracker
from analysis.tracking.tracks import Loss, Reason, Tracks

# A flash or a damaged frame should not end a track. But the longer a site is sought, the likelier it is that
# something else is taken for it, so the search is short and only a match about as close as the last one ends it.
_PATIENCE_S = 1.0
_CONFIDENCE_TO_RESUME = 0.9
_SHORTFALL_TO_RESUME = 0.03
# An estimate that lands outside the picture from further away than this has diverged, and says nothing of the site.
_LONGEST_EXIT_PX = 32


def follow_sites(frames: Iterable[tuple[int, float, NDArray[np.uint8]]], parameters: TrackParameters) -> Tracks:
    """Tracks the sites from the first of `frames`, each an (index, time in s, grey picture), through the rest."""
    parameters = resolve_auto(parameters)
    tracks = Tracks(tuple(site.name for site in parameters.sites), parameters.method)
    followers: list[_Follower] = []
    for index, time_s, grey in frames:
        picture = Picture(grey)
        if followers:
            tracks.add(index, time_s, [follower.step(picture, time_s) for follower in followers])
        else:
            followers = [_start(picture, site, parameters) for site in parameters.sites]
            tracks.add(index, time_s, [follower.tracker.last for follower in followers])
    tracks.losses = {name: each.loss for name, each in zip(tracks.sites, followers, strict=False) if each.loss}
    return tracks


class _Follower:
    """One site. `loss` says since when and why it has not been seen, and is None while it is."""

    def __init__(self, tracker: Tracker, min_confidence: float) -> None:
        self.tracker, self._min_confidence = tracker, min_confidence
        self.loss: Loss | None = None

    def step(self, picture: Picture, time_s: float) -> Match | None:
        if self.loss and (self.loss.reason == "left_picture" or time_s - self.loss.time_s > _PATIENCE_S):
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


def _start(picture: Picture, site: Site, parameters: TrackParameters) -> _Follower:
    if not picture.contains(site.x, site.y):
        raise InputError(
            f"The site “{site_label(site.name)}” at ({site.x:g}, {site.y:g}) is outside the picture. "
            f"Place it between (0, 0) and ({picture.width - 1}, {picture.height - 1})."
        )
    return _Follower(start_tracker(picture, site, parameters), parameters.min_confidence)
