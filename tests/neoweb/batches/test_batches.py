from django.urls import reverse

from neoweb.jobs.execution import execute
from neoweb.jobs.models import Job
from tests.support.cast import clip


def run(cast, settings, **fields):
    url = f"{reverse('batch', args=[cast.study.pk])}?settings={settings}"
    return cast.client("researcher").post(url, fields, follow=True).text


def test_saved_settings_run_once_on_each_recording_that_consent_allows(cast, recording):
    result, other = cast.analyse(recording, "motion", end_s=0.5, body_length=200), cast.upload(clip())
    (viewed := cast.enrol("COT-002")).consents.update(scopes=["viewing"])
    cast.upload(clip(), patient=viewed)
    cast.client("researcher").post(reverse("parameter-set-create", args=[result.pk]), {"name": "First half"})
    page = run(cast, cast.study.parameter_sets.get().pk, all="")
    assert "Queued 1 job. Skipped 1: already run with these settings." in page
    job = Job.objects.active().get()
    assert (job.recording, job.queue, job.parameters["end_s"], job.parameters["body_length"]) == (
        other,
        "long",
        0.5,
        None,
    )
    cast.client("researcher").post(reverse("batch-cancel", args=[job.batch_place.batch_id]))
    assert not Job.objects.active().exists()


def test_tracking_takes_each_recordings_own_sites(cast, result):
    moved, bare = cast.upload(clip()), cast.upload(clip())
    suggested = cast.analyse(moved, "motion").summary["suggested_sites"]
    assert "Queued 2 jobs. Skipped 1: no sites" in run(
        cast, "track", recording=[result.job.recording_id, moved.pk, bare.pk]
    )
    jobs = list(Job.objects.active())
    assert [len(job.parameters["sites"]) for job in jobs] == [len(suggested), 4]
    for job in jobs:
        execute(job.pk)
        assert job.result.summary["frames"] == 30
