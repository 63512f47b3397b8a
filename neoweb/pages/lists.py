"""Searching and paging, for every list page."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

PAGE_SIZE = 50
COUNTED_AHEAD = 1950
MAX_WORDS = 10


def query_text(request: HttpRequest, name: str) -> str:
    return request.GET.get(name, "").replace("\0", "").strip()


def query_number(request: HttpRequest, name: str) -> int | None:
    return as_number(query_text(request, name))


def as_number(text: str) -> int | None:
    """None unless it could be a record's number."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def search(request: HttpRequest, records: QuerySet[Any], searched: list[str]) -> QuerySet[Any]:
    """The records that hold every word of `?q=` in one of the `searched` fields."""
    for word in query_text(request, "q").split()[:MAX_WORDS]:
        records = records.filter(Q(*((f"{field}__icontains", word) for field in searched), _connector=Q.OR))
    return records


class ListPage(Page[Any]):
    """With `goes_on`, there are more records than its paginator has counted."""

    goes_on = False


def page_of(request: HttpRequest, records: QuerySet[Any]) -> ListPage:
    """The page is found by keys alone, and records are counted only some way past it, so that long lists stay quick."""
    number = min(query_number(request, "page") or 1, 10**6)
    most = number * PAGE_SIZE + COUNTED_AHEAD
    keys = list(records.values_list("pk", flat=True)[: most + 1])
    found = Paginator(keys[:most], PAGE_SIZE).get_page(number)
    page = ListPage(list(records.filter(pk__in=list(found))), found.number, found.paginator)
    page.goes_on = len(keys) > most
    return page


def list_page(
    request: HttpRequest, template: str, records: QuerySet[Any], searched: list[str], **context: Any
) -> HttpResponse:
    """One page of what `search` finds."""
    query, records = query_text(request, "q"), search(request, records, searched)
    page = page_of(request, records)
    filtered = any(value for name, value in request.GET.items() if name != "page")
    return render(request, template, {"page": page, "query": query, "filtered": filtered, **context})
