import numpy as np
import pytest

from analysis.signals.reduction import min_max


def signal(seed, gaps):
    rng = np.random.default_rng(seed)
    times, values = np.cumsum(rng.exponential(size=5000) ** 3 + 1e-3), rng.normal(size=5000)
    for start in rng.integers(5000, size=gaps):
        values[start : start + rng.choice([1, 2, 2000 // gaps + 1])] = np.nan
    return times, values


def gap_ends(times, values):
    changes = np.flatnonzero(np.diff(np.isnan(values)))
    return times[changes].tolist(), times[changes + 1].tolist()


def test_a_short_signal_is_returned_as_it_is():
    times, values = signal(0, 3)
    assert min_max(times, values, 2500)[1] is values


@pytest.mark.parametrize("gaps", [0, 10, 1000])
@pytest.mark.parametrize("seed", range(5))
def test_every_bucket_keeps_its_extremes_and_no_line_crosses_a_gap(seed, gaps):
    times, values = signal(seed, gaps)
    kept_times, kept = min_max(times, values, 40)
    indices = np.searchsorted(times, kept_times)
    assert np.array_equal(values[indices], kept, equal_nan=True)
    assert len(kept) <= 12 * 40
    bucket = np.minimum((times - times[0]) / np.ptp(times) * 40, 39).astype(int)
    for present in (values[(bucket == number) & ~np.isnan(values)] for number in range(40)):
        assert not len(present) or {present.min(), present.max()} <= set(kept)
    joined = ~np.isnan(kept[1:] + kept[:-1])
    assert not np.diff(np.cumsum(np.isnan(values))[indices])[joined].any()


@pytest.mark.parametrize("seed", range(5))
def test_gaps_keep_their_exact_ends(seed):
    times, values = signal(seed, 20)
    assert gap_ends(*min_max(times, values, 40)) == gap_ends(times, values)


@pytest.mark.parametrize("values", [np.full(100, np.nan), np.ones(100, np.uint8)])
def test_a_flat_or_absent_signal_keeps_its_span(values):
    times, kept = min_max(np.arange(100.0), values, 5)
    assert times[[0, -1]].tolist() == [0, 99]
    assert np.array_equal(kept, values[: len(kept)], equal_nan=True)
