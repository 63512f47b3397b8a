from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from neoweb.audit.models import Entry
from neoweb.door.actions import Action
from neoweb.door.gate import admit, admit_to_site
from neoweb.pages.lists import list_page
from neoweb.studies.models import Study

SEARCHED = ["username", "action", "outcome", "record", "detail"]


@require_safe
def study_audit(request: HttpRequest, study_id: int) -> HttpResponse:
    study = admit(request, Action.READ_AUDIT, Study, study_id)
    return list_page(request, "audit/list.html", Entry.objects.filter(study_id=study.pk), SEARCHED, study=study)


@require_safe
def site_audit(request: HttpRequest) -> HttpResponse:
    admit_to_site(request, Action.READ_SITE_AUDIT)
    return list_page(request, "audit/list.html", Entry.objects.all(), SEARCHED)
