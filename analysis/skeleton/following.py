"""One pass through frames, gathering what the network and the flow say of each joint."""

import math
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from analysis.media.flow import Pyramid
from analysis.media.frame import Frame
from analysis.skeleton.carrying import Carrier
from analysis.skeleton.evidence import Evidence
from analysis.skeleton.joints import HIPS, JOINTS, Points
from analysis.skeleton.lookout import Lookout
from analysis.skeleton.network import Look, Networks

# The network looks again once a joint may be this many trunks from where the flow has it, within these intervals.
_STRAYED, _INTERVAL_S = 0.03, (0.09, 0.3)
# A look is taken in so many frames later, while the next ones are read. It is a count, so that runs repeat exactly.
_LAG = 5
# A point that the flow has carried this many trunks from a clear joint is put back on it.
_OFF_JOINT, _CLEAR_HEAT = 0.07, 0.3
# One that is this far off calls for a second look soon.
_SURPRISE = 0.25


@dataclass(frozen=True)
class _Asked:
    row: int
    time_s: float
    expected: Points
    look: Future[Look]


class SkeletonFollower:
    """Give it frames in order, forwards or backwards, and then call `finish`. Rows of `evidence` are in that order.

    `look` is the latest that was taken in, and None if that did not see the infant.
    """

    def __init__(self, networks: Networks) -> None:
        self.evidence, self.lookout = Evidence(len(JOINTS)), Lookout(networks)
        self._networks, self._asked = networks, deque[_Asked]()
        self.look: Look | None = None
        self._carrier: Carrier | None = None
        self._looked_s, self._strayed, self._is_mirrored = math.inf, np.zeros(len(JOINTS)), False

    @property
    def places(self) -> Points | None:
        """Where the joints seem to be in the latest frame, before later frames have had their say."""
        return self._carrier.places if self._carrier else None

    def step(self, frame: Frame, picture: Pyramid) -> None:
        row = self.evidence.add_frame()
        if self._carrier:
            steps, errors = self._carrier.carry(picture)
            self.evidence.put_steps(row, steps, errors)
            self._strayed += errors
            self.lookout.move(steps[HIPS].mean())
        elif self.lookout.square:  # It has dozed.
            (look,) = self._networks.looks(frame.rgb(), [self.lookout.square])
            self._start(self.lookout.judge(look, frame.time_s), picture, row, frame.time_s)
        self._take_in(row - _LAG)
        since_s, lookout = abs(frame.time_s - self._looked_s), self.lookout
        is_calm = bool(self._strayed.max() < _STRAYED * lookout.trunk)
        if lookout.is_search_due(frame.time_s):
            self._search(frame, picture, row)
        elif lookout.square and self._carrier and since_s >= _INTERVAL_S[is_calm]:
            self._is_mirrored = not self._is_mirrored
            asked = self._networks.ask(frame, lookout.square, mirrored=self._is_mirrored)
            self._asked.append(_Asked(row, frame.time_s, self._carrier.places, asked))
            self._looked_s, self._strayed[:] = frame.time_s, 0

    def doze(self) -> None:
        """Passes over a frame."""
        self._take_in(self.evidence.add_frame())
        self._carrier = None

    def finish(self) -> Evidence:
        self._take_in(len(self.evidence))
        return self.evidence

    def _search(self, frame: Frame, picture: Pyramid, row: int) -> None:
        self._take_in(row)
        self._start(self.lookout.search(frame.rgb(), frame.time_s), picture, row, frame.time_s)

    def _start(self, look: Look | None, picture: Pyramid, row: int, time_s: float) -> None:
        if look:
            self._carrier, self.look, self._looked_s = Carrier(picture, look.places, look.trunk), look, time_s
            self.evidence.start_afresh(row)
            self.evidence.put_look(row, look)

    def _take_in(self, last_row: int) -> None:
        while self._asked and self._asked[0].row <= last_row:
            asked = self._asked.popleft()
            look = self.lookout.judge(asked.look.result(), asked.time_s, asked.expected)
            self.evidence.put_look(asked.row, look)
            self.look = look
            if self.lookout.square is None:
                self._carrier = None
            elif look and self._carrier:
                off = look.places - asked.expected
                chosen = np.abs(off) > _OFF_JOINT * look.trunk * np.where(look.heat > _CLEAR_HEAT, 1, 3)
                if chosen.any():
                    self._strayed[np.abs(off) > _SURPRISE * look.trunk] = math.inf
                    self._carrier.put(chosen, (self._carrier.places + off)[chosen])
                    for later in self._asked:
                        later.expected[chosen] += off[chosen]
