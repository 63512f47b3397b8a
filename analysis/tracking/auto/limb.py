"""The default method: the patch fit while it holds, the skeleton where there is one, and dense flow where not."""

import cmath
import math
from collections.abc import Sequence

from analysis.skeleton.joints import Points
from analysis.skeleton.network import Look
from analysis.tracking.auto.dense import DenseFlow
from analysis.tracking.auto.guide import Tie
from analysis.tracking.auto.settling import ASTRAY, CERTAIN, Trail, chance_near
from analysis.tracking.auto.sighting import Sighting
from analysis.tracking.auto.tracker import AutoTracker
from analysis.tracking.doubts import SURE
from analysis.tracking.picture import Picture
from analysis.tracking.tracker import Match

# A patch fit that is not sure counts only within so many trunks of the skeleton's place, or the flow's.
_AGREES = 0.1
# The skeleton guides a site while the heat of its joints is over this.
_GUIDING_HEAT = 0.35
# A site is steady if the patch fit has lately held for this share of the time. Only that is worth a costly search.
_STEADY_SHARE, _MEMORY_S = 0.3, 3.0
# One that has been held for this share keeps its shape. Before that may overrule a skeleton, it must be seen this long.
_RIGID_SHARE, _RIGID_AFTER_S = 0.85, 2.5
# How often a lost patch is sought, if it is not steady and if it is, and how often the flow tries the first look.
_SEEK_EVERY_S, _RECOGNISE_EVERY_S = (0.5, 0.15), 0.1
# In trunks.
_GUIDED_ERROR, _RECOGNISED_ERROR = 0.05, 0.04
# The network is not woken for a doubt as short as this.
_PATIENCE_S = 0.2
# The flow gives a site up once its error may have grown to this many trunks.
_GIVEN_UP = 0.6


class LimbTracker:
    """`trail` keeps the evidence of each frame, for `settle`. What `step` gives is only the best guess so far.

    `unit` is that of the patch fit's templates and `trunk` the length of the infant's, in px.
    """

    def __init__(self, picture: Picture, time_s: float, at: complex, unit: float, trunk: float, name: str = "") -> None:
        self.patch, self.trail = AutoTracker(picture.planes, time_s, at, unit), Trail(at, trunk)
        self.at, self._unsure_s, self._since_anchored = at, 0.0, 0
        self._name, self._trunk, self._dense = name, trunk, DenseFlow(picture, at, trunk)
        self._picture, self._time_s, self._sought_s, self._recognised_s = picture, time_s, time_s, time_s
        self._variance, self._held_share, self._weight = 0.0, 1.0, 0.1
        self._offset, self._direction, self._held_direction = 0j, 1 + 0j, 1 + 0j
        self._guide: complex | None = None

    @property
    def needs_guide(self) -> bool:
        return self.patch.is_hidden or self._unsure_s > _PATIENCE_S

    def see_skeleton(self, joints: Points | None, look: Look | None) -> None:
        """Tells it of the frame that it is about to step into, or of its first."""
        self._guide = None
        if joints is None or look is None:
            return
        if self.trail.tie is None and self._variance == 0:
            tie = Tie.of(self._name, self.at, joints, look.trunk)
            if tie and tie.mean(look.heat) > _GUIDING_HEAT:
                self.trail.tie, self._offset = tie, tie.offset(joints, self.at)
        if (tie := self.trail.tie) and tie.mean(look.heat) > _GUIDING_HEAT:
            self._guide, self._direction = tie.now(joints, self._offset)
            if self._variance == 0:
                self._held_direction = self._direction

    def step(self, picture: Picture, time_s: float, others: Sequence[AutoTracker]) -> Match | None:
        was_hidden, found = self.patch.is_hidden, self._sighting(picture, time_s, others)
        is_sure = found is not None and self._is_sure(found)
        step, error = self._flow(picture, is_needed=not is_sure and self._guide is None)
        expected = self.at + step if self._guide is None else self._guide
        if found and not is_sure and abs(found.position - expected) > _AGREES * self._trunk:
            found = None
            self.patch.let_go()
        self.at = found.position if found else expected
        if is_sure or self._guide is not None:
            self._variance = 0.0 if is_sure else (_GUIDED_ERROR * self._trunk) ** 2
        else:
            self._variance += (
                error**2 + (not picture.contains(self.at.real, self.at.imag)) * (_AGREES * self._trunk) ** 2
            )
            if found is None and abs(time_s - self._recognised_s) >= _RECOGNISE_EVERY_S:
                self._recognise(picture, time_s)
        fix = Match(self.at.real, self.at.imag, found.confidence) if found else None
        self.trail.add(fix, step, error, self._dense.most_confidence, is_rigid=self._is_rigid)
        self._note_anchor(found, was_hidden)
        self._note_holding(is_sure, abs(time_s - self._time_s))
        self._picture, self._time_s = picture, time_s
        if fix or self._is_given_up:
            return fix
        return Match(
            self.at.real,
            self.at.imag,
            min(float(chance_near(self._variance, self._trunk)), self._dense.most_confidence),
        )

    @property
    def _is_given_up(self) -> bool:
        return self._variance >= (_GIVEN_UP * self._trunk) ** 2

    def _flow(self, picture: Picture, *, is_needed: bool) -> tuple[complex, float]:
        if is_needed and not self._is_given_up:
            return self._dense.step(self._picture, picture, self.at)
        self._dense.rest()
        return 0j, math.inf

    def _note_anchor(self, found: Sighting | None, was_hidden: bool) -> None:
        """Views that were learnt on the way count only if they led back to the anchor."""
        self._since_anchored += 1
        if found and found.fit.view.generation == 0:
            if was_hidden or self.patch.disowned:
                self.trail.disown(self._since_anchored - 1)
            self._since_anchored = 0

    @property
    def _is_rigid(self) -> bool:
        return self._held_share > _RIGID_SHARE and (self.trail.tie is None or self._weight > _RIGID_AFTER_S)

    def _sighting(self, picture: Picture, time_s: float, others: Sequence[AutoTracker]) -> Sighting | None:
        is_steady, patch = self._held_share > _STEADY_SHARE, self.patch
        if not patch.is_hidden:
            return patch.step(picture.planes, time_s, others, is_thorough=is_steady)
        if not self._is_rigid and abs(time_s - self._sought_s) < _SEEK_EVERY_S[is_steady]:
            return None
        self._sought_s = time_s
        found = patch.step(picture.planes, time_s, others) if self._is_rigid or self._guide is None else None
        if found is None and self._guide is not None:
            turn = cmath.phase(self._direction * self._held_direction.conjugate())
            return patch.seek(picture.planes, time_s, self._guide, turn)
        return found

    def _is_sure(self, found: Sighting) -> bool:
        if found.confidence >= CERTAIN or self._guide is None:
            return found.confidence >= SURE
        return found.confidence >= SURE and abs(found.position - self._guide) < ASTRAY * self._trunk

    def _recognise(self, picture: Picture, time_s: float) -> None:
        self._recognised_s = time_s
        if (at := self._dense.recognise(picture, self.at)) is None or not picture.contains(at.real, at.imag):
            return
        self.at, self._variance = at, min(self._variance, (_RECOGNISED_ERROR * self._trunk) ** 2)
        self.trail.recognised(at, _RECOGNISED_ERROR * self._trunk)

    def _note_holding(self, is_sure: bool, elapsed_s: float) -> None:
        self._unsure_s = 0.0 if is_sure else self._unsure_s + elapsed_s
        self._weight = min(self._weight + elapsed_s, _MEMORY_S)
        self._held_share += min(elapsed_s / self._weight, 1) * (is_sure - self._held_share)
