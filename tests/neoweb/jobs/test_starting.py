import json

import pytest
from django.urls import reverse

from tests.support.cast import SITES


def start(cast, recording, **fields):
    url = reverse("job-create", args=[recording.pk, "track"])
    return cast.client("researcher").post(url, {"sites": json.dumps(SITES), **fields})


def test_a_job_keeps_every_parameter_defaults_included(cast, recording):
    start(cast, recording, method="block-fir", end_s="0.5", start_s="")
    job = recording.jobs.get(kind="track")
    assert (job.status, job.parameters["end_s"], job.parameters["start_s"]) == ("queued", 0.5, 0)
    assert [site["name"] for site in job.parameters["sites"]] == [site["name"] for site in SITES]


@pytest.mark.parametrize(
    "fields",
    [
        {"sites": ""},
        {"sites": "[{"},
        {"sites": '[{"name": "a", "x": 1}]'},
        {"sites": '[{"name": "a\\u0000", "x": 1, "y": 1}]'},
        {"sites": json.dumps(SITES + SITES)},
        {"start_s": "5", "end_s": "2"},
        {"start_s": "nan"},
        {"method": "magic"},
    ],
)
def test_bad_parameters_are_explained_and_start_nothing(cast, recording, fields):
    page = start(cast, recording, **fields)
    assert 'class="error"' in page.text or 'class="notice bad" role="alert">' in page.text
    assert not recording.jobs.filter(kind="track").exists()


def test_the_form_can_start_from_an_earlier_job(cast, recording):
    job = cast.queue(recording, method="rigid")
    page = cast.client("researcher").get(reverse("job-create", args=[recording.pk, "track"]), {"like": job.pk})
    assert page.context["form"]["method"].value() == "rigid"
    assert json.loads(page.context["form"]["sites"].value()) == SITES


def test_running_again_leaves_the_first_result_as_it_was(cast, result):
    cast.client("researcher").post(reverse("job-again", args=[result.pk]))
    new, old = result.job.recording.jobs.filter(kind="track")
    assert (new.status, new.parameters) == ("queued", old.parameters)
    assert old.result == result


def test_an_unusable_recording_cannot_be_analysed(cast):
    recording = cast.upload(b"notes")
    assert start(cast, recording).url == recording.get_absolute_url()
    assert not recording.jobs.filter(kind="track").exists()
