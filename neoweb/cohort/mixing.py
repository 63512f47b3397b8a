"""What keeps the results of a cohort from being compared with one another."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import F, QuerySet

from analysis.movement.description import frame_rate_of
from analysis.movement.features import DEFINITIONS
from neoweb.results.models import StoredResult

BASIS_KEYS = ("definitions", "frame_rate_hz", "frames", "start_s", "end_s")
"""What `definitions_of` and `frame_rate_of` need of a summary."""
_SAME_RATE = 1.1


def definitions_of(summary: Mapping[str, Any]) -> int:
    return int(summary.get("definitions") or 1)


def mixing_warnings(results: QuerySet[StoredResult]) -> list[str]:
    """A sentence for each of frame rate, unit of length and version of the definitions in which the results differ."""
    wanted = {key: F(f"summary__{key}") for key in BASIS_KEYS}
    found = results.values(**wanted, unit=F("summary__features__centroid_variability__unit"))
    summaries, warnings = [each for each in found if each["unit"]], []
    rates = _rate_counts(rate for each in summaries if (rate := frame_rate_of(each)))
    if len(rates) > 1:
        warnings.append(
            f"Frame rates differ: {_counted(rates, 'at {:.3g} a second')}. A lower rate misses fast rhythms, and adds "
            "more of a tracker’s noise to acceleration and jerk."
        )
    if len(units := Counter(each["unit"] for each in summaries)) > 1:
        named = {"body lengths" if unit == "body" else unit: count for unit, count in units.items()}
        warnings.append(
            f"Units of length differ: {_counted(named, 'in {}')}. Give each a body length, and run it again."
        )
    if len(versions := Counter(map(definitions_of, summaries))) > 1:
        warnings.append(
            f"Features and episodes were defined in different ways: {_counted(versions, 'by version {}')}. "
            f"Run the older ones again to bring them to version {DEFINITIONS}."
        )
    return warnings


def _rate_counts(rates: Iterable[float]) -> dict[float, int]:
    """Rates as close as 29.97 and 30, or 24 and 25, count as the lowest of them."""
    counts: dict[float, int] = {}
    lowest = 0.0
    for rate in sorted(rates):
        lowest = rate if rate > _SAME_RATE * lowest else lowest
        counts[lowest] = counts.get(lowest, 0) + 1
    return counts


def _counted(counts: Mapping[Any, int], wording: str) -> str:
    parts = [f"{count:,} {wording.format(key)}" for key, count in sorted(counts.items())]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
