"""Deleting a recording with all that was derived from it."""

from django.db.models import Q, QuerySet

from neoweb.files.removing import remove_after_commit
from neoweb.jobs.models import Job, JobInput
from neoweb.recordings import storage
from neoweb.recordings.models import Recording
from neoweb.results.models import StoredFile


def jobs_using(recording: Recording) -> QuerySet[Job]:
    """Its own, and those in which it is one of several cameras."""
    return Job.objects.filter(
        Q(recording=recording) | Q(pk__in=JobInput.objects.filter(recording=recording).values("job"))
    )


def delete_recording(recording: Recording) -> None:
    """Call it in a transaction. The files go once that is committed."""
    # A worker stores its output while it holds its job's row, so none can add a file or a result after this.
    jobs = list(jobs_using(recording).select_for_update().values_list("pk", flat=True))
    remove_after_commit(*StoredFile.objects.filter(result__in=jobs).values_list("file", flat=True))
    storage.delete_files(recording.key)
    Job.objects.filter(pk__in=jobs).delete()
    recording.delete()
