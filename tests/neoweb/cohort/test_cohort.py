import io
import zipfile

import pandas as pd
import pytest
from django.urls import reverse

from tests.support.cast import body, clip


@pytest.fixture
def get(cast, recording):
    """COT-001 has two analysed recordings and one that is not. PRIVATE may be analysed but not shared."""
    cast.study.patients.update(group="=1+1")
    (private := cast.enrol("PRIVATE")).consents.update(scopes=["analysis"])
    for each in (recording, cast.upload(clip(), recorded_on="2025-03-18"), cast.upload(clip(), patient=private)):
        cast.analyse(each, "motion")
    cast.upload(clip())
    return lambda route, **query: cast.client("viewer").get(reverse(route, args=[cast.study.pk]), query)


def test_both_exports_have_each_recordings_newest_features_and_keep_text_as_text(cast, recording, get):
    newest = cast.analyse(recording, "motion", body_length=200)
    table, book = pd.read_csv(io.BytesIO(body(get("cohort-csv")))), io.BytesIO(get("cohort-xlsx").content)
    sheets = pd.read_excel(book, sheet_name=None)
    assert table[["patient", "postmenstrual_days", "length_unit"]].astype(object).fillna(0).values.tolist() == [
        ["COT-001", 238, "body"],
        ["COT-001", 245, "px"],
        ["COT-001", 0, 0],
    ]
    assert table["speed_median"][0] == newest.summary["features"]["speed_median"]["value"]
    assert (table["group"][0], sheets["Cohort"]["group"][0]) == ("'=1+1", "=1+1")
    assert b"<f>" not in zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")
    pd.testing.assert_frame_equal(
        *(each.drop(columns="group") for each in (table, sheets["Cohort"])), check_dtype=False
    )
    assert list(sheets["Dictionary"]["column"]) == list(table.columns)
    assert list(pd.read_csv(io.BytesIO(get("cohort-dictionary").content))["column"]) == list(table.columns)


def test_the_page_and_plots_show_groups_ages_and_one_patients_course(cast, recording, get):
    assert "Downloads leave out 1 patient whose" in get("cohort").text
    assert [len(box["y"]) for box in get("cohort-figures").json()["groups"]["data"]] == [1, 2]
    (course,) = get("cohort-figures", patient=cast.patient.pk).json()["ages"]["data"]
    assert course["x"] == [34, 35]
    cast.analyse(recording, "motion", body_length=200)
    assert "not px/s: 1." in get("cohort-figures", feature="speed_median").json()["note"]
    assert "No recording has" in get("cohort-figures", source="track").json()["note"]


def test_the_page_warns_of_mixed_rates_units_and_definitions(cast, recording, get):
    assert "do not all compare" not in get("cohort").text
    old = cast.analyse(recording, "motion", body_length=200)
    rate_hz = old.summary.pop("frame_rate_hz")
    del old.summary["definitions"]
    old.summary["end_s"] *= 2
    old.save()
    page = get("cohort").text
    assert f"1 at {rate_hz / 2:.3g} a second and 2 at {rate_hz:.3g} a second" in page
    assert "1 in body lengths and 2 in px" in page
    assert "1 by version 1 and 2 by version 2" in page
    table = pd.read_csv(io.BytesIO(body(get("cohort-csv"))))
    assert table[["frame_rate_hz", "definitions"]][:2].values.tolist() == [[rate_hz / 2, 1], [rate_hz, 2]]
