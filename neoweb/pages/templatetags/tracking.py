"""What the tracking pages need from the library."""

from typing import Any

from django import template

from analysis.plots import PALETTE, site_colours
from analysis.tracking.parameters import LIMBS

register = template.Library()


@register.simple_tag
def site_presets() -> dict[str, Any]:
    """The limbs' colours, and those that other sites take in turn, as the result will show them."""
    return {"limbs": site_colours(LIMBS), "spare": PALETTE[len(LIMBS) :]}
