"""The default trajectories. Points are first strung into pieces that are beyond doubt. The pieces are then joined all
at once, so that markers hidden together each find their own continuation."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from analysis.compiled import compiled
from analysis.multicam.markers.dots import Indices
from analysis.multicam.markers.matching import Cloud
from analysis.multicam.markers.trajectory import Trajectory, from_rows
from analysis.multicam.rig import Points

# A newborn's limb reaches about this speed, and over a longer time wanders no further than its length.
_TOP_SPEED_MM_S, _REACH_MM = 1500.0, 250.0
_WANDER_MM = 60.0
"""How far a hidden marker typically gets in a second."""
_NOISE_MM = 3.0
_NEIGHBOUR_MM = 45.0
_CANDIDATES = 60
# A piece that is this short, and that no third camera confirms, is believed only next to a longer one.
_SURE_S = 0.4
_FIXED_MM = 2.5


def keep_identities(cloud: Cloud, times_s: Points) -> list[Trajectory]:
    interval_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 1.0
    labels = _string(cloud, _NOISE_MM + _TOP_SPEED_MM_S * interval_s)
    order = np.argsort(labels, kind="stable")
    pieces = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []
    cameras, least = cloud.cameras, _SURE_S / interval_s
    # Short gaps first: what they join then carries its neighbours across the longer ones.
    for most_s in (0.15, 1.0, np.inf):
        pieces = _join(cloud, pieces, times_s, most_s)
        pieces = [rows for rows in pieces if (3 * cameras[rows] - 5).sum() >= least]
    # A chance match flickers, whereas a marker is at some time seen without a break.
    unbroken = min(least, len(times_s) / 2)
    return [
        each for each in from_rows(cloud, pieces) if max(run.stop - run.start for run in each.stretches()) >= unbroken
    ]


def split_fixed(trajectories: list[Trajectory]) -> tuple[list[Trajectory], list[Trajectory]]:
    """The markers, and the look-alikes: those that never move and, unlike the dots of a strip, have no neighbour."""
    centres = np.array([np.median(each.places, axis=0) for each in trajectories])
    markers: list[Trajectory] = []
    fixed: list[Trajectory] = []
    for each, centre in zip(trajectories, centres, strict=True):
        is_still = np.quantile(np.linalg.norm(each.places - centre, axis=1), 0.95) < _FIXED_MM
        near = np.flatnonzero(np.linalg.norm(centres - centre, axis=1) < _NEIGHBOUR_MM)
        is_alone = all(trajectories[other].colour == each.colour for other in near)
        (fixed if is_still and is_alone else markers).append(each)
    return markers, fixed


@compiled
def _string(cloud: Cloud, step_mm: float) -> Indices:
    """A label for each point. It continues one of the frame before if a camera saw the same dot in both, and the step
    fits the one before it."""
    labels, previous, old, new = np.arange(len(cloud.frames)), np.arange(len(cloud.frames)), 0, 0
    is_continued = np.zeros(len(labels), np.bool_)
    for row in range(len(labels)):
        if cloud.frames[row] != cloud.frames[new]:
            old, new = new if cloud.frames[row] == cloud.frames[new] + 1 else row, row
        for last in range(old, new):
            shared = ((cloud.chains[row] == cloud.chains[last]) & (cloud.chains[row] >= 0)).sum()
            if shared and not is_continued[last]:
                surprise = cloud.places[row] - 2 * cloud.places[last] + cloud.places[previous[last]]
                if np.sqrt((surprise**2).sum()) < (step_mm if shared > 1 else step_mm / 5):
                    labels[row], previous[row], is_continued[last] = labels[last], last, True
                    break
    return labels


def _join(cloud: Cloud, pieces: list[Indices], times_s: Points, most_s: float) -> list[Indices]:
    """Gives each piece at most one successor, at the least total cost."""
    if not pieces:
        return []
    pieces, count = sorted(pieces, key=lambda rows: rows[0]), len(pieces)
    owner = np.full(len(cloud.frames), -1)
    owner[np.concatenate(pieces)] = np.repeat(np.arange(count), list(map(len, pieces)))
    firsts, lasts = (np.array([rows[end] for rows in pieces]) for end in (0, -1))
    ends, starts, gains = _links(cloud, owner, firsts, lasts, times_s, most_s)
    # Each piece may also end for good, which gains nothing.
    every, top = np.arange(count), gains.max(initial=0) + 1
    places = (np.append(ends, every).astype(np.int32), np.append(starts, count + every).astype(np.int32))
    graph = csr_array((top - np.append(gains, np.zeros(count)), places), (count, 2 * count))
    successor = min_weight_full_bipartite_matching(graph)[1]
    joined = []
    for piece in np.setdiff1d(every, successor):
        parts = [pieces[piece]]
        while (piece := successor[piece]) < count:
            parts.append(pieces[piece])
        joined.append(np.concatenate(parts))
    return joined


@compiled
def _links(
    cloud: Cloud, owner: Indices, firsts: Indices, lasts: Indices, times_s: Points, most_s: float
) -> tuple[Indices, Indices, Points]:
    """The pieces that each might continue as, and the log-likelihood that each link gains over no link."""
    ends, starts, gains = [0][:0], [0][:0], [0.0][:0]
    births = cloud.frames[firsts]
    for end, last in enumerate(lasts):
        following = np.searchsorted(births, cloud.frames[last], "right")
        for start in range(following, min(following + _CANDIDATES, len(firsts))):
            first = firsts[start]
            gap_s = times_s[cloud.frames[first]] - times_s[cloud.frames[last]]
            if gap_s > most_s or cloud.colours[first] != cloud.colours[last]:
                continue
            distance = np.sqrt(((cloud.places[first] - cloud.places[last]) ** 2).sum())
            spread = _NOISE_MM + _WANDER_MM * min(gap_s**0.7, 1.5)
            gain = _gain(distance, spread) + _carried(cloud, owner, last, first)
            if ((cloud.chains[first] == cloud.chains[last]) & (cloud.chains[first] >= 0)).any():
                gain += 6.0  # One camera never lost sight of it.
            if gain > 0 and distance < min(_NOISE_MM + _TOP_SPEED_MM_S * gap_s, _REACH_MM):
                ends.append(end)
                starts.append(start)
                gains.append(gain - 0.01 * min(gap_s, gain))
    return np.array(ends), np.array(starts), np.array(gains)


@compiled
def _gain(distance: float, spread: float) -> float:
    """A heavy-tailed step in three dimensions, against a new marker anywhere within reach."""
    return float(3 * np.log(_REACH_MM / spread) - 3.5 * np.log1p((distance / spread) ** 2))


@compiled
def _carried(cloud: Cloud, owner: Indices, last: int, first: int) -> float:
    """Dots of one strip keep their distance. A close neighbour that is there before and after speaks for or against."""
    frames, places, nearest, evidence = cloud.frames, cloud.places, _NEIGHBOUR_MM, 0.0
    for before in range(np.searchsorted(frames, frames[last]), np.searchsorted(frames, frames[last], "right")):
        apart = np.sqrt(((places[before] - places[last]) ** 2).sum())
        if before != last and owner[before] >= 0 and apart < nearest:
            for after in range(np.searchsorted(frames, frames[first]), np.searchsorted(frames, frames[first], "right")):
                if owner[after] == owner[before]:
                    change = abs(np.sqrt(((places[after] - places[first]) ** 2).sum()) - apart)
                    nearest, evidence = apart, 5.0 if change < 2 * _NOISE_MM else -5.0
    return evidence
