"""How the joints move: for each limb, the turn of its two joints from rest, in radians, at each time."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analysis.plots import LIMBS
from analysis.result import Episode
from analysis.synthetic.waveforms import PULL_S, beat_onsets, brisk, clonic, reach, twitches

Movement = Literal[
    "rhythmic",
    "jerks",
    "ordinary",
    "still",
    "clonic",
    "two_rhythms",
    "in_step",
    "in_turn",
    "close_jerks",
    "startles",
    "brisk",
    "reaches",
]
Signal = NDArray[np.float64]

_FIDGET = {"rhythmic": 0.05, "jerks": 0.04, "ordinary": 0.22, "still": 0.0}
_USUAL_FIDGET = 0.03
_BEAT, _JERK, _REACH = (0.07, 0.24), (-0.2, 0.42), (-0.3, 0.5)
_JERK_RISE_S = 0.09
_JERK_SPACING_S, _JERK_S = 3.0, 0.4
_CLOSE_JERKS = 5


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
    slowing: float = 0.0,
) -> dict[str, Signal]:
    """(times, 2) for each limb: shoulder and elbow, or hip and knee. `InfantScene` says what each movement is.

    `strength` scales it, and `pace` hurries the stirring that goes on beneath it.
    """
    fidget = _FIDGET.get(movement, _USUAL_FIDGET)
    turns = {name: fidget * np.column_stack([wander(pace * times_s, rng) for _ in range(2)]) for name in LIMBS}
    for name, turn in _added_turns(movement, times_s, seconds, limb, rhythm_hz, slowing, rng).items():
        turns[name] += strength * turn
    return turns


def true_episodes(
    movement: Movement, seconds: float, *, limb: str, rhythm_hz: float, rng: np.random.Generator, slowing: float = 0.0
) -> list[Episode]:
    """Those of `joint_turns`, given a generator in the same state."""
    joint_turns("still", np.zeros(1), seconds, limb=limb, rhythm_hz=1, rng=rng)
    span_s = seconds / 6, 5 * seconds / 6
    if movement in ("jerks", "close_jerks", "startles"):
        onsets_s = _close_onsets(seconds, rng) if movement == "close_jerks" else _onsets(seconds, rng)
        return [Episode("jerk", limb, onset_s, onset_s + _JERK_S) for onset_s in onsets_s]
    if movement == "clonic":
        first_s, *others_s = beat_onsets(*span_s, rhythm_hz, rng, slowing=slowing).tolist()
        hz = len(others_s) / (others_s[-1] - first_s)
        return [Episode("rhythmic", limb, first_s, others_s[-1], hz, None, len(others_s), max(1 / hz / PULL_S - 1, 1))]
    rhythms = {limb: rhythm_hz} if movement in ("rhythmic", "two_rhythms", "in_step", "in_turn") else {}
    rhythms |= {_opposite(limb): 2 * rhythm_hz} if movement == "two_rhythms" else {}
    return [Episode("rhythmic", name, *span_s, hz) for name, hz in rhythms.items()]


def episode_spans(movement: Movement, seconds: float, rng: np.random.Generator) -> list[tuple[float, float]]:
    """When `joint_turns` beats or jerks, given a generator in the same state. Clonic beats are taken to be 2.5 Hz."""
    found = true_episodes(movement, seconds, limb=LIMBS[0], rhythm_hz=2.5, rng=rng)
    return [(each.start_s, each.end_s) for each in found]


def wander(times_s: Signal, rng: np.random.Generator) -> Signal:
    """Slow and irregular, and always between -1 and 1."""
    hz, phase = rng.uniform(0.08, 0.7, 5), rng.uniform(0, 2 * np.pi, 5)
    waves = np.sin(2 * np.pi * hz * times_s[:, None] + phase) / hz
    course: Signal = np.tanh(1.6 * waves.sum(axis=1) / np.sum(1 / hz))
    return course


def _added_turns(
    movement: Movement, times_s: Signal, seconds: float, limb: str, hz: float, slowing: float, rng: np.random.Generator
) -> dict[str, Signal]:
    match movement:
        case "rhythmic":
            return {limb: np.outer(_beats(times_s, seconds, hz), _BEAT)}
        case "two_rhythms":
            rhythms = {limb: hz, _opposite(limb): 2 * hz}
            return {name: np.outer(_beats(times_s, seconds, each), _BEAT) for name, each in rhythms.items()}
        case "in_step" | "in_turn":
            delays = {limb: 0, _fellow(limb): np.pi * (movement == "in_turn")}
            return {name: np.outer(_beats(times_s, seconds, hz, each), _BEAT) for name, each in delays.items()}
        case "clonic":
            onsets_s = beat_onsets(seconds / 6, 5 * seconds / 6, hz, rng, slowing=slowing)
            return {limb: np.outer(clonic(times_s, onsets_s), _BEAT)}
        case "jerks" | "startles":
            return dict.fromkeys(
                [limb] if movement == "jerks" else LIMBS, np.outer(_jerks(times_s, seconds, rng), _JERK)
            )
        case "close_jerks":
            return {limb: np.outer(twitches(times_s, _close_onsets(seconds, rng)), _JERK)}
        case "brisk":
            return {name: 0.12 * np.column_stack([brisk(times_s, rng) for _ in range(2)]) for name in LIMBS}
        case "reaches":
            ways = [
                (-1) ** n * reach(times_s, at_s, rng.uniform(0.4, 1)) for n, at_s in enumerate(_onsets(seconds, rng))
            ]
            return {limb: np.outer(np.sum(ways, axis=0), _REACH)}
    return {}


def _fellow(limb: str) -> str:
    side, end = limb.split("_")
    return f"{'left' if side == 'right' else 'right'}_{end}"


def _opposite(limb: str) -> str:
    side, end = _fellow(limb).split("_")
    return f"{side}_{'hand' if end == 'foot' else 'foot'}"


def _beats(times_s: Signal, seconds: float, hz: float, delay: float = 0.0) -> Signal:
    """A quick pull and a slower release, through the middle two thirds of the clip."""
    phase = 2 * np.pi * hz * times_s - delay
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


def _close_onsets(seconds: float, rng: np.random.Generator) -> Signal:
    onsets_s = seconds / 4 + np.cumsum(rng.uniform(0.7, 1.4, _CLOSE_JERKS)) - 0.7
    return np.asarray(onsets_s[onsets_s < seconds - 2 * _JERK_S])
