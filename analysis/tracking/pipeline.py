"""Motor activity signals from a video: the `track` pipeline."""

from collections.abc import Sequence
from pathlib import Path

from analysis.pipeline import Pipeline, Progress, Source, only_source
from analysis.result import Result
from analysis.tracking.figures import track_figures
from analysis.tracking.parameters import TrackParameters
from analysis.tracking.summary import track_facts


def run(sources: Sequence[Source], parameters: TrackParameters, folder: Path, progress: Progress) -> Result:
    # The site and --help import this module for its parameters, and need neither the decoder nor the compiler.
    from analysis.tracking.run import TrackingRun

    return TrackingRun(only_source(sources), parameters, progress).result()


PIPELINE = Pipeline(
    kind="track",
    title="Limb tracking",
    description="Follow points on the limbs through a recording, and plot their position and speed over time.",
    parameters=TrackParameters,
    run=run,
    figures=track_figures,
    facts=track_facts,
)
