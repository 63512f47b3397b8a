"""Filters and tags that every template has."""

import json
from collections.abc import Iterable

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

register = template.Library()


@register.filter
def weeks(days: int | None) -> str:
    """An age as neonatal units write it: 228 days is 32+4."""
    return "" if days is None else f"{days // 7}+{days % 7}"


@register.filter
def as_json(value: object) -> str:
    """For a data attribute. The template escapes it."""
    return json.dumps(value)


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if minutes else f"{rest} s"
    return f"{minutes // 60} h {minutes % 60} min"


@register.filter
def size(count: float) -> str:
    """Bytes in decimal units, in which the upload limit is stated."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} TB"


@register.filter
def figure(value: float | None) -> str:
    """A measurement, to three significant digits or as a whole number."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 0.001 else "0"


@register.simple_tag
def icon(name: str) -> str:
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name)


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, label: str, *arguments: int) -> str:
    """A link of the top bar, marked on every page under its address; or with `arguments` a tab, marked on its own."""
    url, path = reverse(route, args=arguments), context["request"].path
    current = path == url if url == "/" or arguments else path.startswith(url)
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, "page" if current else "false", label)


@register.filter
def any_of(records: Iterable[object], attribute: str) -> bool:
    return any(getattr(record, attribute) for record in records)
