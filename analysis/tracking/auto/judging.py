"""Whether a sighting is good enough, measured against what is usual for its site."""

from analysis.tracking.auto import poses
from analysis.tracking.auto.sighting import Sighting

KEEP, REGAIN = 0.7, 0.82
"""The worth that lets a site be followed on, and the greater one that lets it be taken up again."""
_DIP = 0.08
_TEXTURE_SLACK, _TEXTURE_PENALTY = 0.25, 0.6
_MAX_HUE_CHANGE = 3.0
_SCALE_RANGE = 2.5
LEAST_BAR = 0.55


class Judge:
    def __init__(self, first: Sighting, shape: tuple[int, ...]) -> None:
        self.frames, self._last_worth = 0, 1.0
        self.unit = poses.unit_of(first.fit.pose)
        self._height, self._width = shape
        self._weighed, self._weighed_worth = first, 1.0
        self._hue, self._usual_strength, self._usual_texture = first.fit.hue, REGAIN, 0.5

    def learn(self, accepted: Sighting) -> None:
        self.frames += 1
        self._last_worth = self.worth(accepted)
        self._hue += 0.2 * (accepted.fit.hue - self._hue)
        self._usual_strength += max(0.1, 1 / self.frames) * (accepted.strength - self._usual_strength)
        if accepted.fit.view.generation == 0:
            self._usual_texture += max(0.03, 1 / self.frames) * (accepted.slide.agreement - self._usual_texture)

    def worth(self, found: Sighting) -> float:
        if found is not self._weighed:  # Nearly every frame asks several times about one sighting.
            self._weighed, self._weighed_worth = found, self._weigh(found)
        return self._weighed_worth

    def _weigh(self, found: Sighting) -> float:
        """Its strength, or 0 if it cannot be the site: outside the picture, of another colour or of another size.

        The edge of a passing hand can look like the end of a limb, and push a fit along before it. The skin then
        stops agreeing, so an outline that is less than clear needs the skin's usual support.
        """
        scale = poses.unit_of(found.fit.pose) / self.unit
        is_alike = 1 / _SCALE_RANGE < scale < _SCALE_RANGE and abs(self._hue - found.fit.hue) < _MAX_HUE_CHANGE
        if not (is_alike and self.is_inside(found.position)):
            return 0.0
        lacking = max(self._usual_texture - _TEXTURE_SLACK - found.slide.agreement, 0)
        doubt = min(max((0.95 - found.fit.likeness) / 0.1, 0), 1)
        return found.strength - _TEXTURE_PENALTY * lacking * doubt

    def is_inside(self, at: complex, by_units: float = 0.0) -> bool:
        depth = min(at.real, at.imag, self._width - 1 - at.real, self._height - 1 - at.imag)
        return depth + 0.5 >= by_units * self.unit

    def is_poor(self, found: Sighting) -> bool:
        """Whether it may be a false fit, so that it is worth looking further."""
        return self.worth(found) < max(self._last_worth - _DIP, KEEP)

    def lacks_texture(self, found: Sighting) -> bool:
        return found.slide.agreement < self._usual_texture - _TEXTURE_SLACK

    def has_own_texture(self, found: Sighting) -> bool:
        """Whether the skin agrees too well to be that of another limb."""
        return found.slide.agreement >= max(0.75, self._usual_texture - 0.1)

    @property
    def bar_for_new_view(self) -> float:
        """A steady site that changes at once has more likely been covered. A restless one is allowed more."""
        return min(max(2 * self._usual_strength - 1.05, LEAST_BAR), REGAIN)
