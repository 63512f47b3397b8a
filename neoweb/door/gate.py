"""The door itself. Views and tasks call it outside any transaction, so that a refusal's entry is never rolled back."""

from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.http import Http404

from neoweb.audit.log import Asker, user_of, write_entry
from neoweb.audit.models import Outcome
from neoweb.door.actions import Action
from neoweb.door.guarded import Guarded, roles_from
from neoweb.studies.models import Consent, Membership

G = TypeVar("G", bound=Guarded)

NO_CONSENT = (
    "This patient has no valid consent, so nothing of theirs can be uploaded, viewed or analysed. "
    "An administrator of the study can record consent on the patient's page."
)


def admit(asker: Asker, action: Action, records: type[G] | QuerySet[G], pk: int | UUID) -> G:
    """The record `pk`, if the asker may do `action` to it.

    Raises Http404 for an outsider, exactly as for a record that does not exist, and PermissionDenied, with the
    reason, for a member who lacks the role or the patient's consent.
    """
    record = _with_standing(asker, records).filter(pk=pk).first()
    if record is None:
        raise Http404
    refusal = _refusal(asker, action, record)
    if refusal:
        reason, error = refusal
        write_entry(asker, action, Outcome.REFUSED, record, detail=reason)
        raise error
    write_entry(asker, action, Outcome.ALLOWED, record)
    return record


def admit_all(asker: Asker, action: Action, records: type[G] | QuerySet[G]) -> QuerySet[G]:
    """Those of the records to which the asker may do `action`."""
    rule, found = action.value, _with_standing(asker, records)
    assert rule.role is not None
    if not _passes_as_site_admin(asker, action):
        memberships = Membership.objects.filter(
            user=user_of(asker), user__is_active=True, role__in=roles_from(rule.role)
        )
        found = found.filter(**{f"{found.model.STUDY_PATH}__in": memberships.values("study")})
    if rule.consent:
        found = found.filter(Q(consented=True))
    write_entry(asker, action, Outcome.ALLOWED)
    return found


def admit_to_site(asker: Asker, action: Action) -> None:
    """The same check for an action that concerns no study."""
    assert action.value.role is None
    if action.value.site_admin and not _passes_as_site_admin(asker, action):
        write_entry(asker, action, Outcome.REFUSED, detail="not a site administrator")
        raise PermissionDenied("Only a site administrator can do this.")
    write_entry(asker, action, Outcome.ALLOWED)


def _with_standing(asker: Asker, records: type[G] | QuerySet[G]) -> QuerySet[G]:
    found = records if isinstance(records, QuerySet) else records._default_manager.all()
    model = found.model
    membership = Membership.objects.filter(study=OuterRef(model.STUDY_PATH), user=user_of(asker), user__is_active=True)
    standing: dict[str, Any] = {
        "asker_role": Subquery(membership.values("role")),
        "owning_study_id": F(model.STUDY_PATH),
    }
    if model.PATIENT_PATH:
        standing["consented"] = Exists(Consent.objects.valid().filter(patient=OuterRef(model.PATIENT_PATH)))
    annotated: QuerySet[G] = found.annotate(**standing)
    return annotated


def _passes_as_site_admin(asker: Asker, action: Action) -> bool:
    user = user_of(asker)
    return action.value.site_admin and user.is_superuser and user.is_active


def _refusal(asker: Asker, action: Action, record: Guarded) -> tuple[str, Exception] | None:
    """The reason for the audit log and the error for the asker, or None if all is in order."""
    rule = action.value
    assert rule.role is not None
    if _passes_as_site_admin(asker, action):
        return None
    if record.asker_role is None:
        return "not a member", Http404()
    if record.asker_role not in roles_from(rule.role):
        message = f"This needs the {rule.role} role in the study, and yours is {record.asker_role}."
        return f"role is {record.asker_role}", PermissionDenied(
            f"{message} An administrator of the study can change it."
        )
    if rule.consent and not record.consented:
        return "no valid consent", PermissionDenied(NO_CONSENT)
    return None
