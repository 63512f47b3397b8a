"""A result in words, for its page and its report."""

from django.utils import timezone
from django.utils.formats import date_format

from analysis.export.provenance import describe_parameters
from analysis.registry import get_pipeline
from neoweb.jobs.models import Job
from neoweb.results.models import StoredResult


def facts_of(result: StoredResult) -> list[tuple[str, str]]:
    return get_pipeline(result.job.kind).facts(result.summary)


def provenance_of(result: StoredResult) -> list[tuple[str, str]]:
    """All that is needed to repeat the run."""
    parameters = get_pipeline(result.job.kind).parameters.model_validate(result.parameters)
    return [
        *describe_parameters(parameters),
        (
            "Run",
            f"{date_format(timezone.localtime(result.created_at), 'DATETIME_FORMAT')} by {result.job.requested_by}",
        ),
        *((f"Version {job.version}", f"{job.requested_by}: {'; '.join(job.changes)}") for job in _ancestry(result.job)),
        ("NeoWeb version", result.code_version),
        *(
            [(f"SHA-256 of {name}", each.sha256) for name, each in result.job.cameras()]
            or [("Input SHA-256", result.input_sha256)]
        ),
    ]


def _ancestry(job: Job) -> list[Job]:
    """The revisions that led to this one, oldest first."""
    versions = {each.pk: each for each in job.versions().select_related("requested_by").defer("parameters")}
    line = []
    while job.revises_id:
        line.append(job)
        job = versions[job.revises_id]
    return line[::-1]
