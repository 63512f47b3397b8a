"""One run of tracking: planning it, keeping what an earlier version found, and reading the frames for the rest."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain

from analysis.media.frame_table import TICKS_PER_SECOND
from analysis.media.overlays import open_masked, with_masks
from analysis.media.reading import one_opencv_thread, read_ahead, read_backwards
from analysis.media.recorder import RecorderWatch
from analysis.media.video import Frame
from analysis.movement.body import TRUNKS, Body
from analysis.movement.camera import CameraPath
from analysis.movement.timing import Timing
from analysis.pipeline import Earlier, Progress, Source
from analysis.result import Result
from analysis.signals.spans import merge
from analysis.time_range import starts_too_late
from analysis.tracking.following import follow_legs
from analysis.tracking.outcome import movement_of, tracks_result
from analysis.tracking.parameters import TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.plan import Leg, Plan, make_plan
from analysis.tracking.tracks import Loss, Tracks
from analysis.tracking.watching import watched

_REVISABLE = {"corrections", "excluded", "capture_fps"}


class TrackingRun:
    def __init__(self, source: Source, parameters: TrackParameters, progress: Progress) -> None:
        self._video, self._overlays = open_masked(source, parameters.masks, parameters.start_s)
        self._parameters, self._progress, self._recorder = parameters, progress, RecorderWatch()
        self._timing: Timing | None = None
        self._names = tuple(site.name for site in parameters.sites)
        self._plain_spots: list[tuple[str, float]] = []
        self._frames_done, self._frames_due = 0, 1.0
        timed = parameters.corrections or any(site.time_s is not None for site in parameters.sites)
        self._plan, self._tracks = (
            self._with_frame_table(source.earlier) if timed or source.frames else self._in_one_pass()
        )

    def result(self) -> Result:
        parameters, video = self._parameters, self._video
        body = Body.in_picture(parameters.body_length, video.width, video.height)
        if self._tracks.trunk and not body.is_given:  # It sets the thresholds. Features stay in px unless it is given.
            body = Body(TRUNKS * self._tracks.trunk, "px")
        self._tracks.timing = self._timing or Timing.found(self._recorder.faults(), self._tracks.times_s)
        result = tracks_result(
            video, self._tracks, body, parameters, parameters.method, self._plan.hidden, set(self._plain_spots)
        )
        self._progress(1.0)
        return movement_of(result, body).added_to(with_masks(result, parameters.masks, self._overlays))

    def _in_one_pass(self) -> tuple[Plan, Tracks]:
        """With every site at the start, nothing need be known of the video beforehand."""
        start_s, end_s = self._parameters.start_s, self._parameters.end_s
        frames = self._video.read_between(start_s, end_s)
        first = next(frames, None)
        if first is None:
            raise starts_too_late(self._parameters.start_s)
        plan = make_plan(self._parameters, range(first.index, sys.maxsize), lambda _: first.index)
        length_s = self._video.estimated_duration_s or float("inf")
        self._frames_due = self._video.estimated_frames * (min(end_s or length_s, length_s) - start_s) / length_s
        self._follow(chain([first], frames), plan.legs, tracks := Tracks(self._names, first.index))
        return plan, tracks

    def _with_frame_table(self, earlier: Earlier | None) -> tuple[Plan, Tracks]:
        table, start_s, end_s = self._video.frame_table(lambda _: self._progress(0)), *self._time_range()
        if start_s >= table.duration_s:
            raise starts_too_late(self._parameters.start_s)
        first = table.index_at(start_s)
        frames = range(first, max(int(table.times_s.searchsorted(end_s - 0.5 / TICKS_PER_SECOND)), first + 1))

        def plan_for(parameters: TrackParameters) -> Plan:
            return make_plan(parameters, frames, lambda at: table.index_at(at) if at < table.duration_s else len(table))

        plan, tracks = plan_for(self._parameters), Tracks(self._names, first, table.times_s[first : frames.stop])
        legs = plan.legs
        if (
            earlier
            and isinstance(before := earlier.parameters, TrackParameters)
            and self._revises(before, earlier.result)
        ):
            legs = self._keep(earlier.result, plan_for(before), plan, tracks)
        for step in (-1, 1):
            self._frames_due += sum(high - low for low, high in _stretches(legs, step))
        for step in (-1, 1):
            due = [leg for leg in legs if leg.frames.step == step]
            if step > 0:  # A correction overrides what the way back found.
                for leg in due:
                    tracks.clear(leg.site, leg.frames)
            for low, high in _stretches(legs, step):
                read = self._video.read(low, high) if step > 0 else read_backwards(self._video, high - 1, low - 1)
                self._follow(read, due, tracks)
        return plan, tracks

    def _revises(self, before: TrackParameters, earlier: Result) -> bool:
        """Whether the parameters only add corrections to those, or change what is measured on the same tracks."""
        if "camera_moved" not in earlier.summary:  # Format 1 did not measure the camera.
            return False
        same = before.model_dump(exclude=_REVISABLE) == self._parameters.model_dump(exclude=_REVISABLE)
        return same and self._parameters.corrections[: len(before.corrections)] == before.corrections

    def _keep(self, earlier: Result, before: Plan, plan: Plan, tracks: Tracks) -> list[Leg]:
        """Copies the legs that the earlier run has followed already, and returns the others."""
        kept = [leg for leg in plan.legs if any(leg.is_part_of(old) for old in before.legs)]
        for leg in kept:
            tracks.copy(leg.site, leg.frames, earlier.table("tracks"))
        tracks.camera, tracks.trunk = CameraPath.of(earlier, tracks.first), earlier.summary.get("trunk_px") or 0.0
        self._timing = Timing.of(earlier)
        for number, site in enumerate(earlier.summary["sites"]):
            self._plain_spots += [(site["name"], time_s) for time_s in site["plain_at_s"]]
            last = tracks.first + len(tracks) - 1
            if site["lost_because"] and any(leg.site == number and leg.frames[-1] == last for leg in kept):
                tracks.losses[site["name"]] = Loss(site["lost_at_s"], site["lost_because"])
        return [leg for leg in plan.legs if leg not in kept]

    def _follow(self, frames: Iterable[Frame], legs: Sequence[Leg], tracks: Tracks) -> None:
        with one_opencv_thread(), closing(read_ahead(watched(frames, tracks.camera, self._recorder))) as pictures:
            self._plain_spots += follow_legs(self._counted(pictures), legs, self._parameters, tracks)

    def _counted(self, pictures: Iterable[tuple[int, float, Picture]]) -> Iterator[tuple[int, float, Picture]]:
        for picture in pictures:
            self._progress(min(self._frames_done / self._frames_due, 1.0) if self._frames_due > 0 else 0.0)
            self._frames_done += 1
            yield picture

    def _time_range(self) -> tuple[float, float]:
        return self._parameters.start_s, self._parameters.end_s or float("inf")


def _stretches(legs: Sequence[Leg], step: int) -> list[tuple[int, int]]:
    """The frames that the legs of one direction need, as (first, after the last)."""
    ends = [sorted((leg.frames[0], leg.frames[-1])) for leg in legs if leg.frames.step == step]
    return [(int(low), int(high)) for low, high in merge((low, high + 1) for low, high in ends)]
