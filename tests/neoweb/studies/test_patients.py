import pytest
from django.urls import reverse

FIELDS = {"code": "COT-002", "birth_date": "2025-01-10", "gestation_days": "27+3"}


def enrol(cast, **changes):
    return cast.client("researcher").post(reverse("patient-create", args=[cast.study.pk]), FIELDS | changes)


def test_a_researcher_enrols_a_patient(cast):
    enrol(cast)
    assert cast.study.patients.get(code="COT-002").gestation_days == 192


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"code": "cot-001"}, "Another patient in this study has this code."),
        ({"birth_date": "2999-01-01"}, "in the future"),
        ({"birth_date": "01/02/2025"}, "year-month-day"),
        ({"gestation_days": "27.3"}, "weeks+days"),
    ],
)
def test_a_bad_value_is_named_and_what_was_typed_is_kept(cast, changes, message):
    page = enrol(cast, notes="Twin B", **changes)
    assert message in page.text
    assert "Twin B" in page.text
    assert cast.study.patients.count() == 1


def test_two_studies_can_use_one_code(cast):
    cast.enrol("COT-002", cast.other_study)
    assert enrol(cast).status_code == 302


def test_each_recording_shows_the_postmenstrual_age(cast, recording):
    # Born at 32+4 and recorded ten days later.
    assert "<td>34+0</td>" in cast.client("viewer").get(cast.patient.get_absolute_url()).text


def test_the_birth_cannot_be_moved_past_a_recording(cast, recording):
    url = reverse("patient-edit", args=[cast.patient.pk])
    assert (
        "A recording is dated 11 Mar 2025"
        in cast.client("researcher").post(url, FIELDS | {"birth_date": "2025-04-01"}).text
    )


def test_a_search_finds_every_word_in_any_case(cast):
    enrol(cast, notes="Twin B")
    page = cast.client("viewer").get(reverse("patient-list"), {"q": "twin cot\0"})
    assert [patient.code for patient in page.context["page"]] == ["COT-002"]


def test_markup_in_a_code_stays_text(cast):
    page = cast.client("viewer").get(enrol(cast, code="<script>alert(1)</script>").url)
    assert "&lt;script&gt;alert(1)" in page.text
    assert "<script>alert" not in page.text


def test_a_script_that_knows_nothing_of_groups_does_not_clear_one(cast):
    cast.study.patients.update(group="Preterm")
    fields, client = {"code": "COT-9", "birth_date": "2025-03-01", "gestation_days": "32+4"}, cast.client("researcher")
    client.post(reverse("patient-edit", args=[cast.patient.pk]), fields)
    client.post(reverse("patient-create", args=[cast.study.pk]), fields | {"code": "COT-10", "group": "PRETERM"})
    assert set(cast.study.patients.values_list("code", "group")) == {("COT-9", "Preterm"), ("COT-10", "Preterm")}
