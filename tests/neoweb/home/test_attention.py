from datetime import timedelta

from django.utils import timezone

from tests.support.cast import begin_upload, clip


def concerns(cast):
    found = cast.client("researcher").get("/").context["concerns"]
    return {concern.title: [label for label, _ in concern.links] for concern in found}


def test_a_study_in_order_needs_no_attention(cast, result):
    assert concerns(cast) == {}


def test_each_loose_end_is_listed(cast, recording):
    cast.enrol("NONE").consents.all().delete()
    cast.enrol("SOON").consents.update(expires_on=timezone.localdate() + timedelta(days=3))
    cast.enrol("LEFT").consents.update(withdrawn_at=timezone.now())
    begin_upload(cast.client("researcher"), cast.patient, 10, filename="half.mp4")
    cast.upload(b"notes", filename="notes.mp4")
    cast.upload(clip(), filename="again.mp4")
    cast.track(recording, start_s=99)
    assert concerns(cast) == {
        "Consent is missing or has expired": ["NONE"],
        "Consent ends within 30 days": ["SOON"],
        "Uploads to resume": ["half.mp4"],
        "Files that could not be used": ["notes.mp4"],
        "Files uploaded twice": ["again.mp4"],
        "Recordings without a date": ["again.mp4"],
        "Jobs that failed": ["Limb tracking of cot-camera.mp4"],
    }


def test_a_failure_is_dropped_once_the_job_was_tried_again(cast, recording):
    cast.track(recording, start_s=99)
    cast.queue(recording)
    assert concerns(cast) == {}
