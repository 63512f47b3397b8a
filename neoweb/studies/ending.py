"""Withdrawal of consent, and erasure."""

from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from neoweb.audit.log import Asker, note_change
from neoweb.door.actions import Action
from neoweb.files.removing import remove_after_commit
from neoweb.jobs.models import Job, JobStatus
from neoweb.recordings import storage
from neoweb.recordings.deleting import delete_recording
from neoweb.recordings.receiving import remove_part
from neoweb.results.models import StoredResult
from neoweb.studies.models import Patient


@transaction.atomic
def withdraw(asker: Asker, patient: Patient) -> bool:
    """Withdraws all of a patient's records, so that an older form cannot keep the door open. False if none was left."""
    if not patient.consents.filter(withdrawn_at=None).update(withdrawn_at=timezone.now()):
        return False
    for job in Job.objects.active().filter(recording__patient=patient):
        job.end(JobStatus.CANCELLED, "The patient's consent was withdrawn.")
    note_change(asker, Action.WITHDRAW_CONSENT, patient, "withdrawn")
    return True


def holdings(patient: Patient) -> dict[str, int]:
    """What an erasure would remove, counted by noun."""
    return {
        "recording": patient.recordings.count(),
        "result": StoredResult.objects.filter(job__recording__patient=patient).count(),
        "unfinished upload": patient.uploads.filter(recording=None).count(),
        "consent record": patient.consents.count(),
    }


@transaction.atomic
def erase(asker: Asker, patient: Patient) -> None:
    """A calibration measured on this patient's footage goes too, unless another patient's session rests on it."""
    # While this row is held, nothing new can refer to the patient.
    Patient.objects.select_for_update().get(pk=patient.pk)
    counts = ", ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in holdings(patient).items())
    note_change(asker, Action.ERASE_PATIENT, patient, f"erased with {counts}")
    patient.sessions.all().delete()
    patient.study.calibrations.filter(Q(job__recording__patient=patient), sessions=None).delete()
    for upload_id in patient.uploads.filter(recording=None).values_list("pk", flat=True):
        storage.delete_files(upload_id)
        transaction.on_commit(partial(remove_part, upload_id), robust=True)
    for recording in patient.recordings.all():
        delete_recording(recording)
    remove_after_commit(*patient.consents.values_list("scan", flat=True))
    Patient.objects.filter(pk=patient.pk).delete()
