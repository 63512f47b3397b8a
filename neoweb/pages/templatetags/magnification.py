"""What the magnification page needs."""

import json
from typing import Any

from django import template

register = template.Library()


@register.simple_tag
def candidates(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Each candidate, with the change of parameters that would magnify it."""
    low, high = summary["band_hz"]
    return [
        {
            "label": f"{hz:.3g} Hz, {60 * hz:,.0f} a minute",
            "is_shown": low <= hz <= high and hz == summary["frequency_hz"],
            "changes": json.dumps({"band": {"low": band[0], "high": band[1]}}),
        }
        for hz, band in zip(summary["candidates_hz"], summary["candidate_bands_hz"], strict=True)
    ]
