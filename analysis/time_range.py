"""The parameters that say which part of a recording counts. Pipelines share them."""

import math
from typing import Any, Self

from pydantic import model_validator

from analysis.errors import InputError
from analysis.pipeline import Parameters, parameter

MAX_EXCLUDED = 5000


class RunsForwards(Parameters):
    """A base for parameters that declare `start_s` and `end_s`, wherever in their form those belong."""

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        check_range(vars(self)["start_s"], vars(self)["end_s"])
        return self


class Span(RunsForwards):
    """A stretch of a recording. It holds its start but not its end."""

    start_s: float = parameter(title="Start", description="From the start of the recording.", unit="s", ge=0)
    end_s: float = parameter(title="End", description="From the start of the recording.", unit="s")

    def __str__(self) -> str:
        return f"{self.start_s:.2f} to {self.end_s:.2f}"


def start_parameter(*, expert: bool = False) -> Any:
    return parameter(0.0, title="Start", description="In the video's own time.", unit="s", ge=0, expert=expert)


def end_parameter(*, expert: bool = False) -> Any:
    return parameter(None, title="End", description="Without it, at the end.", unit="s", gt=0, expert=expert)


def check_range(start_s: float, end_s: float | None) -> None:
    if end_s is not None and end_s <= start_s:
        raise ValueError("The end must come after the start.")


class TimeRange(RunsForwards):
    """A base for the parameters of a pipeline that reads a range from start to end."""

    start_s: float = start_parameter()
    end_s: float | None = end_parameter()

    def holds(self, time_s: float) -> bool:
        return self.start_s <= time_s + 1e-6 < (self.end_s or math.inf)


def share_done(time_s: float, start_s: float, end_s: float | None, duration_s: float) -> float:
    """For progress. `duration_s` is that of the recording, or 0 if it is not known."""
    length_s = min(end_s or math.inf, duration_s or math.inf) - start_s
    return min(max((time_s - start_s) / max(length_s, 1e-3), 0.0), 1.0)


def starts_too_late(start_s: float) -> InputError:
    return InputError(f"The recording ends before {start_s:g} s. Choose an earlier start.")


def describe_range(summary: dict[str, Any]) -> tuple[str, str]:
    """A fact from a summary's `start_s`, `end_s` and `excluded`."""
    start_s, end_s = summary["start_s"], summary["end_s"]
    left_out = sum(max(min(end, end_s) - max(start, start_s), 0) for start, end in summary["excluded"])
    return "Time range", f"{start_s:.2f} to {end_s:.2f} s" + f", of which {left_out:.2f} s is excluded" * (left_out > 0)


def excluded_parameter() -> Any:
    """For a field `excluded: tuple[Span, ...]`, which the site fills from the intervals that reviewers marked."""
    description = "A stretch that every measure leaves out, such as handling or patting."
    return parameter((), title="Excluded", description=description, unit="s", max_length=MAX_EXCLUDED)


def pairs(spans: tuple[Span, ...]) -> list[tuple[float, float]]:
    return [(span.start_s, span.end_s) for span in spans]
