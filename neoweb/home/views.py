from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from neoweb.door.actions import Action
from neoweb.door.gate import admit_all
from neoweb.home.attention import concerns
from neoweb.jobs.models import INGEST, Job
from neoweb.recordings.views.recordings import listed_recordings
from neoweb.studies.models import Study

RECENT = 6


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    context = {
        "studies": admit_all(request, Action.LIST_STUDIES, Study),
        "jobs": admit_all(request, Action.LIST_JOBS, Job.objects.for_table()).exclude(kind=INGEST)[:RECENT],
        "recordings": listed_recordings(request)[:RECENT],
        "concerns": concerns(request),
    }
    return render(request, "home.html", context)
