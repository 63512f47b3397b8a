"""From a method's name and parameters to its tracker."""

from analysis.tracking.block_matching import BlockTracker, FirUpdate, MultiframeUpdate, SingleFrameUpdate, Update
from analysis.tracking.followers import AutoFollower, Follower, PublishedFollower
from analysis.tracking.klt import KltTracker
from analysis.tracking.parameters import Method, TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.rigid import RigidTracker
from analysis.tracking.tracker import Tracker

# The limb, in template units, for which the default tracker's templates are laid out.
_LIMB_WIDTH_UNITS = 28
_LIMB_WIDTH_TRUNKS = 0.22


def unit_for_trunk(trunk: float) -> float:
    return _LIMB_WIDTH_TRUNKS * trunk / _LIMB_WIDTH_UNITS


def start_follower(picture: Picture, time_s: float, at: complex, parameters: TrackParameters) -> Follower:
    if parameters.method != "auto":
        return PublishedFollower(_published_tracker(picture, at, parameters), parameters.min_confidence)
    unit = parameters.limb_width / _LIMB_WIDTH_UNITS if parameters.limb_width else picture.unit
    return AutoFollower(picture, time_s, at, unit)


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
