"""Finding the header, and what each column holds."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.errors import InputError
from neoweb.imports.sheets import MAX_ROWS, Rows

# The first name of each is the documented one. Case, spaces, punctuation and a remark in brackets do not matter.
NAMES = {
    "code": "study_code patient_code patient patient_id study_id subject subject_id participant_id record_id id",
    "birth_date": "date_of_birth dob born birthday",
    "gestation": "gestational_age gestational_age_at_birth gestation_at_birth ga ga_at_birth ga_weeks gestation_weeks "
    "gestational_age_weeks",
    "plus_days": "ga_days gestation_days gestational_age_days",
    "group": "cohort arm",
    "notes": "note comments comment",
    "signed_on": "consent_date date_of_consent consent_signed consent_signed_on signed date_signed",
    "expires_on": "valid_until consent_expires consent_expiry expiry expiry_date",
    "given_by": "consent_given_by guardian relation relationship guardian_relation",
    "form_version": "consent_form consent_version consent_form_version form version",
    "reference": "consent_reference",
    "analysis": "consent_analysis",
    "viewing": "consent_viewing viewing_of_the_video view_video",
    "sharing_data": "consent_sharing_data sharing_of_derived_data share_data",
    "sharing_video": "consent_sharing_video sharing_of_the_video share_video",
}
_HEADER_WITHIN = 30


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


# For each spelling, its field and its rank.
_KNOWN = {
    _plain(name): (field, rank) for field, names in NAMES.items() for rank, name in enumerate([field, *names.split()])
}


@dataclass(frozen=True)
class Table:
    """`rows` has each row's number in the file, and its cells by field. `ignored` names the other columns."""

    fields: list[str]
    rows: list[tuple[int, dict[str, str]]]
    ignored: list[str]


def find_table(readings: Iterable[Rows]) -> Table:
    """In the first reading that has a header near its top."""
    for rows in readings:
        filled = [(number, row) for number, row in enumerate(rows, 1) if any(row)]
        for place, (_, header) in enumerate(filled[:_HEADER_WITHIN]):
            fields = {known[0] for known in map(_meaning, header) if known}
            if "code" in fields and len(fields) > 1:
                return _table(header, filled[place + 1 :])
    raise InputError("No header was found. The table needs a row with the names code, birth_date and gestation.")


def _meaning(name: str) -> tuple[str, int] | None:
    # REDCap writes a ticked choice as field___choice, or as "Label (choice=Choice)".
    if choice := re.search(r"___(.+)$|\(choice=(.+)\)$", name[-200:]):
        known = _KNOWN.get(_plain(choice[1] or choice[2]))
        return known if known and known[0].startswith(("analysis", "viewing", "sharing")) else None
    return _KNOWN.get(_plain(name[:200])) or _KNOWN.get(_plain(re.split(r"[(\[]", name[:200])[0]))


def _table(header: list[str], lines: list[tuple[int, list[str]]]) -> Table:
    meanings = {place: known for place, name in enumerate(header) if (known := _meaning(name))}
    places: dict[str, int] = {}
    for place, (field, _) in sorted(meanings.items(), key=lambda item: item[1][1]):
        # REDCap's own record_id may stand beside the study's code, and gives way to it.
        if field in places and _plain(header[place]) not in ("recordid", "id"):
            raise InputError(f"The columns “{header[places[field]]}” and “{header[place]}” mean the same. Remove one.")
        places.setdefault(field, place)
    lines = [(number, row) for number, row in lines if row != header]
    if not 0 < len(lines) <= MAX_ROWS:
        raise InputError(f"The table has {len(lines):,} rows under its header. It may have 1 to {MAX_ROWS:,}.")
    for number, row in lines:
        if any(row[len(header) :]):
            raise InputError(f"Row {number} has more cells than the header. A cell with a separator needs quotes.")
    rows = [
        (number, {field: row[place] for field, place in places.items() if row[place : place + 1] not in ([], [""])})
        for number, row in lines
    ]
    ignored = [name[:60] for place, name in enumerate(header) if name and place not in places.values()]
    return Table(list(places), [(number, cells) for number, cells in rows if cells], ignored)
