"""Walks the URL table. A new route fails here until it is given its place below, and then must keep to it."""

from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from analysis.synthetic.cameras import cot_rig
from neoweb.audit.models import Entry
from neoweb.recordings.storage import preview_role, stored_name
from tests.support.cast import TUS, begin_upload, body

PUBLIC = {"sign-in", "sign-out", "healthz"}
ANY_USER = {"home", "change-password", "study-list", "patient-list", "consent-list", "recording-list", "job-list"}
SITE_ADMIN = {"user-list", "user-create", "user-edit", "user-reset-password", "study-create", "site-audit"}
# Route: the least role, and whether it needs consent.
IN_STUDY = {
    "study": ("viewer", False),
    "study-edit": ("administrator", False),
    "study-audit": ("administrator", False),
    "members": ("administrator", False),
    "member-role": ("administrator", False),
    "member-remove": ("administrator", False),
    "patient": ("viewer", False),
    "patient-create": ("researcher", False),
    "patient-edit": ("researcher", False),
    "consent-create": ("administrator", False),
    "consent-edit": ("administrator", False),
    "consent-withdraw": ("administrator", False),
    "upload-create": ("researcher", True),
    "upload": ("researcher", True),
    "recording": ("viewer", True),
    "recording-edit": ("researcher", True),
    "recording-delete": ("administrator", True),
    "recording-playback": ("viewer", True),
    "recording-thumbnail": ("viewer", True),
    "recording-frames": ("viewer", True),
    "recording-original": ("administrator", True),
    "calibration-list": ("viewer", False),
    "calibration": ("viewer", False),
    "calibration-file": ("viewer", False),
    "printable-board": ("viewer", False),
    "calibration-import": ("researcher", False),
    "calibration-delete": ("researcher", False),
    "calibrate": ("researcher", True),
    "session": ("viewer", True),
    "session-create": ("researcher", True),
    "session-edit": ("researcher", True),
    "session-delete": ("researcher", True),
    "session-markers": ("researcher", True),
    "job-create": ("researcher", True),
    "job": ("viewer", True),
    "job-progress": ("viewer", True),
    "job-cancel": ("researcher", True),
    "job-again": ("researcher", True),
    "result": ("viewer", True),
    "result-report": ("viewer", True),
    "result-csv": ("viewer", True),
    "result-detail": ("viewer", True),
    "result-rows": ("viewer", True),
    "result-frequencies": ("viewer", True),
    "result-file": ("viewer", True),
    "result-again": ("researcher", True),
    "result-tsv": ("viewer", True),
    "series-preview": ("viewer", True),
    "result-revise": ("researcher", True),
    "interval-create": ("researcher", True),
    "interval-delete": ("researcher", True),
    "episode-review": ("researcher", True),
    "episodes-csv": ("viewer", True),
    "result-track-sites": ("researcher", True),
    "intervals-csv": ("viewer", True),
}
OPEN_TO_SITE_ADMIN = {"study", "study-edit", "study-audit", "members", "member-role", "member-remove"}
ROLES = ["viewer", "researcher", "administrator"]


def routes(patterns=None):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        yield from routes(entry.url_patterns) if isinstance(entry, URLResolver) else [entry]


@pytest.fixture
def visit(cast, result):
    """Tries a route by each method that it takes, undoing each try. Gives (status, audit outcomes, body) for each."""
    upload = begin_upload(cast.client("researcher"), cast.patient, 10)["Location"].split("/")[-2]
    calibration = cast.calibration(cot_rig())
    values = {
        "calibration_id": calibration.pk,
        "session_id": cast.patient.sessions.create(name="Session", calibration=calibration).pk,
        "study_id": cast.study.pk,
        "membership_id": cast.study.memberships.get(role="viewer").pk,
        "user_id": cast.users["viewer"].pk,
        "patient_id": cast.patient.pk,
        "consent_id": cast.consent.pk,
        "upload_id": upload,
        "recording_id": result.job.recording_id,
        "job_id": result.pk,
        "result_id": result.pk,
        "interval_id": result.job.recording.intervals.create(start_s=0, end_s=1, marked_by=cast.users["viewer"]).pk,
        "name": result.files.create(name="picture.jpg", file=result.job.recording.thumbnail.name).name,
        "series": 1,
        "kind": "track",
        "table": "tracks",
    }
    default_storage.save(stored_name(result.job.recording.key, preview_role(1)), ContentFile(b"picture"))
    patterns = {route.name: route.pattern for route in routes()}

    def attempt(client, method, url):
        with transaction.atomic():
            Entry.objects.all().delete()
            response = client.generic(method, url, headers=TUS, query_params={"start": 0, "end": 1, "columns": "x"})
            found = response.status_code, set(Entry.objects.values_list("outcome", flat=True)), body(response)
            transaction.set_rollback(True)
        return found

    def visit(who, name):
        client = cast.client(who) if who else Client()
        url = reverse(name, kwargs={key: values[key] for key in patterns[name].converters})
        tries = [
            attempt(client, method, url) for method in (("HEAD", "PATCH") if name == "upload" else ("GET", "POST"))
        ]
        taken = [each for each in tries if each[0] != 405]
        assert taken, name
        return taken

    return visit


def assert_admitted(tries, name):
    for status, outcomes, _ in tries:
        assert status not in (401, 403, 404), name
        assert "allowed" in outcomes, f"{name} wrote no audit entry"


def assert_refused(tries, expected, name):
    for status, outcomes, content in tries:
        assert (status, "refused" in outcomes, "changed" in outcomes) == (expected, True, False), name
        assert b"COT-001" not in content, name


def test_every_route_has_its_place():
    assert sorted(route.name for route in routes()) == sorted([*PUBLIC, *ANY_USER, *SITE_ADMIN, *IN_STUDY])


def test_nobody_gets_in_without_signing_in(visit):
    for name in [*ANY_USER, *SITE_ADMIN, *IN_STUDY]:
        assert {status for status, _, _ in visit(None, name)} == {401}, name


def test_an_outsider_finds_nothing(visit):
    for name in IN_STUDY:
        assert_refused(visit("outsider", name), 404, name)
    for name in ANY_USER:
        tries = visit("outsider", name)
        assert_admitted(tries, name)
        assert not any(secret in tries[0][2] for secret in (b"COT-001", b"Cot study", b"cot-camera")), name


def test_a_site_administrator_manages_studies_but_sees_no_patient(visit):
    for name in [*ANY_USER, *SITE_ADMIN, *OPEN_TO_SITE_ADMIN]:
        tries = visit("site_admin", name)
        assert_admitted(tries, name)
        assert not any(b"COT-001" in content or b"cot-camera" in content for _, _, content in tries), name
    for name in IN_STUDY.keys() - OPEN_TO_SITE_ADMIN:
        assert_refused(visit("site_admin", name), 404, name)


@pytest.mark.parametrize("role", ROLES)
def test_a_member_can_do_what_their_role_allows_and_no_more(visit, role):
    for name, (least, _) in IN_STUDY.items():
        if ROLES.index(role) < ROLES.index(least):
            assert_refused(visit(role, name), 403, name)
        elif name != "upload" or role == "researcher":  # An upload also belongs to whoever began it.
            assert_admitted(visit(role, name), name)
    for name in SITE_ADMIN:
        assert_refused(visit(role, name), 403, name)


@pytest.mark.parametrize("state", ["missing", "expired", "withdrawn"])
def test_without_valid_consent_nothing_is_uploaded_viewed_or_analysed(cast, visit, state):
    records = cast.patient.consents
    {
        "missing": records.all().delete,
        "expired": lambda: records.update(expires_on=date(2025, 4, 1)),
        "withdrawn": lambda: records.update(withdrawn_at=timezone.now()),
    }[state]()
    for name, (_, needs_consent) in IN_STUDY.items():
        if needs_consent:
            assert_refused(visit("administrator", name), 403, name)
    for name in [*ANY_USER, "patient", "study"]:
        assert b"cot-camera" not in visit("researcher", name)[0][2], name
