"""Filling a database with copies of one analysed recording, and the pages that list them."""

from django.db import connection

from neoweb.audit.models import Entry
from neoweb.jobs.models import Job
from neoweb.recordings.models import Recording
from neoweb.results.models import StoredResult
from neoweb.studies.models import Consent, Patient

RECORDINGS_EACH, FIRST = 5, 10**6


def multiply(result, patients, first=FIRST):
    """Each patient has five recordings, each with a preparation, an analysis and its result, and ten audit entries."""
    job, recordings = result.job, patients * RECORDINGS_EACH
    recording, number = job.recording, f"{first} + n"
    _copy(recording.patient, patients, id=number, code=f"'P-' || ({number})", group="'group ' || n % 3")
    _copy(recording.patient.consents.first(), patients, id=number, patient_id=number)
    own = {"key": "gen_random_uuid()", "sha256": f"md5(({number})::text)", "title": "'cot-' || n || '.mp4'"}
    _copy(recording, recordings, id=number, patient_id=f"{first} + n / {RECORDINGS_EACH}", **own)
    _copy(recording.jobs.last(), recordings, id=f"{first} + 2 * n", recording_id=number)
    _copy(job, recordings, id=f"{first} + 2 * n + 1", recording_id=number)
    _copy(result, recordings, job_id=f"{first} + 2 * n + 1")
    _copy(
        Entry.objects.exclude(study_id=None).first(),
        10 * recordings,
        id="nextval('audit_entry_id_seq')",
        at="now() - n * interval '1 minute'",
    )
    with connection.cursor() as cursor:
        for model in (Patient, Consent, Recording, Job, StoredResult, Entry):
            cursor.execute(f"ANALYZE {model._meta.db_table}")


def list_pages(study):
    searched = ("/patients/", "/recordings/", "/jobs/")
    return [
        *(
            "/",
            "/studies/",
            "/users/",
            "/consent/",
            "/patients/?consent=expiring",
            "/jobs/?status=failed",
            "/audit/",
            "/status/",
        ),
        *(path + query for path in searched for query in ("", "?page=150", "?q=123")),
        *(f"/studies/{study}/{page}" for page in ("", "cohort/", "batch/", "share/", "audit/")),
        *(f"/api/v1/{name}" for name in ("patients", "consents", "recordings", "jobs")),
    ]


def _copy(record, count, **changed):
    columns = [field.column for field in record._meta.concrete_fields]
    names, values = (
        ", ".join(f'"{each}"' for each in columns),
        ", ".join(changed.get(each, f'"{each}"') for each in columns),
    )
    table, key = record._meta.db_table, record._meta.pk.column
    with connection.cursor() as cursor:
        source = f"{table}, generate_series(0, {count - 1}) n WHERE {key} = {record.pk}"
        cursor.execute(f"INSERT INTO {table} ({names}) SELECT {values} FROM {source}")
