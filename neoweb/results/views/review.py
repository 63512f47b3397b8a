from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from neoweb.door.actions import Action
from neoweb.door.gate import admit
from neoweb.results.describing import facts_of, provenance_of
from neoweb.results.models import StoredResult


@require_safe
def result_detail(request: HttpRequest, result_id: int) -> HttpResponse:
    result = admit(request, Action.VIEW_RESULT, StoredResult, result_id)
    context = {
        "result": result,
        "job": result.job,
        "recording": result.job.recording,
        "facts": facts_of(result),
        "provenance": provenance_of(result),
        "figures": list(result.figures.values("name", "title", "spec")),
    }
    return render(request, f"results/{result.job.kind}.html", context)
