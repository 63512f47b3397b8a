import json

import pytest
from django.urls import reverse

from neoweb.jobs.execution import execute
from neoweb.jobs.models import Job
from tests.support.cast import clip

HIDE = {"name": "left_hand", "time_s": 0.5}


def revise(cast, result, *corrections, by="researcher"):
    answer = cast.client(by).post(reverse("result-revise", args=[result.pk]), {"corrections": json.dumps(corrections)})
    if answer.status_code != 200:
        return answer.json()["error"]
    execute(Job.objects.first().pk)
    return Job.objects.first().result


def mark(cast, recording, **fields):
    fields = {"label": "Exclude: patting", "start_s": 0.2, "end_s": 0.6, **fields}
    return cast.client("researcher").post(reverse("interval-create", args=[recording.pk]), fields).json()


def test_a_correction_makes_a_new_version_and_says_who_changed_what(cast, result):
    second = revise(cast, result, HIDE, by="administrator")
    result.refresh_from_db()
    assert [each.summary["sites"][0]["visible_share"] for each in (result, second)] == [1, 0.5]
    report = cast.client("viewer").get(reverse("result-report", args=[second.pk])).text
    assert "administrator: Left hand hidden from 0.50 s" in report
    assert "There is a newer version" in cast.client("viewer").get(result.get_absolute_url()).text


def test_two_revisions_of_one_version_get_their_own_numbers(cast, result):
    second, third = revise(cast, result, HIDE), revise(cast, result, {**HIDE, "name": "left_foot"})
    assert (second.job.version, third.job.version, third.job.revises) == (2, 3, result.job)
    assert len(revise(cast, third, HIDE).parameters["corrections"]) == 2


@pytest.mark.parametrize(
    ("corrections", "message"),
    [
        ((), "Nothing has changed"),
        (({**HIDE, "name": "nose"},), "not one of the sites"),
        (({**HIDE, "x": 1},), "both X and Y"),
    ],
)
def test_a_bad_revision_is_explained(cast, result, corrections, message):
    assert message in revise(cast, result, *corrections)


def test_an_exclusion_reaches_new_versions_and_new_analyses_until_it_is_removed(cast, recording, result):
    mark(cast, recording, label="asleep", start_s=0)
    (_, interval) = mark(cast, recording)["intervals"]
    second = revise(cast, result)
    assert second.job.changes == ["Excluded 0.20 to 0.60 s"]
    assert second.summary["excluded"] == cast.track(recording, method="klt").result.summary["excluded"] == [[0.2, 0.6]]
    cast.client("administrator").post(interval["deleteUrl"])
    assert revise(cast, second).summary["excluded"] == []


def test_the_spectrum_leaves_out_an_exclusion_at_once(cast, recording, result):
    def views():
        query = {"start": 0, "end": 1, "columns": "x", "series": "right_hand"}
        return cast.client("viewer").get(reverse("result-frequencies", args=[result.pk, "tracks"]), query).json()

    assert "spectrum" in views()
    mark(cast, recording)
    assert list(views()) == ["note"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"end_s": 0.1}, "after the start"), ({"start_s": 5, "end_s": 6}, "ends at 1.00 s"), ({"label": " "}, "Label:")],
)
def test_a_bad_interval_is_explained(cast, recording, fields, message):
    assert message in mark(cast, recording, **fields)["error"]


def test_a_label_stays_text_in_a_spreadsheet(cast, recording):
    mark(cast, recording, label="=1+1")
    rows = cast.client("viewer").get(reverse("intervals-csv", args=[recording.pk])).text.splitlines()
    assert rows[1] == "0.200000,0.600000,'=1+1,0,researcher"


def test_only_results_of_the_same_recording_can_be_overlaid(cast, recording, result):
    same, other = cast.track(recording, method="klt"), cast.track(cast.upload(clip(), patient=cast.enrol("COT-002")))
    page = cast.client("viewer").get(result.get_absolute_url(), {"compare": [same.pk, other.pk, "x"]})
    assert [each["name"] for each in page.context["compared"]] == [same.name]
