"""A path on even samples, with its derivatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals.derivatives import rates_of_change
from analysis.signals.sampling import resample
from analysis.signals.spans import runs


@dataclass(frozen=True)
class EvenPath:
    """`places` is (n, axes), and NaN where the position is not known."""

    start_s: float
    rate_hz: float
    places: NDArray[np.float64]

    @classmethod
    def of(cls, times_s: NDArray[np.float64], places: NDArray[Any]) -> "EvenPath":
        """Paths made from the same `times_s` have the same samples."""
        axes = [resample(times_s, values) for values in places.T]
        known = [each for each in axes if each]
        if len(known) < len(axes):
            grid = resample(times_s, times_s)
            return cls(
                float(times_s[0]),
                grid.rate_hz if grid else 1.0,
                np.full((len(grid.values) if grid else 1, len(axes)), np.nan),
            )
        values = np.column_stack([np.where(each.present, each.values, np.nan) for each in known])
        return cls(known[0].start_s, known[0].rate_hz, values)

    @cached_property
    def rates(self) -> NDArray[np.float32]:
        """(3, n, axes): velocity, acceleration and jerk, in the same band at any frame rate that has it."""
        found = np.full((3, *self.places.shape), np.nan, np.float32)
        for first, stop in runs(~np.isnan(self.places.sum(1))):
            found[:, first:stop] = rates_of_change(self.places[first:stop], self.rate_hz)
        return found

    @cached_property
    def speed(self) -> NDArray[np.float32]:
        return np.asarray(np.linalg.norm(self.rates[0], axis=1))
