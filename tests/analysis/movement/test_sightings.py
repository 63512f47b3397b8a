"""One movement is one episode, however many sites show it and whatever measured them."""

import numpy as np
import pytest

from analysis.movement.body import Body
from analysis.movement.description import describe_paths
from analysis.movement.episodes import merged
from analysis.movement.paths import EvenPath
from analysis.result import Episode
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.markers import MarkerScene
from analysis.synthetic.waveforms import beat_onsets, brisk, clonic, twitches
from tests.support.movement import is_match

TIMES = np.arange(600) / 30
JERK = 30 * twitches(TIMES, [10])


def sine(hz, size=10):
    return size * np.sin(2 * np.pi * hz * TIMES)


def describe(**sites):
    """Each site is (how far down the body it lies in mm, its movement across it)."""
    paths = [(name, EvenPath(0, 30, np.column_stack([x, y + 0 * x]))) for name, (y, x) in sites.items()]
    return describe_paths(paths, Body(500, "mm"))


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize(
    "movement", ["two_rhythms", "startles", "clonic", "close_jerks", "in_turn", "reaches", "brisk"]
)
def test_hands_and_feet_in_a_picture_and_sixteen_markers_in_space_give_the_same_episodes(movement, axes):
    scene = InfantScene(movement=movement, seconds=12, rhythm_hz=2, seed=5)
    in_space = MarkerScene(movement=movement, story_s=12, rhythm_hz=2, seed=5).truth(scene.times_s)
    places = in_space if axes == 3 else {name: xy[:, :2] for name, xy in scene.truth().items()}
    paths = [(name, EvenPath.of(scene.times_s, each)) for name, each in places.items()]
    found = sorted(describe_paths(paths, Body(500, "mm")).episodes, key=lambda each: round(each.frequency_hz or 0))
    assert all(is_match(each, true) for each, true in zip(found, scene.episodes(), strict=True))


def test_a_startle_is_one_jerk_that_lists_its_sites_and_counts_at_each():
    movement = describe(hand=(0, JERK / 2), foot=(300, 30 * twitches(TIMES, [10.1])), nose=(-100, 0 * TIMES))
    assert [(each.site, each.sites) for each in movement.episodes] == [("foot", ("foot", "hand"))]
    assert [found["jerk_count"].value for found in (movement.overall, *movement.sites.values())] == [1, 1, 1, 0]


@pytest.mark.parametrize(("apart_mm", "hz", "count"), [(60, 4, 1), (300, 4, 2), (300, 2.2, 2), (300, 2, 1), (60, 3, 2)])
def test_runs_are_one_at_one_pace_or_nearby_at_a_multiple_of_it(apart_mm, hz, count):
    assert len(describe(hand=(0, sine(2)), other=(apart_mm, sine(hz, 5))).episodes) == count


def test_a_slowing_run_that_passes_from_hand_to_foot_has_each_beat_once():
    onsets = beat_onsets(2, 18, 3, np.random.default_rng(0), slowing=0.5)
    (run,) = describe(hand=(0, 12 * clonic(TIMES, onsets[:24])), foot=(300, 8 * clonic(TIMES, onsets[14:]))).episodes
    assert (run.site, run.beats, run.end_s) == ("hand", len(onsets) - 1, pytest.approx(onsets[-1], abs=0.3))


@pytest.mark.parametrize("other", [sine(2.5, 15), 25 * brisk(TIMES, np.random.default_rng(0))], ids=["run", "waving"])
@pytest.mark.parametrize(("apart_mm", "jerks"), [(60, 0), (300, 1)])
def test_a_jerk_counts_unless_its_own_limb_is_on_the_move(other, apart_mm, jerks):
    assert describe(elbow=(0, JERK), other=(apart_mm, other)).overall["jerk_count"].value == jerks


def test_stored_episodes_without_places_or_beats_can_be_merged():
    found = merged([Episode("rhythmic", "a", 0, 8, 2.0, 3), Episode("rhythmic", "b", 4, 12, 2.02, 5)])
    assert found == [Episode("rhythmic", "b", 0, 12, 2.02, 5, sites=("b", "a"))]
