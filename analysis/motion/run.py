"""One pass over a video, measuring what moves."""

from array import array
from collections import deque
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from analysis.media.display import Pixels
from analysis.media.reading import one_opencv_thread, read_ahead
from analysis.media.video import Video
from analysis.motion.cells import CellWatch
from analysis.motion.change import Comparer, Small
from analysis.motion.kernels import moments
from analysis.motion.parameters import MotionParameters
from analysis.motion.sites import place_name, suggest_sites
from analysis.movement import features
from analysis.movement.body import Body
from analysis.movement.description import Movement
from analysis.movement.paths import EvenPath
from analysis.pipeline import Progress, Source
from analysis.region import Region
from analysis.result import Column, Episode, Result, Table, frame_columns
from analysis.signals.spans import merge, within
from analysis.time_range import pairs, share_done, starts_too_late

LAG_S = 1 / 15
"""A frame is compared with the one this much earlier, so that the strength does not depend on the frame rate."""
_ACTIVE_PERCENT = 0.05
_AT_ONCE = 16


class MotionRun:
    def __init__(self, source: Source, parameters: MotionParameters, progress: Progress) -> None:
        self._video = video = Video(source.path, source.frames)
        self._parameters, self._progress, self._excluded = parameters, progress, merge(pairs(parameters.excluded))
        whole = Region.model_construct(x=0, y=0, width=video.width, height=video.height)
        self._region = region = parameters.roi.clipped(video.width, video.height) if parameters.roi else whole
        self._body = Body.in_picture(parameters.body_length, region.width, region.height)
        self._comparer = Comparer(region.width, region.height)
        self._centres = self._grid(*self._comparer.cells)
        names = [place_name(x, y, video.width, video.height) for x, y in self._centres]
        self._pixel_size = np.divide((region.width, region.height), self._comparer.size)
        share = region.width * region.height / (video.width * video.height)
        self._watch = CellWatch(names, self._pixel_size, share, self._body, self._excluded)
        self._heat, self._heated = np.zeros([side // 2 for side in self._comparer.size[::-1]]), 0
        self._times_s, self._moments, self._first = array("d"), array("f"), 0

    def result(self) -> Result:
        self._read()
        table, episodes, watch = self._table(), self._watch.episodes(), self._watch
        sites = suggest_sites(self._video, self._region, self._centres, watch.activity, watch.best_s, self._body.length)
        summary = {
            "width": self._video.width,
            "height": self._video.height,
            "frames": len(table),
            "start_s": self._times_s[0],
            "end_s": self._times_s[-1],
            "excluded": self._excluded,
            "region": self._region.model_dump(),
            "suggested_sites": sites,
        }
        result = Result(summary, (table, self._heat_table()), warnings=tuple(self._video.warnings))
        return self._describe(table, episodes).added_to(result)

    def _read(self) -> None:
        video, recent = self._video, deque[tuple[float, Small]]()
        span_s = self._parameters.start_s, self._parameters.end_s
        frames = video.read_between(*span_s)
        reduced = (
            (each.index, each.time_s, self._comparer.reduce(self._region.crop(each.yuv())[0])) for each in frames
        )
        # The work on a frame is so little that handing each to another thread would cost as much again.
        with one_opencv_thread(), closing(read_ahead(iter(lambda: list(islice(reduced, _AT_ONCE)), []))) as batches:
            for index, time_s, picture in chain.from_iterable(batches):
                self._progress(share_done(time_s, *span_s, video.estimated_duration_s))
                self._first = index - len(self._times_s)
                self._times_s.append(time_s)
                while len(recent) > 1 and abs(time_s - recent[1][0] - LAG_S) < abs(time_s - recent[0][0] - LAG_S):
                    recent.popleft()
                if recent and time_s - recent[0][0] > 0.7 * LAG_S:
                    mask, sums = self._comparer.compare(recent[0][1], picture)
                    self._watch.add(time_s, time_s - recent[0][0], sums)
                    self._measure(time_s, mask)
                else:
                    self._moments.extend([np.nan] * 4)
                recent.append((time_s, picture))
        if not self._times_s:
            raise starts_too_late(self._parameters.start_s)

    def _measure(self, time_s: float, mask: Pixels) -> None:
        is_counted = not any(start <= time_s < end for start, end in self._excluded)
        self._heated += is_counted
        self._moments.extend(moments(mask, self._parameters.midline == "vertical", self._heat, int(is_counted)))

    def _table(self) -> Table:
        times_s, (area, sum_x, sum_y, half) = (
            np.frombuffer(self._times_s),
            np.frombuffer(self._moments, np.float32).reshape(-1, 4).T,
        )
        divisor, percent = np.where(area > 0, area, np.float32("nan")), 25 / self._heat.size
        x = (sum_x / divisor + 0.5) * float(self._pixel_size[0]) - 0.5 + self._region.x
        y = (sum_y / divisor + 0.5) * float(self._pixel_size[1]) - 0.5 + self._region.y
        columns = (
            *frame_columns(self._first + np.arange(len(times_s)), times_s),
            Column("strength", area * percent, "%", "Share of the picture or region that moves"),
            Column("centroid_x", x, "px", "Centre of what moves, from the left", decimals=1),
            Column("centroid_y", y, "px", "Centre of what moves, from the top", decimals=1),
            Column("strength_first_half", half * percent, "%", "The part of the strength in the left or upper half"),
            Column(
                "excluded", within(times_s, self._excluded).astype(np.uint8), "", "1 where measures leave the frame out"
            ),
        )
        return Table("motion", columns)

    def _heat_table(self) -> Table:
        (rows, columns), share = self._heat.shape, 100 * self._heat.ravel() / max(self._heated, 1)
        x, y = self._grid(columns, rows).T
        places = Column("x", x, "px", "From the left", decimals=1), Column("y", y, "px", "From the top", decimals=1)
        return Table(
            "heat", (*places, Column("moving", share, "%", "Share of the time in which this spot moves", decimals=1))
        )

    def _grid(self, columns: int, rows: int) -> Any:
        """The centres of that many equal parts of the region, row by row."""
        region, places = self._region, np.indices((rows, columns))[::-1].reshape(2, -1).T
        return (places + 0.5) * (region.width / columns, region.height / rows) + (region.x - 0.5, region.y - 0.5)

    def _describe(self, table: Table, episodes: list[Episode]) -> Movement:
        strength, half, x, y = (
            np.where(table["excluded"], np.float32("nan"), table[name])
            for name in ("strength", "strength_first_half", "centroid_x", "centroid_y")
        )
        active = features.of_known(np.where(np.isnan(strength), np.nan, 100.0 * (strength > _ACTIVE_PERCENT)), np.mean)
        centroid = EvenPath.of(table["time_s"], np.column_stack([x, y]))
        measured_s = active.share * len(centroid.places) / centroid.rate_hz
        overall = {
            **features.path_features(self._steady_path(), self._body),
            "centroid_variability": features.variability(centroid.places),
            "active_share": active,
            "left_right_correlation": features.correlation(half, strength - half, _ACTIVE_PERCENT),
            "strength_mean": features.of_known(strength, np.mean),
            "strength_sd": features.of_known(strength, np.std),
            **features.episode_features(episodes, measured_s, active.share),
        }
        return Movement(self._body, episodes, overall, {}, measured_s)

    def _steady_path(self) -> EvenPath:
        """Where the centroid would go if it did not leap whenever a limb starts or stops."""
        flow = self._watch.flow()
        if not len(flow):
            return EvenPath(0, 1, np.full((1, 2), np.nan))
        even = EvenPath.of(flow[:, 0], flow[:, 1:])
        return replace(even, places=np.nancumsum(even.places, 0) / even.rate_hz + 0 * even.places)
