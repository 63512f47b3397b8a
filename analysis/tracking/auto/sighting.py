"""Looking for a view at one place, and weighing what was found."""

import math
from dataclasses import dataclass

from analysis.tracking.auto.kernels import Matrix, Planes
from analysis.tracking.auto.roll import Slide
from analysis.tracking.auto.view import Fit, View

CLEAR = 0.9
"""A likeness that leaves no doubt."""
_NEEDS_SECOND_OPINION = 0.85
NEAR_UNITS = 3.0
"""Confidence is the chance of being within this of the true place."""
# Texture that agrees makes up for an outline that changed with the sheet, but by no more than this.
_TEXTURE_CREDIT = 0.35
# What adds to the standard error, in units: all of a patch left unexplained, and each view learnt from another.
_MISFIT_ERROR, _GENERATION_ERROR = 6.0, 1.0
# Where the skin does not agree, the limb may have rolled unseen.
_UNSEEN_ROLL_ERROR, _FIRM_AGREEMENT = 3.0, 0.7
# The fit takes its samples for independent, and compression makes them far from it.
_SPREAD_FACTOR = 2.0


@dataclass(slots=True)
class Sighting:
    """`strength`, from 0 to 1, is how much it looks like the site, by outline or by texture."""

    fit: Fit
    slide: Slide
    position: complex
    strength: float

    @classmethod
    def of(cls, fit: Fit, slide: Slide) -> "Sighting":
        (a, b, x), (c, d, y) = fit.pose.tolist()
        across, down = slide.offset.tolist()
        position = complex(x + a * across + b * down, y + c * across + d * down)
        return cls(fit, slide, position, max(fit.likeness, min(slide.agreement, fit.likeness + _TEXTURE_CREDIT)))

    @property
    def confidence(self) -> float:
        """The chance that an error, normal with the estimated spread, is under `NEAR_UNITS`."""
        variance = (
            (_SPREAD_FACTOR * self.fit.spread) ** 2
            + self.slide.spread**2
            + (_MISFIT_ERROR * (1 - self.strength)) ** 2
            + (_UNSEEN_ROLL_ERROR * max(1 - self.slide.agreement / _FIRM_AGREEMENT, 0)) ** 2
            + _GENERATION_ERROR**2 * self.fit.view.generation
        )
        return 1 - math.exp(-(NEAR_UNITS**2) / (2 * variance))


def look(planes: Planes, view: View, start: Matrix, before: Slide | None, moved: float = 0.0) -> Sighting:
    """Fits `view` from the pose `start`. `before` is the skin's slide in the frame before, if it was seen there."""

    part = view.in_picture(planes, start)

    def sight(fit: Fit) -> Sighting:
        fit.view = view
        slide = part.skin.follow(planes, fit.pose, before, moved) if before else part.skin.find(planes, fit.pose)
        return Sighting.of(fit, slide)

    plain = sight(part.fit(planes, start))
    if plain.fit.likeness >= _NEEDS_SECOND_OPINION:
        return plain
    # The sheet behind the limb may have changed, and pulled the outline astray.
    other = sight(part.fit(planes, start, any_sheet=True))
    return max(plain, other, key=lambda each: each.fit.likeness + 2 * each.slide.agreement)
