import numpy as np
import pytest

from analysis.skeleton.joining import beside_jumps, join


def evidence(rng, count=300):
    """A wandering path, noisy fixes of every third frame, and fine steps that drift."""
    path = np.cumsum(rng.normal(0, 1, (count, 2)) @ (1, 1j))
    fixes, errors = path + rng.normal(0, 3, (count, 2)) @ (1, 1j), np.where(np.arange(count) % 3, np.inf, 4.0)
    steps = np.diff(path, prepend=0) + rng.normal(0.02, 0.05, (count, 2)) @ (1, 1j)
    return path, fixes, errors, steps, np.full(count, 0.15)


@pytest.mark.parametrize("seed", range(5))
def test_the_path_has_the_shape_of_the_steps_and_the_place_of_the_fixes_despite_wild_ones(seed):
    path, fixes, errors, steps, step_errors = evidence(rng := np.random.default_rng(seed))
    fixes[rng.choice(300, 20)] += 60
    found = join(fixes, errors, steps, step_errors, 100)
    assert np.abs(found - path).mean() < np.median(np.abs(fixes - path)) / 2
    assert np.abs(np.diff(found - path)).max() < 0.3


def test_a_step_that_the_flow_missed_is_made_up_and_marked_as_a_jump():
    path, fixes, errors, steps, step_errors = evidence(np.random.default_rng(0))
    path[150:] += 40
    fixes[150:] += 40
    step_errors[150] = 0.5
    found = join(fixes, errors, steps, step_errors, 100)
    assert np.abs(np.delete(found - path, np.s_[147:151])).max() < 4
    assert {149, 150} <= set(np.flatnonzero(beside_jumps(found, steps, 100))) <= set(range(147, 151))


def test_exact_evidence_is_returned_as_it_is_and_none_gives_no_path():
    rng = np.random.default_rng(1)
    for count in range(1, 40):
        path, errors = rng.normal(0, 50, (count, 2)) @ (1, 1j), np.where(rng.random(count) < 0.3, 2.0, np.inf)
        found = join(path, errors, np.diff(path, prepend=0), rng.uniform(0.01, 9, count), 100)
        assert found == pytest.approx(path) if np.isfinite(errors).any() else np.isnan(found).all()
