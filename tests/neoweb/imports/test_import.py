import contextlib
import io
from datetime import date, datetime

import openpyxl
import pytest
from django.contrib.staticfiles.finders import find
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from neoweb.imports.columns import find_table
from neoweb.imports.dates import open_orders, parse_date
from neoweb.imports.sheets import readings
from neoweb.studies.models import Consent

CLEAN = """code,birth_date,gestation,group,signed_on,given_by,analysis,viewing
007,2025-03-01,32+4,Frühgeboren,2025-03-14,mother,yes,no
008,2025-04-02,39+0,term,,,,
"""
EXPECTED = [
    ("007", date(2025, 3, 1), 228, "Frühgeboren", date(2025, 3, 14), "mother", ["analysis"]),
    ("008", date(2025, 4, 2), 273, "term", None, None, None),
]
seeded = settings(max_examples=200, deadline=None, derandomize=True)


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Infants")
    for row in (
        ["Enrolment, spring"],
        [],
        [None, "Study code", "DOB", "GA", "Group", "Consent date", "Guardian", "Analysis"],
    ):
        sheet.append(row)
    sheet.append([None, 7, datetime(2025, 3, 1), "32+4", "Frühgeboren", date(2025, 3, 14), "Mother", True])  # noqa: DTZ001
    sheet.append([None, "008", date(2025, 4, 2), 39, "term"])
    sheet["B4"].number_format = "000"
    book.save(file := io.BytesIO())
    return file.getvalue()


SAVED = {
    "clean": CLEAN.encode(),
    "Excel, German": (
        "sep=;\r\n"
        + CLEAN.replace(",", ";").replace("2025-03-14", "14.03.2025").replace("2025-03-01", "01.03.2025")
        + ";;;;;;;\n"
    ).encode("utf-8-sig"),
    "Excel, Unicode text": CLEAN.replace(",", "\t")
    .replace("2025-03-14", "3/14/25")
    .replace("2025-04-02", "4/2/25")
    .encode("utf-16"),
    "workbook": workbook(),
    "REDCap, raw": """record_id,redcap_repeat_instrument,study_id,dob,ga_weeks,ga_days,arm,\
consent_date,relation,scope___analysis,scope___viewing,infant_complete
1,,007,2025-03-01,32,4,Frühgeboren,,,0,0,2
1,consent,007,,,,,2025-03-14 09:30,mother,1,0,2
2,,008,2025-04-02,39,0,term,,,0,0,2
""".encode(),
    "REDCap, labels": """"Record ID","Date of birth","Gestational age (weeks+days)",Group,\
"Date of consent",Relationship,"Agrees to (choice=Analysis)","Complete?"
007,1 March 2025,32w4d,Frühgeboren,"Mar 14, 2025",Mother,Checked,Complete
008,02-Apr-25,39,term,,,Unchecked,Complete
""".encode("utf-8-sig"),
}


def send(cast, data, who="administrator", **answers):
    """The preview and, if it is given answers, the page after them."""
    client, url = cast.client(who), reverse("patient-import", args=[cast.study.pk])
    page = client.post(url, {"file": SimpleUploadedFile("patients.csv", data)})
    return client.post(url, {"carried": page.context["carried"], **answers}) if answers else page


def imported(cast):
    fields = (
        "code",
        "birth_date",
        "gestation_days",
        "group",
        "consents__signed_on",
        "consents__given_by",
        "consents__scopes",
    )
    return list(cast.study.patients.exclude(pk=cast.patient.pk).values_list(*fields))


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_same_patients(cast, name):
    assert "2 new patients, 1 new consent record" in send(cast, SAVED[name]).text
    assert imported(cast) == []
    send(cast, SAVED[name], confirm="")
    assert imported(cast) == EXPECTED
    assert "0 new patients, 0 new consent records" in send(cast, SAVED[name]).text


def test_what_is_ambiguous_is_asked_about(cast):
    data = "code,dob,ga,group\nA,01/02/2025,32+4,Früh\n".encode("cp1252")
    assert "Choose its encoding" in send(cast, data, confirm="").text
    assert "Which day is 01/02/2025?" in send(cast, data, encoding="cp1252", confirm="").text
    assert imported(cast) == []
    send(cast, data, encoding="cp1252", order="mdy", confirm="")
    assert imported(cast)[0][:4] == ("A", date(2025, 1, 2), 228, "Früh")


def test_errors_are_given_by_row_and_nothing_is_imported(cast):
    bad = "\n009,2025-02-30,32+4\n010,2025-03-01,32.4\ncot-001,2025-03-02,32+4\n011,2025-03-01,30,,2025-03-02,2,,\n"
    faults = {
        each.number: " ".join(each.errors)
        for each in send(cast, (CLEAN + bad).encode(), confirm="").context["outcomes"]
    }
    expected = {5: "is no date", 6: "weeks+days", 7: "another birth_date", 8: "export labels"}
    assert faults.keys() == expected.keys()
    assert all(text in faults[number] for number, text in expected.items())
    assert imported(cast) == []


def test_an_import_neither_undoes_a_withdrawal_nor_lets_a_researcher_record_consent(cast):
    assert "only an administrator" in send(cast, CLEAN.encode(), "researcher").text
    cast.client("administrator").post(reverse("consent-withdraw", args=[cast.patient.pk]))
    assert (
        "was withdrawn"
        in send(cast, b"code,signed_on,given_by,analysis\nCOT-001,2025-03-09,mother,yes", confirm="").text
    )
    assert not Consent.objects.valid().exists()


def test_the_example_imports(cast):
    cast.study.form_versions.create(version="1.0", text="I agree.", created_by=cast.users["administrator"])
    with open(find("patients-example.csv"), "rb") as file:  # noqa: PTH123
        assert "3 new patients, 2 new consent records" in send(cast, file.read()).text


@seeded
@given(
    st.lists(st.dates(date(2001, 1, 1), date(2068, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(
        ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%Y/%m/%d 10:30", "%d %b %Y", "%A, %B %d, %Y", "%Y%m%d"]
    ),
)
def test_dates_are_read_rightly_or_the_right_reading_is_offered(days, spelling):
    texts = [day.strftime(spelling) for day in days]
    assert days in [[parse_date(text, order) for text in texts] for order in open_orders(texts)]


@seeded
@given(st.sampled_from(list(SAVED.values())), st.integers(0, 6000), st.integers(0, 30), st.binary(max_size=30))
def test_a_damaged_file_is_read_or_refused_with_a_message(data, place, cut, junk):
    place %= len(data)
    with contextlib.suppress(InputError):
        table = find_table(readings(data[:place] + junk + data[place + cut :], "cp1252"))
        assert open_orders([text for _, cells in table.rows for text in cells.values()])
