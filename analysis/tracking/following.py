"""Driving the trackers through frames."""

from collections.abc import Iterable, Sequence
from contextlib import closing

import numpy as np

from analysis.errors import InputError
from analysis.plots import site_label
from analysis.skeleton.evidence import DOUBTED, Skeleton
from analysis.skeleton.joints import nearest_inside
from analysis.tracking.followers import AutoFollower, Follower
from analysis.tracking.guidance import Guidance
from analysis.tracking.methods import start_follower
from analysis.tracking.parameters import TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.plan import Leg
from analysis.tracking.texture import has_texture
from analysis.tracking.tracks import Tracks

Frames = Iterable[tuple[int, float, Picture]]
"""Each frame's index, its time in s and its picture."""


def follow_legs(
    frames: Frames, legs: Sequence[Leg], parameters: TrackParameters, tracks: Tracks
) -> list[tuple[str, float]]:
    """Runs legs of one direction through frames in that order, into `tracks`.

    Returns the site and time of each that started on a spot with too little texture.
    """
    with closing(_Pass(legs, parameters, tracks)) as one_pass:
        for index, time_s, picture in frames:
            one_pass.step(index, time_s, picture)
        return one_pass.finish()


class _Pass:
    def __init__(self, legs: Sequence[Leg], parameters: TrackParameters, tracks: Tracks) -> None:
        self._parameters, self._tracks = parameters, tracks
        self._starts: dict[int, list[Leg]] = {}
        for leg in legs:
            self._starts.setdefault(leg.frames.start, []).append(leg)
        self._running: dict[Leg, Follower] = {}
        self._unsettled: list[tuple[Leg, AutoFollower, int]] = []
        self._plain: list[tuple[str, float]] = []
        self._guidance = Guidance(is_on=parameters.method == "auto" and parameters.pose)

    def close(self) -> None:
        self._guidance.close()

    def step(self, index: int, time_s: float, picture: Picture) -> None:
        self._tracks.reach(index, time_s)
        self._running = {leg: follower for leg, follower in self._running.items() if index in leg.frames}
        followers, self._picture = list(self._running.values()), picture
        limbs = [each.limb for each in followers if isinstance(each, AutoFollower)]
        self._guidance.step(picture, time_s, limbs, is_needed=index in self._starts)
        for leg, follower in self._running.items():
            if match := follower.step(picture, time_s, followers):
                self._tracks.put(leg.site, index, match)
        for leg in self._starts.get(index, ()):
            self._start(leg, time_s, picture)

    def finish(self) -> list[tuple[str, float]]:
        tracks, skeleton = self._tracks, self._guidance.skeleton()
        tracks.trunk = tracks.trunk or (skeleton.trunk if skeleton else 0.0)
        for leg, auto, row in self._unsettled:
            _settle(leg, auto, skeleton and skeleton.rows(row, len(auto.limb.trail)), tracks, self._picture)
        for leg, follower in self._running.items():
            if follower.loss and leg.frames.step > 0 and tracks.first + len(tracks) - 1 in leg.frames:
                tracks.losses[tracks.sites[leg.site]] = follower.loss
        return self._plain

    def _start(self, leg: Leg, time_s: float, picture: Picture) -> None:
        name, is_tied = self._tracks.sites[leg.site], False
        check_inside(picture, name, leg.at)
        follower = start_follower(picture, time_s, leg.at, self._parameters, name, self._guidance.trunk)
        self._running[leg] = follower
        self._tracks.put(leg.site, leg.frames.start, follower.first)
        if isinstance(follower, AutoFollower):
            self._unsettled.append((leg, follower, self._guidance.row))
            self._guidance.show([follower.limb])
            is_tied = follower.limb.trail.tie is not None
        if not is_tied and not has_texture(picture, leg.at):
            self._plain.append((name, time_s))


def _settle(leg: Leg, follower: AutoFollower, skeleton: Skeleton | None, tracks: Tracks, picture: Picture) -> None:
    places, confidence = follower.limb.trail.settle(skeleton)
    inside = nearest_inside(places, picture.width, picture.height)
    beyond = np.maximum(np.abs((places - inside).real), np.abs((places - inside).imag))
    places = np.select([beyond <= 0.5, follower.limb.trail.tie is not None], [places, inside], complex(np.nan, np.nan))
    tracks.put_path(
        leg.site, leg.frames[: len(places)], places, np.minimum(confidence, np.where(beyond > 0.5, DOUBTED, 1))
    )
    last, follower.loss = np.flatnonzero(~np.isnan(places))[-1], None
    if last + 1 < len(places):
        follower.loss = follower.loss_at(
            float(tracks.times_s[leg.frames[last + 1] - tracks.first]), places[last], picture
        )


def check_inside(picture: Picture, name: str, at: complex) -> None:
    if not picture.contains(at.real, at.imag):
        raise InputError(
            f"The site “{site_label(name)}” at ({at.real:g}, {at.imag:g}) is outside the picture. "
            f"Place it between (0, 0) and ({picture.width - 1}, {picture.height - 1})."
        )
