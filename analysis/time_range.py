"""The parameters that say which part of a recording counts. Pipelines share them."""

from typing import Any, Self

from pydantic import model_validator

from analysis.pipeline import Parameters, parameter

MAX_EXCLUDED = 5000


class Span(Parameters):
    """A stretch of a recording. It holds its start but not its end."""

    start_s: float = parameter(title="Start", description="From the start of the recording.", unit="s", ge=0)
    end_s: float = parameter(title="End", description="From the start of the recording.", unit="s")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end_s <= self.start_s:
            raise ValueError("The end must come after the start.")
        return self

    def __str__(self) -> str:
        return f"{self.start_s:.2f} to {self.end_s:.2f}"


def excluded_parameter() -> Any:
    """For a field `excluded: tuple[Span, ...]`, which the site fills from the intervals that reviewers marked."""
    description = "A stretch that every measure leaves out, such as handling or patting."
    return parameter((), title="Excluded", description=description, unit="s", max_length=MAX_EXCLUDED)


def pairs(spans: tuple[Span, ...]) -> list[tuple[float, float]]:
    return [(span.start_s, span.end_s) for span in spans]
