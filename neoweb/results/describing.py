"""A result in words, for its page and its report."""

from typing import Any

from django.utils import timezone
from django.utils.formats import date_format

from analysis.export.provenance import describe_parameters
from analysis.movement.features import FEATURES
from analysis.plots import LIMBS, site_label
from analysis.registry import get_pipeline
from neoweb.jobs.models import Job
from neoweb.results.models import StoredResult

_SITES_SHOWN = 4
_NO_VALUE = {"value": None}


def facts_of(result: StoredResult) -> list[tuple[str, str]]:
    return get_pipeline(result.job.kind).facts(result.summary)


def feature_table(result: StoredResult) -> dict[str, Any] | None:
    """For results/features.html: a row for each feature, and a column for the whole and for the first few sites."""
    if "features" not in result.summary:
        return None
    overall = result.summary["features"]
    sites = sorted(result.summary["site_features"].items(), key=lambda site: (*LIMBS, site[0]).index(site[0]))
    shown = sites[:_SITES_SHOWN]
    rows = [
        {
            "definition": definition,
            "unit": overall[name]["unit"],
            "cells": [overall[name], *(found.get(name, _NO_VALUE) for _, found in shown)],
        }
        for name, definition in FEATURES.items()
        if name in overall
    ]
    return {"sites": [site_label(name) for name, _ in shown], "more": len(sites) - len(shown), "rows": rows}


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
