"""Running the two sources of episodes on a synthetic clip, and judging what they find."""

from analysis.pipeline import Source, no_progress
from analysis.registry import get_pipeline


def analyse(kind, path, **given):
    pipeline = get_pipeline(kind)
    return pipeline.run([Source(path)], pipeline.parameters.model_validate(given), path.parent, no_progress)


def episodes_of(kind, scene, path):
    sites = [{"name": name, "x": xy[0, 0], "y": xy[0, 1]} for name, xy in scene.truth().items()]
    return analyse(kind, path, **({"sites": sites} if kind == "track" else {})).episodes


def is_match(found, true):
    """The same kind, edges within 0.4 s for a jerk and 1.5 s for a run, and the frequency within 0.15 Hz."""
    slack_s = 0.4 if true.kind == "jerk" else 1.5
    edges = max(abs(found.start_s - true.start_s), abs(found.end_s - true.end_s))
    return (
        found.kind == true.kind
        and edges <= slack_s
        and abs((found.frequency_hz or 0) - (true.frequency_hz or 0)) <= 0.15
    )
