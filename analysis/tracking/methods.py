"""From a method's name and parameters to its tracker."""

from collections.abc import Sequence
from statistics import fmean

from analysis.movement.body import TRUNKS
from analysis.tracking.block_matching import BlockTracker, FirUpdate, MultiframeUpdate, SingleFrameUpdate, Update
from analysis.tracking.followers import TRUNK_UNITS, AutoFollower, Follower, PublishedFollower
from analysis.tracking.klt import KltTracker
from analysis.tracking.parameters import LIMBS, Method, Site, TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.rigid import RigidTracker
from analysis.tracking.tracker import Tracker

# The limb, in template units, for which the default tracker's templates are laid out.
_LIMB_WIDTH_UNITS = 28
# From a hand to a foot, at the mean of an infant's postures.
_REACH_TRUNKS = 1.7


def start_follower(
    picture: Picture, time_s: float, at: complex, parameters: TrackParameters, name: str = "", seen_trunk: float = 0.0
) -> Follower:
    """`seen_trunk` is the trunk's length in px, if the network has found it."""
    if parameters.method != "auto":
        return PublishedFollower(_published_tracker(picture, at, parameters), parameters.min_confidence)
    trunk = (parameters.body_length or 0) / TRUNKS or seen_trunk or _trunk_between(parameters.sites)
    unit = (parameters.limb_width or 0) / _LIMB_WIDTH_UNITS or trunk / TRUNK_UNITS or picture.unit
    return AutoFollower(picture, time_s, at, unit, trunk, name)


def _trunk_between(sites: Sequence[Site]) -> float:
    """0 unless a hand and a foot were both placed."""
    hands, feet = (
        [complex(each.x, each.y) for each in sites if each.name in names] for names in (LIMBS[:2], LIMBS[2:])
    )
    reaches = [abs(hand - foot) for hand in hands for foot in feet]
    return max(fmean(reaches) / _REACH_TRUNKS, TRUNK_UNITS / 4) if reaches else 0.0


def _published_tracker(picture: Picture, at: complex, parameters: TrackParameters) -> Tracker:
    if parameters.method in ("klt", "rigid"):
        kind = KltTracker if parameters.method == "klt" else RigidTracker
        return kind(
            picture, at.real, at.imag, feature_size=parameters.feature_size, pyramid_levels=parameters.pyramid_levels
        )
    updates: dict[Method, Update] = {
        "block-single": SingleFrameUpdate(parameters.update_frames),
        "block-multiframe": MultiframeUpdate(parameters.update_frames, parameters.decay),
        "block-fir": FirUpdate(parameters.update_frames, parameters.decay),
    }
    return BlockTracker(
        picture,
        at.real,
        at.imag,
        update=updates[parameters.method],
        block_size=parameters.block_size,
        window_size=parameters.window_size,
        similarity=parameters.similarity,
        search=parameters.search,
        predict=parameters.predict,
        sub_blocks=parameters.sub_blocks,
    )
