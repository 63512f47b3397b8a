"""Everything a person can do, and what each needs. docs/administration.md shows the same table."""

from dataclasses import dataclass
from enum import Enum

from neoweb.door.guarded import Role


@dataclass(frozen=True)
class Rule:
    """`role` is the least role in the study; `consent` demands the patient's valid consent as well.

    `site_admin` lets a site administrator in without membership, and is never set where patient data is shown.
    `frequent` marks what a browser asks for again and again (lists, polling, pieces of a video): repeats of it
    share one audit entry.
    """

    label: str
    role: Role | None = None
    consent: bool = False
    site_admin: bool = False
    frequent: bool = False


class Action(Enum):
    CHANGE_OWN_PASSWORD = Rule("Change own password")
    MANAGE_USERS = Rule("Manage users", site_admin=True)
    CREATE_STUDY = Rule("Create a study", site_admin=True)
    READ_SITE_AUDIT = Rule("Read the site's audit log", site_admin=True)

    LIST_STUDIES = Rule("List studies", Role.VIEWER, site_admin=True, frequent=True)
    VIEW_STUDY = Rule("View study", Role.VIEWER, site_admin=True)
    EDIT_STUDY = Rule("Edit study", Role.ADMINISTRATOR, site_admin=True)
    MANAGE_MEMBERS = Rule("Manage members", Role.ADMINISTRATOR, site_admin=True)
    READ_AUDIT = Rule("Read the study's audit log", Role.ADMINISTRATOR, site_admin=True)

    LIST_PATIENTS = Rule("List patients", Role.VIEWER, frequent=True)
    VIEW_PATIENT = Rule("View patient", Role.VIEWER, frequent=True)
    ENROL_PATIENT = Rule("Enrol a patient", Role.RESEARCHER)
    EDIT_PATIENT = Rule("Edit patient", Role.RESEARCHER)
    LIST_CONSENT = Rule("List consent", Role.VIEWER, frequent=True)
    RECORD_CONSENT = Rule("Record consent", Role.ADMINISTRATOR)
    WITHDRAW_CONSENT = Rule("Withdraw consent", Role.ADMINISTRATOR)

    UPLOAD = Rule("Upload", Role.RESEARCHER, consent=True, frequent=True)
    LIST_RECORDINGS = Rule("List recordings", Role.VIEWER, consent=True, frequent=True)
    VIEW_RECORDING = Rule("View recording", Role.VIEWER, consent=True, frequent=True)
    VIEW_THUMBNAIL = Rule("View thumbnail", Role.VIEWER, consent=True, frequent=True)
    PLAY_RECORDING = Rule("Play recording", Role.VIEWER, consent=True, frequent=True)
    EDIT_RECORDING = Rule("Edit recording", Role.RESEARCHER, consent=True)
    MARK_INTERVAL = Rule("Mark an interval", Role.RESEARCHER, consent=True)
    DISCARD_RECORDING = Rule("Discard an unusable recording", Role.RESEARCHER, consent=True)
    DELETE_RECORDING = Rule("Delete recording", Role.ADMINISTRATOR, consent=True)
    DOWNLOAD_ORIGINAL = Rule("Download original", Role.ADMINISTRATOR, consent=True)

    VIEW_CALIBRATION = Rule("View calibrations", Role.VIEWER, frequent=True)
    CHANGE_CALIBRATIONS = Rule("Change calibrations", Role.RESEARCHER)
    VIEW_SESSION = Rule("View camera session", Role.VIEWER, consent=True, frequent=True)
    CHANGE_SESSION = Rule("Change camera session", Role.RESEARCHER, consent=True)

    LIST_JOBS = Rule("List jobs", Role.VIEWER, consent=True, frequent=True)
    VIEW_JOB = Rule("View job", Role.VIEWER, consent=True, frequent=True)
    START_JOB = Rule("Start a job", Role.RESEARCHER, consent=True)
    CANCEL_JOB = Rule("Cancel job", Role.RESEARCHER, consent=True)
    RUN_JOB = Rule("Run job on a worker", Role.RESEARCHER, consent=True, frequent=True)

    VIEW_RESULT = Rule("View result", Role.VIEWER, consent=True)
    READ_SIGNALS = Rule("Read signals", Role.VIEWER, consent=True, frequent=True)
    PLAY_RESULT = Rule("View a result's pictures", Role.VIEWER, consent=True, frequent=True)
    DOWNLOAD_PICTURES = Rule("Download a result's pictures", Role.RESEARCHER, consent=True)
    REVISE_RESULT = Rule("Correct result", Role.RESEARCHER, consent=True)
    REVIEW_EPISODE = Rule("Review an episode", Role.RESEARCHER, consent=True)
    DOWNLOAD_RESULT = Rule("Download result", Role.VIEWER, consent=True)
