"""Episodes on varied clips, and the cost of whole-frame motion and of segmentation."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np

from analysis.movement.body import Body
from analysis.movement.episodes import path_episodes
from analysis.movement.paths import EvenPath
from analysis.plots import LIMBS
from analysis.synthetic.infant import InfantScene
from analysis.synthetic.scene import SKINS
from analysis.synthetic.waveforms import brisk
from tests.benchmarks.measuring import DECODE, NEOWEB, best_of, looped, print_table
from tests.support.movement import episodes_of, is_match

WITH_EPISODES = ("rhythmic", "clonic", "two_rhythms", "jerks", "close_jerks", "startles")
CLASSES = (*WITH_EPISODES, "ordinary", "brisk", "reaches", "still", "handling")
CLIPS, SOURCES = 6 * len(CLASSES), ("track", "motion")
BRISK_HOURS = 2


def run(folder, seed):
    print_table("Cost at 640 × 480", ["Run", "Seconds", "Peak MB"], _costs(folder, seed))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        judged = list(pool.map(partial(judge, folder, seed), range(CLIPS)))
    header = [
        "Source",
        "Runs found",
        "Jerks found",
        "Sensitivity",
        "Clips with nothing flagged",
        "Specificity",
        "Extra",
    ]
    print_table(f"Episodes in {CLIPS} synthetic clips", header, summarise(judged))
    print_table("By movement", ["Movement", *(f"`{source}`: found, false" for source in SOURCES)], by_class(judged))
    print_table(
        f"In {BRISK_HOURS} hours of a brisk path with no rhythm", ["Up to Hz", "Runs", "Jerks"], by_chance(seed)
    )


def varied_scene(seed, number):
    """The scene, and its compression."""
    rng, kind = np.random.default_rng([seed, number]), CLASSES[number % len(CLASSES)]
    width, height = [(320, 240), (480, 360), (640, 480), (640, 360), (360, 480), (960, 540)][rng.integers(6)]
    scene = InfantScene(
        movement=str(rng.choice(["still", "ordinary"])) if kind == "handling" else kind,
        seed=seed * 1000 + number,
        seconds=10,
        width=width,
        height=height,
        rate_hz=float(rng.choice([15, 20, 25, 30, 30, 50])),
        noise=rng.uniform(1, 4),
        skin=str(rng.choice(list(SKINS))),
        limb=str(rng.choice(LIMBS)),
        rhythm_hz=rng.uniform(1.2, 4),
        strength=rng.uniform(0.6, 1.4),
        pace=rng.uniform(0.7, 1.6),
        dimming=rng.choice([0, 0, 0.4]),
        passing_arm_s=rng.uniform(1, 5) * (kind == "handling"),
    )
    if kind == "clonic":
        scene = replace(scene, seconds=14, rhythm_hz=rng.uniform(1.1, 3), slowing=rng.choice([0, 0.4]))
    if kind == "two_rhythms":
        scene = replace(scene, rhythm_hz=rng.uniform(1.2, 2.5))
    return scene, int(rng.integers(18, 29))


def judge(folder, seed, number):
    """The true episodes, and for each source which of them it found and what else."""
    (scene, crf), path = varied_scene(seed, number), folder / f"{number}.mp4"
    if not path.exists():
        scene.write(path, crf=crf)
    truth, verdicts = scene.episodes(), {}
    for source in SOURCES:
        found = episodes_of(source, scene, path)
        hits = [any(is_match(each, true) for each in found) for true in truth]
        verdicts[source] = hits, [each for each in found if not any(is_match(each, true) for true in truth)]
    return truth, verdicts


def summarise(judged):
    for source in SOURCES:
        hits = [(true.kind, hit) for truth, found in judged for true, hit in zip(truth, found[source][0], strict=True)]
        runs, jerks = ([hit for kind, hit in hits if kind == wanted] for wanted in ("rhythmic", "jerk"))
        clean = [not found[source][1] for truth, found in judged if not truth]
        extra = sum(len(found[source][1]) for truth, found in judged if truth)
        counts = [f"{sum(each)} of {len(each)}" for each in (runs, jerks, clean)]
        yield f"`{source}`", *counts[:2], f"{np.mean(runs + jerks):.1%}", counts[2], f"{np.mean(clean):.1%}", extra


def by_class(judged):
    for first, kind in enumerate(CLASSES):
        cells = []
        for source in SOURCES:
            verdicts = [found[source] for _, found in judged[first :: len(CLASSES)]]
            hits, false = [hit for hits, _ in verdicts for hit in hits], sum(len(extra) for _, extra in verdicts)
            cells.append(f"{sum(hits)} of {len(hits)}, {false}" if hits else f"–, {false}")
        yield f"`{kind}`", *cells


def by_chance(seed):
    rng, times_s = np.random.default_rng(seed), np.arange(600 * 30) / 30
    for top_hz in (1, 1.5, 3):
        paths = (EvenPath(0, 30, np.outer(brisk(times_s, rng, top_hz), [5, 0])) for _ in range(6 * BRISK_HOURS))
        kinds = [each.kind for path in paths for each in path_episodes("hand", path, Body(500, "mm"))]
        yield top_hz, kinds.count("rhythmic"), kinds.count("jerk")


def _costs(folder, seed):
    scene, out = InfantScene(seconds=10, seed=seed), ("--out", folder / "out", "--overwrite")
    for minutes in (3, 30):
        path = looped(scene, folder / "long.mp4", 60 * minutes)
        yield f"Decoding {minutes} minutes", *best_of([*DECODE, path])
        yield f"`motion`, {minutes} minutes", *best_of([*NEOWEB, "analyze", "motion", path, *out])
    yield "`segment`, 600 frames", *best_of([*NEOWEB, "analyze", "segment", path, "--end-s", 20, *out])
