"""The reference page, drawn from the OpenAPI schema."""

from collections import defaultdict
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from neoweb.api.root import MAX_DEPTH, RATE, api


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    schema, sections = api.get_openapi_schema(), defaultdict(list)
    named = schema["components"]["schemas"]
    for path, methods in schema["paths"].items():
        for method, route in methods.items():
            status, answer = min(route["responses"].items())
            asked = [_row(each["name"], each["schema"], named) for each in route["parameters"] if each["in"] == "query"]
            parts = {
                "Query": asked,
                "Body": _rows(route.get("requestBody", {}), named),
                f"Answer ({status})": _rows(answer, named),
            }
            sections[route["tags"][0]].append({**route, "method": method.upper(), "path": path, "parts": parts.items()})
    return render(request, "api/reference.html", {"sections": sections.items(), "rate": RATE, "depth": MAX_DEPTH})


def _rows(message: dict[str, Any], named: dict[str, Any]) -> list[tuple[str, str]]:
    for content_type, content in message.get("content", {}).items():
        fields, prefix = _resolved(content["schema"], named).get("properties"), ""
        if not fields:
            return [("", content_type)]
        if "items" in fields:
            fields, prefix = _resolved(fields["items"]["items"], named)["properties"], "items[]."
        return [_row(prefix + name, field, named) for name, field in fields.items()]
    return []


def _row(name: str, field: dict[str, Any], named: dict[str, Any]) -> tuple[str, str]:
    default = f"Default: {field['default']}" if field.get("default") not in (None, "", {}) else ""
    return name, ". ".join(filter(None, [_type(field, named), field.get("description"), default]))


def _type(field: dict[str, Any], named: dict[str, Any]) -> str:
    field = _resolved(field, named)
    if "anyOf" in field:
        return " or ".join(_type(each, named) for each in field["anyOf"])
    if "enum" in field:
        return " | ".join(field["enum"])
    return (
        f"list of {_type(field['items'], named)}" if "items" in field else str(field.get("format") or field.get("type"))
    )


def _resolved(field: dict[str, Any], named: dict[str, Any]) -> dict[str, Any]:
    return named[field["$ref"].rpartition("/")[2]] if "$ref" in field else field
