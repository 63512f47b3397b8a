"""Following one site: which view to look for, where, and when to call the site hidden."""

import cmath
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.tracking.auto import poses
from analysis.tracking.auto.judging import KEEP, LEAST_BAR, REGAIN, Judge
from analysis.tracking.auto.kernels import Matrix, Planes
from analysis.tracking.auto.recovery import NEARBY_UNITS, SAME_PLACE, Neighbour, Trace
from analysis.tracking.auto.roll import NO_SLIDE
from analysis.tracking.auto.search import candidates
from analysis.tracking.auto.sighting import CLEAR, Sighting, look
from analysis.tracking.auto.view import RADIUS, View

_NEARBY_TURNS = (0.0, -0.3, 0.3, -0.6, 0.6)
_GUIDED_UNITS = 24.0
_LONGEST_PREDICTION_S = 0.2
# A step this long, in units, can smear the picture. The shutter is open for an unknown share of the frame.
_SMEARING_STEP, _EXPOSURES = 8.0, (0.4, 0.8)
# Faint skin can agree this well by chance, somewhere, so a slide that was lost is found again only above it.
_REFIND_SKIN_EVERY, _CHANCE_AGREEMENT = 4, 0.55
_MAX_VIEWS = 6
_BORDER_UNITS = 4.0
# Keeps a site at the edge of the anchor's reach from changing view on every frame.
_STEADY_MARGIN = 0.06
_TEMPLATE_SIZES = (1.0, 1.5, 2.25)
# The standard error of a view's fit to its own frame, in units.
_WELL_PLACED = 0.2


class AutoTracker:
    """Times may run forwards or backwards. `unit` is the size of a template unit in pixels.

    The view at the user's click is the anchor, and is used whenever it fits, so errors do not add up. A site that
    changes shape is followed through views learnt on the way. Those are on probation: if the anchor turns up
    somewhere else, they had followed the wrong thing, and `disowned` says how many of the latest frames that spoils.
    """

    def __init__(self, planes: Planes, time_s: float, at: complex, unit: float) -> None:
        first = _first_sighting(planes, at, unit)
        self.unit = poses.unit_of(first.fit.pose)
        self.is_hidden, self.disowned = False, 0
        self._judge = Judge(first, planes[0].shape)
        self._views = [first.fit.view]
        self._seen = self._anchored = Trace(first, planes, time_s, self._judge)
        self._velocity, self._since_anchored = 0j, 0

    @property
    def last(self) -> Sighting:
        return self._seen.sighting

    def step(
        self, planes: Planes, time_s: float, others: Sequence[Neighbour] = (), *, is_thorough: bool = True
    ) -> Sighting | None:
        """The site in the next frame, or None if it is hidden. `others` are the other sites.

        Unless it `is_thorough`, a site that is not where it was expected is given up without a search.
        """
        elapsed, self.disowned = abs(time_s - self._seen.time_s), 0
        if self.is_hidden:
            found = self._seen.regain(planes, time_s, others)
        else:
            found = self._follow(planes, elapsed, others, is_thorough)
        if is_thorough and self._anchored is not self._seen and (found is None or found.fit.view.generation):
            anchor = self._anchored.regain(planes, time_s, others, is_urgent=False)
            if anchor and anchor.fit.likeness >= CLEAR:
                astray = abs(anchor.position - (found or self.last).position) > SAME_PLACE * self.unit
                found, self.disowned = anchor, self._since_anchored if astray else 0
        self._since_anchored += 1
        if found:
            self._accept(found, planes, time_s, elapsed)
        self.is_hidden = found is None
        return found

    def seek(self, planes: Planes, time_s: float, near: complex, turn: float) -> Sighting | None:
        """The anchor, if it is close to `near` and has turned by about `turn` since it was last seen."""
        anchor, self.disowned = self._anchored.sighting.fit, 0
        around = poses.pose_of(near, poses.turn_of(anchor.pose) * cmath.rect(1, turn))
        for pose in candidates(planes, anchor.view, around, _GUIDED_UNITS, _NEARBY_TURNS[:3], 1):
            fit = anchor.view.fit(planes, pose)
            found = look(planes, anchor.view, fit.pose, None) if fit.likeness > KEEP else None
            if found and self._judge.worth(found) >= REGAIN:
                self._accept(found, planes, time_s, 0.0)
                self.is_hidden = False
                return found
        return None

    def let_go(self) -> None:
        """What it found last was not the site."""
        self.is_hidden, self._seen = True, self._anchored
        del self._views[1:]

    def _accept(self, found: Sighting, planes: Planes, time_s: float, elapsed: float) -> None:
        unbroken = not self.is_hidden and not self.disowned
        self._velocity = (found.position - self.last.position) / max(elapsed, 1e-6) if unbroken else 0j
        self._judge.learn(found)
        self._seen = Trace(found, planes, time_s, self._judge)
        if found.fit.view.generation == 0:
            self._anchored, self._since_anchored = self._seen, 0
        if self.disowned:
            del self._views[1:]

    def _follow(
        self, planes: Planes, elapsed: float, others: Sequence[Neighbour], is_thorough: bool
    ) -> Sighting | None:
        judge, view = self._judge, self.last.fit.view
        shift = self._velocity * min(elapsed, _LONGEST_PREDICTION_S)
        start = poses.shifted(self.last.fit.pose, shift)
        best = look(planes, view, start, self.last.slide, abs(shift) / self.unit)
        if not judge.is_inside(self.last.position + shift) and not judge.is_inside(best.position, _BORDER_UNITS):
            return None  # It has left the picture, and what remains of its patch would match too much.
        if not is_thorough:
            return best if judge.worth(best) >= KEEP else None
        if judge.is_poor(best):
            best = self._nearby(planes, best, start, others)
        if judge.lacks_texture(best) and judge.frames % _REFIND_SKIN_EVERY == 0:
            afresh = Sighting.of(best.fit, view.in_picture(planes, best.fit.pose).skin.find(planes, best.fit.pose))
            if afresh.slide.agreement > max(best.slide.agreement + 0.2, _CHANCE_AGREEMENT):
                best = afresh
        if view.generation or judge.worth(best) < KEEP:
            best = self._older_view(planes, best, start) or best
        return best if judge.worth(best) >= KEEP else self._new_view(planes, shift, others)

    def _nearby(self, planes: Planes, best: Sighting, start: Matrix, others: Sequence[Neighbour]) -> Sighting:
        """After a sudden move the site is not where it was expected, and may be smeared along its way."""
        judge, view, before = self._judge, best.fit.view, poses.centre(self.last.fit.pose)
        slide = self.last.slide if view is self.last.fit.view else NO_SLIDE
        expected = self.last.position + poses.centre(start) - before
        is_sudden = best.fit.likeness < KEEP or abs(poses.centre(start) - before) > _SMEARING_STEP * self.unit
        for pose in candidates(planes, view, start, NEARBY_UNITS, _NEARBY_TURNS, 2):
            step = poses.in_units(pose, poses.centre(pose) - before)
            found = look(planes, view, pose, slide, abs(step))
            if abs(step) > _SMEARING_STEP and max(judge.worth(found), judge.worth(best)) < REGAIN and is_sudden:
                fits = [view.smeared(share * step).fit(planes, pose) for share in _EXPOSURES]
                smeared = replace(max(fits, key=lambda fit: fit.likeness), view=view)
                found = max(found, Sighting.of(smeared, slide.blurred(abs(step))), key=judge.worth)
            if judge.worth(found) > max(judge.worth(best), LEAST_BAR) and self._seen.is_the_same(
                found, others, expected
            ):
                best = found
            if judge.worth(best) >= REGAIN:
                break
        return best

    def _older_view(self, planes: Planes, best: Sighting, start: Matrix) -> Sighting | None:
        """Going back to a view nearer to the user's own undoes the drift that learning new ones brings."""
        holds = self._judge.worth(best) >= KEEP
        for view in self._views[:1] if holds else self._views:
            if view is not best.fit.view:
                found = look(planes, view, best.fit.pose if holds else start, NO_SLIDE, RADIUS)
                if self._judge.worth(found) >= (KEEP + _STEADY_MARGIN if holds else REGAIN):
                    return found
        return None

    def _new_view(self, planes: Planes, shift: complex, others: Sequence[Neighbour]) -> Sighting | None:
        """The site as it looked a frame ago. If that fits, it is changing shape, and nothing has covered it."""
        pose = poses.shifted(self.last.fit.pose, self.last.position - poses.centre(self.last.fit.pose))
        pose = poses.unstretched(pose)
        view, start = View.at(self._seen.planes, pose, self.last.fit.view.generation + 1), poses.shifted(pose, shift)
        found = look(planes, view, start, NO_SLIDE)
        if self._judge.is_poor(found):
            found = self._nearby(planes, found, start, others)
        if self._judge.worth(found) < self._judge.bar_for_new_view:
            return None
        self._views = [self._views[0], *self._views[1:][2 - _MAX_VIEWS :], view]
        return found


def _first_sighting(planes: Planes, at: complex, unit: float) -> Sighting:
    """With the smallest template that pins the site down in both directions, or else the one that comes nearest."""
    fits = []
    for size in _TEMPLATE_SIZES:
        pose = np.array([[unit * size, 0, at.real], [0, unit * size, at.imag]])
        fits.append(replace(View.at(planes, pose).fit(planes, pose), pose=pose, likeness=1.0))
        if fits[-1].spread < _WELL_PLACED:
            break
    return Sighting.of(min(fits, key=lambda fit: fit.spread), NO_SLIDE)
