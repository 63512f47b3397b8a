"""Searching and paging, for every list page."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

PAGE_SIZE = 50
MAX_WORDS = 10


def query_text(request: HttpRequest, name: str) -> str:
    return request.GET.get(name, "").replace("\0", "").strip()


def list_page(
    request: HttpRequest, template: str, records: QuerySet[Any], searched: list[str], **context: Any
) -> HttpResponse:
    """One page of the records that hold every word of `?q=` in one of the `searched` fields."""
    query = query_text(request, "q")
    for word in query.split()[:MAX_WORDS]:
        records = records.filter(Q(*((f"{field}__icontains", word) for field in searched), _connector=Q.OR))
    page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
    filtered = any(value for name, value in request.GET.items() if name != "page")
    return render(request, template, {"page": page, "query": query, "filtered": filtered, **context})
