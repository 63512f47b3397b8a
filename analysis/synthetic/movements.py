"""How the joints move: for each limb, the turn of its two joints from rest, in radians, at each time."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analysis.plots import LIMBS

Movement = Literal["rhythmic", "jerks", "ordinary", "still"]
Signal = NDArray[np.float64]

_FIDGET = {"rhythmic": 0.05, "jerks": 0.04, "ordinary": 0.22, "still": 0.0}
_JERK_RISE_S = 0.09
_JERK_SPACING_S = 3.0


def joint_turns(
    movement: Movement,
    times_s: Signal,
    seconds: float,
    *,
    limb: str,
    rhythm_hz: float,
    rng: np.random.Generator,
    strength: float = 1.0,
    pace: float = 1.0,
) -> dict[str, Signal]:
    """(times, 2) for each limb: shoulder and elbow, or hip and knee. A rhythm or jerks affect `limb` alone.

    `strength` scales those, and `pace` hurries all other movement.
    """
    turns = {
        name: _FIDGET[movement] * np.column_stack([wander(pace * times_s, rng) for _ in range(2)]) for name in LIMBS
    }
    if movement == "rhythmic":
        turns[limb] += strength * np.outer(_beats(times_s, seconds, rhythm_hz), (0.07, 0.24))
    if movement == "jerks":
        turns[limb] += strength * np.outer(_jerks(times_s, seconds, rng), (-0.2, 0.42))
    return turns


def episode_spans(movement: Movement, seconds: float, rng: np.random.Generator) -> list[tuple[float, float]]:
    """When `joint_turns` beats or jerks, given a generator in the same state."""
    joint_turns("still", np.zeros(1), seconds, limb=LIMBS[0], rhythm_hz=1, rng=rng)
    if movement == "jerks":
        return [(onset_s, onset_s + 0.4) for onset_s in _onsets(seconds, rng)]
    return [(seconds / 6, 5 * seconds / 6)] if movement == "rhythmic" else []


def wander(times_s: Signal, rng: np.random.Generator) -> Signal:
    """Slow and irregular, and always between -1 and 1."""
    hz, phase = rng.uniform(0.08, 0.7, 5), rng.uniform(0, 2 * np.pi, 5)
    waves = np.sin(2 * np.pi * hz * times_s[:, None] + phase) / hz
    course: Signal = np.tanh(1.6 * waves.sum(axis=1) / np.sum(1 / hz))
    return course


def _beats(times_s: Signal, seconds: float, hz: float) -> Signal:
    """A quick pull and a slower release, through the middle two thirds of the clip."""
    phase = 2 * np.pi * hz * times_s
    strength = np.clip((seconds / 3 - np.abs(times_s - seconds / 2)) * hz, 0, 1)
    beats: Signal = strength * (np.sin(phase) + 0.25 * np.sin(2 * phase))
    return beats


def _jerks(times_s: Signal, seconds: float, rng: np.random.Generator) -> Signal:
    """Single twitches, a few seconds apart, that peak at once and relax within about half a second."""
    jerks = np.zeros_like(times_s)
    for onset_s in _onsets(seconds, rng):
        since = np.maximum(times_s - onset_s, 0)
        jerks += rng.uniform(0.8, 1.2) * np.tanh((since / _JERK_RISE_S) ** 2 * 2) * np.exp(-((since / 0.35) ** 2))
    return jerks


def _onsets(seconds: float, rng: np.random.Generator) -> Signal:
    count = max(round(seconds / _JERK_SPACING_S), 1)
    return np.asarray((np.arange(count) + rng.uniform(0.25, 0.65, count)) * seconds / count)
