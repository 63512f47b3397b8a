"""From a method's name and parameters to its tracker."""

from analysis.tracking.block_matching import BlockTracker, FirUpdate, MultiframeUpdate, SingleFrameUpdate, Update
from analysis.tracking.klt import KltTracker
from analysis.tracking.parameters import Method, Site, TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.rigid import RigidTracker
from analysis.tracking.tracker import Tracker

_MOST_ACCURATE: Method = "rigid"


def resolve_auto(parameters: TrackParameters) -> TrackParameters:
    """The parameters that will run. `auto` becomes a method with its defaults, whatever other methods were given."""
    if parameters.method != "auto":
        return parameters
    common = parameters.model_dump(include={"sites", "start_s", "end_s", "min_confidence"})
    return TrackParameters(method=_MOST_ACCURATE, **common)


def start_tracker(picture: Picture, site: Site, parameters: TrackParameters) -> Tracker:
    if parameters.method in ("klt", "rigid"):
        kind = KltTracker if parameters.method == "klt" else RigidTracker
        return kind(
            picture, site.x, site.y, feature_size=parameters.feature_size, pyramid_levels=parameters.pyramid_levels
        )
    updates: dict[Method, Update] = {
        "block-single": SingleFrameUpdate(parameters.update_frames),
        "block-multiframe": MultiframeUpdate(parameters.update_frames, parameters.decay),
        "block-fir": FirUpdate(parameters.update_frames, parameters.decay),
    }
    return BlockTracker(
        picture,
        site.x,
        site.y,
        update=updates[parameters.method],
        block_size=parameters.block_size,
        window_size=parameters.window_size,
        similarity=parameters.similarity,
    )
