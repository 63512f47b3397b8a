"""A magnification as a result: its summary and tables, in real frequencies."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from analysis.filming import unmeasured_table
from analysis.magnification.gaps import Gaps
from analysis.magnification.levels import Levels, Spans
from analysis.magnification.parameters import MagnifyParameters
from analysis.magnification.rhythm import Finding, Rhythm
from analysis.magnification.settings import Settings, band_about
from analysis.media.video import Video
from analysis.movement.timing import Timing
from analysis.result import Column, Episode, Result, Table
from analysis.signals.rate import pauses_of
from analysis.signals.spans import merge
from analysis.time_range import pairs


@dataclass(frozen=True)
class Outcome:
    """`speed_up` is how many times faster than the video the scene really ran."""

    parameters: MagnifyParameters
    levels: Levels
    gross: Spans
    finding: Finding
    settings: Settings
    speed_up: float
    gaps: Gaps = field(default_factory=Gaps)

    def result(self, video: Video, space_time: dict[str, Any], files: dict[str, Path]) -> Result:
        rhythm, settings, times_s = self.finding.rhythm, self.settings, self.levels.measured.times_s
        pauses, doubtful = self._pauses(rhythm) if rhythm else ([], [])
        nyquist_hz = self.levels.rate_hz / 2
        summary = {
            "mode": settings.mode,
            "width": video.width,
            "height": video.height,
            "frames": len(times_s),
            "start_s": float(times_s[0]),
            "end_s": float(times_s[-1]),
            "speed_up": self.speed_up,
            "set_aside": self._set_aside(),
            "region": self.levels.measured.grid.region.model_dump(),
            "excluded": merge(pairs(self.parameters.excluded)),
            "frequency_hz": self._real(rhythm.hz) if rhythm else None,
            "absent_because": self.finding.absent_because,
            "candidates_hz": [self._real(hz) for hz in self.finding.candidates_hz],
            "candidate_bands_hz": [
                list(map(self._real, band_about(hz, nyquist_hz))) for hz in self.finding.candidates_hz
            ],
            "band_hz": list(map(self._real, settings.band_hz)),
            "filter": settings.filter,
            "alpha": round(settings.alpha, 1),
            "cutoff_wavelength_px": round(settings.cutoff_px, 1),
            "rendering": settings.rendering,
            "chroma_attenuation": settings.chroma,
            **self._rate_figures(rhythm),
            "pause_s": self.parameters.pause_s,
            "pauses": pauses,
            "pauses_or_stalls": doubtful,
            "slice": space_time,
        }
        by_kind = {"movement": self.gross, "pause": pauses, "pause_or_stall": doubtful}
        stretches = sorted((*span, kind) for kind, spans in by_kind.items() for span in spans)
        tables = (
            *(self._signal_tables(rhythm) if rhythm else ()),
            _stretches_table(stretches),
            unmeasured_table(self.gaps.by_reason),
        )
        episodes = tuple(Episode("pause", None, start, end) for start, end in pauses)
        warnings = (
            *video.warnings,
            *_doubts(doubtful),
            *self._warnings(),
            *map(_in_words, summary["set_aside"]),
            *self.gaps.warnings,
        )
        timing = Timing(stalls=self.gaps.stalls, slow_motion=self.speed_up)
        return timing.added_to(Result(summary, tables, episodes, warnings, files), 0, times_s)

    def _pauses(self, rhythm: Rhythm) -> tuple[Spans, Spans]:
        """Those that are pauses, and those that cannot be told from a stall."""
        least_s, seen_s = self.parameters.pause_s * self.speed_up, rhythm.rates.times_s[np.isfinite(rhythm.rates.hz)]
        found = pauses_of(rhythm.wave, rhythm.rates, rhythm.hz, least_s)
        found = [pause for pause in found if self.gaps.shares_view(pause, seen_s)]
        doubtful = [pause for pause in found if self.gaps.is_doubtful(pause, least_s)]
        return [pause for pause in found if pause not in doubtful], doubtful

    def _set_aside(self) -> list[dict[str, Any]]:
        """What the camera and the light did that could have passed for a rhythm."""
        aside: list[dict[str, Any]] = [{"cause": "camera", "hz": self._real(hz)} for hz in self.finding.camera_hz[:1]]
        if flickers := self.finding.flickers:
            hz, amplitude = max(
                (line for each in flickers for line in each.lines), key=lambda line: line[1], default=(0, 0)
            )
            depth = max(amplitude, *(each.depth for each in flickers))
            is_steady = amplitude > depth / 2
            aside.append({"cause": "light", "hz": self._real(hz) if is_steady else None, "depth": round(depth, 5)})
        return aside

    def _real(self, hz: float) -> float:
        return float(f"{hz * self.speed_up:.4g}")

    def _rate_figures(self, rhythm: Rhythm | None) -> dict[str, Any]:
        if rhythm is None:
            return dict.fromkeys(("rate_per_min", "rate_range_per_min", "confidence", "covered_share", "amplitude"))
        rates, to_minutes = rhythm.rates, 60 * self.speed_up
        return {
            "rate_per_min": round(rhythm.hz * to_minutes, 1),
            "rate_range_per_min": np.round(np.nanpercentile(rates.hz, [5, 95]) * to_minutes, 1).tolist(),
            "confidence": round(float(np.median(rates.confidence[np.isfinite(rates.hz)])), 2),
            "covered_share": round(rates.covered, 3),
            "amplitude": round(rates.amplitude, 4),
        }

    def _signal_tables(self, rhythm: Rhythm) -> tuple[Table, ...]:
        wave, rates, unit = rhythm.wave, rhythm.rates, "px" if self.settings.mode == "motion" else "levels"
        values = np.where(wave.present, wave.values, np.nan).astype(np.float32)
        strength = np.mean([place.strength for place in rhythm.places], axis=0)
        rows, columns = np.indices(strength.shape)
        x, y = self.levels.measured.grid.centre(rows.ravel(), columns.ravel())
        waveform = (_times(wave.times_s), Column("value", values, unit, "The rhythm where it is strongest", decimals=4))
        rate = (
            _times(rates.times_s),
            Column("rate_per_min", rates.hz * 60 * self.speed_up, "/min", "Cycles a minute", decimals=1),
            Column(
                "confidence",
                rates.confidence,
                "",
                "The share of the waveform that a steady rhythm explains",
                decimals=2,
            ),
        )
        cells = (
            Column("x", x, "px", "The centre of the cell", decimals=1),
            Column("y", y, "px", "The centre of the cell", decimals=1),
            Column("amplitude", strength.ravel(), unit, "The rhythm's amplitude in the cell", decimals=4),
        )
        return Table("waveform", waveform), Table("rate", rate), Table("map", cells)

    def _warnings(self) -> list[str]:
        if because := self.finding.absent_because:
            return [
                f"There is no reliable rhythm: {because}. No rate is given, and what the magnified video shows may be "
                "noise. A region about the chest or face, or a stiller time range, can help."
            ]
        rhythm, (low, high) = self.finding.rhythm, self.settings.band_hz
        if rhythm and not low <= rhythm.hz <= high:
            return [f"The magnified band does not hold the rhythm that was found, at {self._real(rhythm.hz):g} Hz."]
        return []


def _doubts(doubtful: Spans) -> list[str]:
    return [
        f"The rhythm stops from {start:.1f} to {end:.1f} s"
        + (f", and {len(doubtful) - 1} more time{'s' * (len(doubtful) > 2)}," if doubtful[1:] else ",")
        + " while the whole picture stands still. That is either a pause or a stall of the recorder: this video is too "
        "strongly compressed to tell which."
        for start, end in doubtful[:1]
    ]


def _in_words(aside: dict[str, Any]) -> str:
    pace = f"{60 * aside['hz']:,.0f} times a minute" if aside["hz"] else "at no steady rate"
    if aside["cause"] == "camera":
        return (
            f"What repeats {pace} comes of the camera’s own movement, and was set aside: it is no breathing or pulse."
        )
    return (
        f"The light on the whole picture changes by about {100 * aside['depth']:.2g}%, {pace}, as with a rippling lamp "
        "or hunting exposure. The background shares that change, so it was set aside: it is no pulse or breathing."
    )


def _times(times_s: Any) -> Column:
    return Column("time_s", times_s, "s", "In the video's own time", decimals=6)


def _stretches_table(stretches: list[tuple[float, float, str]]) -> Table:
    start_s, end_s = np.array([each[:2] for each in stretches]).reshape(-1, 2).T
    kind = Column.of_text(
        "kind", [each[2] for each in stretches], "A pause, one that may be a stall, or gross movement"
    )
    return Table("stretches", (Column("start_s", start_s, "s"), Column("end_s", end_s, "s"), kind))
