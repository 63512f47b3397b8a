"""Fitting saved settings to each recording, and queueing the jobs."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.db import transaction
from pydantic import ValidationError

from analysis.errors import InputError
from analysis.registry import get_pipeline
from neoweb.audit.log import Asker, note_change, user_of
from neoweb.batches.models import Batch, ParameterSet
from neoweb.door.actions import Action
from neoweb.jobs.models import JobStatus, Queue
from neoweb.jobs.queue import Cameras, queue_job, with_exclusions
from neoweb.recordings.models import Recording
from neoweb.results.models import StoredResult

KINDS = ("pose", "motion", "track", "segment", "magnify", "markers", "pwi")
_OF_ONE_RECORDING = {
    "sites",
    "corrections",
    "excluded",
    "masks",
    "offsets",
    "regions",
    "calibration",
    "calibration_unit",
    "series",
    "frame",
    "body_length",
}


def portable(parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name not in _OF_ONE_RECORDING}


@transaction.atomic
def start_batch(asker: Asker, chosen: ParameterSet, recordings: Iterable[Recording]) -> tuple[int, Counter[str]]:
    """How many jobs were queued, and how many recordings were skipped for each reason."""
    batch = Batch.objects.create(study=chosen.study, name=str(chosen), started_by=user_of(asker))
    skipped = Counter[str]()
    for recording in recordings:
        try:
            parameters, cameras = _fitted(chosen, recording)
        except InputError as reason:
            skipped[str(reason)] += 1
            continue
        # However short, they must not hold up someone who is waiting for one job.
        job = queue_job(recording, user_of(asker), chosen.kind, parameters, cameras, queue=Queue.LONG)
        batch.places.create(job=job)
        note_change(asker, Action.START_JOB, job, f"created in batch {batch.pk}")
    if not (count := batch.places.count()):
        batch.delete()
    return count, skipped


def _fitted(chosen: ParameterSet, recording: Recording) -> tuple[dict[str, Any], Cameras]:
    """A body length belongs to the infant and the camera, so it comes from the recording's last run."""
    given, earlier = dict(chosen.parameters), recording.jobs.filter(kind=chosen.kind)
    cameras: Cameras = ()
    if length := earlier.values_list("parameters__body_length", flat=True).first():
        given["body_length"] = length
    if chosen.kind == "track":
        given["sites"] = _sites(recording)
    if chosen.kind == "markers":
        session = recording.session_camera.session
        given["calibration"], cameras = (
            session.calibration.rig,
            [(each.name, each.recording) for each in session.cameras.all()],
        )
    try:
        parameters = get_pipeline(chosen.kind).parameters.model_validate(given).model_dump(mode="json")
    except ValidationError:
        raise InputError("sites that do not fit these settings") from None
    same = earlier.filter(parameters=with_exclusions(recording, chosen.kind, parameters, cameras))
    if same.exclude(status__in=(JobStatus.FAILED, JobStatus.CANCELLED)).exists():
        raise InputError("already run with these settings")
    return parameters, cameras


def _sites(recording: Recording) -> Any:
    """Those of its last tracking, or else those that whole-frame motion suggested."""
    results = StoredResult.objects.filter(job__recording=recording)
    if placed := results.filter(job__kind="track").values_list("parameters", flat=True).first():
        return [
            {**site, "time_s": placed["start_s"] if site["time_s"] is None else site["time_s"]}
            for site in placed["sites"]
        ]
    if suggested := results.filter(job__kind="motion").values_list("summary__suggested_sites", flat=True).first():
        return suggested
    raise InputError("no sites (run whole-frame motion first)")
