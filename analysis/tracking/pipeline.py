"""Motor activity signals from a video: the `track` pipeline."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.pipeline import Pipeline, Progress, Source
from analysis.result import Result
from analysis.tracking.figures import track_figures
from analysis.tracking.parameters import TrackParameters
from analysis.tracking.summary import site_warnings, summarise_sites, track_facts

if TYPE_CHECKING:
    from analysis.media.video import Video


def run(sources: Sequence[Source], parameters: TrackParameters, folder: Path, progress: Progress) -> Result:
    # The site and --help import this module for its parameters, and need neither the decoder nor the compiler.
    from analysis.media.video import Video
    from analysis.tracking.following import follow_sites

    if len(sources) != 1:
        raise InputError(f"Tracking takes one video, and was given {len(sources)}.")
    video = Video(sources[0].path, frames=sources[0].frames)
    tracks = follow_sites(_grey_frames(video, parameters, progress), parameters)
    if not len(tracks):
        raise InputError(f"The recording ends before {parameters.start_s:g} s. Choose an earlier start.")
    table = tracks.table()
    sites = summarise_sites(table, {name: (loss.time_s, loss.reason) for name, loss in tracks.losses.items()})
    summary = {
        "method": tracks.method,
        "width": video.width,
        "height": video.height,
        "frames": len(tracks),
        "start_s": float(table["time_s"][0]),
        "end_s": float(table["time_s"][-1]),
        "sites": sites,
    }
    progress(1.0)
    return Result(summary, (table,), warnings=(*video.warnings, *site_warnings(sites)))


def _grey_frames(
    video: "Video", parameters: TrackParameters, progress: Progress
) -> Iterator[tuple[int, float, NDArray[np.uint8]]]:
    ends_s = [end_s for end_s in (parameters.end_s, video.estimated_duration_s) if end_s]
    span_s = min(ends_s, default=0.0) - parameters.start_s
    for frame in video.read_between(parameters.start_s, parameters.end_s):
        progress(min(max((frame.time_s - parameters.start_s) / span_s, 0.0), 1.0) if span_s > 0 else 0.0)
        yield frame.index, frame.time_s, frame.grey()


PIPELINE = Pipeline(
    kind="track",
    title="Limb tracking",
    description="Follow points on the limbs through a recording, and plot their position and speed over time.",
    parameters=TrackParameters,
    run=run,
    figures=track_figures,
    facts=track_facts,
)
