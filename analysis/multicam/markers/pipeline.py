"""Trajectories in 3D from several cameras: the `markers` pipeline."""

from collections.abc import Sequence
from pathlib import Path

from analysis.multicam.markers.figures import marker_figures
from analysis.multicam.markers.parameters import MarkerParameters
from analysis.multicam.markers.summary import marker_facts
from analysis.pipeline import Pipeline, Progress, Source
from analysis.result import Result


def run(sources: Sequence[Source], parameters: MarkerParameters, folder: Path, progress: Progress) -> Result:
    from analysis.multicam.markers.run import MarkerRun

    return MarkerRun(sources, parameters, progress).result(folder)


PIPELINE = Pipeline(
    kind="markers",
    title="3D markers",
    description="Follow coloured dots on the limbs in three dimensions, from two or more calibrated cameras.",
    parameters=MarkerParameters,
    run=run,
    figures=marker_figures,
    facts=marker_facts,
    takes="cameras",
)
