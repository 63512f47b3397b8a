"""Running a pipeline for a job, and storing what it gives."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from analysis.export.provenance import code_version
from analysis.imported.attachment import attachments_of
from analysis.pipeline import Earlier, Figure, Parameters, Progress, Source
from analysis.registry import get_pipeline
from analysis.result import Episode, Result
from neoweb.files.keeping import keep
from neoweb.jobs.models import Job
from neoweb.recordings import storage
from neoweb.results.models import StoredResult
from neoweb.results.tables import load_table, store_table
from neoweb.track_files.models import attached_file


def analyse_recording(job: Job, scratch: Path, progress: Progress) -> Callable[[], None]:
    """Does the work, and returns the function that stores it."""
    pipeline = get_pipeline(job.kind)
    parameters = pipeline.parameters.model_validate(job.parameters)
    earlier = load_result(job.revises.result) if job.revises else None
    sources = [
        Source(each.on_disk(scratch, lambda: progress(0)), name, each.frame_table() if each.is_video else None, earlier)
        for name, each in job.cameras() or [("", job.recording)]
    ]
    sources += [
        Source(attached_file(job.recording, attachment.sha256, scratch, lambda: progress(0)), name)
        for name, attachment in attachments_of(parameters).items()
    ]
    result = pipeline.run(sources, parameters, scratch, progress)
    figures = pipeline.figures(result)
    return lambda: store_result(job, parameters, result, figures)


def store_result(job: Job, parameters: Parameters, result: Result, figures: list[Figure]) -> None:
    stored = StoredResult.objects.create(
        job=job,
        parameters=parameters.model_dump(mode="json"),
        code_version=code_version(),
        input_sha256=job.recording.sha256,
        summary=result.summary,
        episodes=[asdict(episode) for episode in result.episodes],
        warnings=list(dict.fromkeys([*job.recording.warnings, *result.warnings])),
    )
    for table in result.tables:
        store_table(stored, table)
    for name, path in result.files.items():
        place = storage.stored_name(job.recording.key, f"result-{job.pk}-{name}")
        stored.files.create(name=name, file=keep(path, place))
    for figure in figures:
        stored.figures.create(name=figure.name, title=figure.title, spec=figure.spec)


def load_result(stored: StoredResult) -> Earlier:
    parameters = get_pipeline(stored.job.kind).parameters.model_validate(stored.parameters)
    tables, episodes = map(load_table, stored.tables.all()), (Episode(**each) for each in stored.episodes)
    return Earlier(parameters, Result(stored.summary, tuple(tables), tuple(episodes), tuple(stored.warnings)))
