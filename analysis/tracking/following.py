"""Driving the trackers through frames."""

from collections.abc import Iterable, Sequence

from analysis.errors import InputError
from analysis.plots import site_label
from analysis.tracking.followers import Follower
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
    starts: dict[int, list[Leg]] = {}
    for leg in legs:
        starts.setdefault(leg.frames.start, []).append(leg)
    running: dict[Leg, Follower] = {}
    plain = []
    for index, time_s, picture in frames:
        tracks.reach(index, time_s)
        running = {leg: follower for leg, follower in running.items() if index in leg.frames}
        followers = list(running.values())
        for leg, follower in running.items():
            if match := follower.step(picture, time_s, followers):
                tracks.put(leg.site, index, match)
            if follower.disowned:
                step = leg.frames.step
                tracks.clear(leg.site, range(index - step * follower.disowned, index, step))
        for leg in starts.get(index, ()):
            check_inside(picture, tracks.sites[leg.site], leg.at)
            running[leg] = start_follower(picture, time_s, leg.at, parameters)
            tracks.put(leg.site, index, running[leg].first)
            if not has_texture(picture, leg.at):
                plain.append((tracks.sites[leg.site], time_s))
    for leg, follower in running.items():
        if follower.loss and leg.frames.step > 0 and tracks.first + len(tracks) - 1 in leg.frames:
            tracks.losses[tracks.sites[leg.site]] = follower.loss
    return plain


def check_inside(picture: Picture, name: str, at: complex) -> None:
    if not picture.contains(at.real, at.imag):
        raise InputError(
            f"The site “{site_label(name)}” at ({at.real:g}, {at.imag:g}) is outside the picture. "
            f"Place it between (0, 0) and ({picture.width - 1}, {picture.height - 1})."
        )
