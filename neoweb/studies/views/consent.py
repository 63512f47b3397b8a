from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from neoweb.audit.log import note_change, user_of
from neoweb.door.actions import Action
from neoweb.door.gate import admit, admit_all
from neoweb.pages.forms import posted, save_form
from neoweb.pages.lists import list_page
from neoweb.studies.filters import filter_by_study
from neoweb.studies.forms import ConsentForm
from neoweb.studies.models import Consent, Patient


@require_safe
def consent_list(request: HttpRequest) -> HttpResponse:
    records, context = filter_by_study(request, admit_all(request, Action.LIST_CONSENT, Consent))
    records = records.select_related("patient__study", "recorded_by")
    return list_page(request, "studies/consent_list.html", records, ["patient__code", "reference"], **context)


def consent_create(request: HttpRequest, patient_id: int) -> HttpResponse:
    patient = admit(request, Action.RECORD_CONSENT, Patient, patient_id)
    return _consent_form(request, Consent(patient=patient, recorded_by=user_of(request)))


def consent_edit(request: HttpRequest, consent_id: int) -> HttpResponse:
    consent = admit(request, Action.RECORD_CONSENT, Consent, consent_id)
    if consent.withdrawn_at:
        raise PermissionDenied("A withdrawn consent cannot be changed. If a guardian signs again, record a new one.")
    return _consent_form(request, consent)


def consent_withdraw(request: HttpRequest, patient_id: int) -> HttpResponse:
    """Withdraws all of a patient's records, so that an older form cannot keep the door open."""
    patient = admit(request, Action.WITHDRAW_CONSENT, Patient, patient_id)
    if request.method != "POST":
        return render(request, "studies/consent_withdraw.html", {"patient": patient})
    with transaction.atomic():
        if patient.consents.filter(withdrawn_at=None).update(withdrawn_at=timezone.now()):
            note_change(request, Action.WITHDRAW_CONSENT, patient, "withdrawn")
            messages.success(request, "Consent is withdrawn. This patient's recordings and results are locked.")
    return redirect(patient)


def _consent_form(request: HttpRequest, consent: Consent) -> HttpResponse:
    form = ConsentForm(posted(request), instance=consent)
    if save_form(request, Action.RECORD_CONSENT, form):
        return redirect(consent.patient)
    return render(request, "studies/consent_form.html", {"form": form, "patient": consent.patient})
