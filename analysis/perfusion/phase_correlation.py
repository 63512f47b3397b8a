"""The block phase-correlation detector with which the thesis compares itself (its section 4.2)."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, optimize

from analysis.perfusion.bolus import find_bolus
from analysis.perfusion.changes import volumes_between
from analysis.pipeline import Progress

Curve = NDArray[np.float64]
Slices = NDArray[np.float32]

_TRANSIT_SHARE = 0.1
_CLUSTERS, _ROUNDS = 3, 20


def gamma_variate(times: Curve, height: float, start: float, alpha: float, beta: float) -> Curve:
    """(4.1), A (t - t0)^α exp(-(t - t0) / β), with A given as the height of its peak."""
    since = np.maximum(times - start, 0) / (alpha * beta)
    return np.asarray(height * since**alpha * np.exp(alpha * (1 - since)))


def fit_transit(means: Curve) -> tuple[Curve, range] | None:
    """The fitted mean intensity G, and the volumes from wash-in to wash-out. None without a bolus."""
    bolus = find_bolus(means)
    if bolus is None:
        return None
    times, baseline = np.arange(len(means), dtype=np.float64), np.median(means[: max(bolus.arrival, 1)])
    rise = bolus.peak - bolus.arrival + 1
    guess = [baseline - means[bolus.peak], bolus.arrival - 1, 3, rise / 3]
    bounds = [0, -len(means), 0.5, 0.05], [np.inf, len(means), 30, len(means)]
    first_pass = times <= bolus.end
    fit = optimize.least_squares(
        lambda p: (gamma_variate(times, *p) - baseline + means)[first_pass], guess, bounds=bounds
    )
    dip = gamma_variate(times, *fit.x)
    transit = np.flatnonzero(dip >= _TRANSIT_SHARE * dip.max())
    return baseline - dip, range(transit[0], transit[-1] + 1)


def bolus_region(image: Slices) -> NDArray[np.bool_]:
    """Fuzzy c-means into background, darkened tissue and normal tissue. Gives the second."""
    values, centres = image.reshape(-1, 1), np.linspace(image.min(), np.quantile(image, 0.98), _CLUSTERS)
    for _ in range(_ROUNDS):
        closeness = 1 / ((values - centres) ** 2 + 1e-9)
        membership = (closeness / closeness.sum(1, keepdims=True)) ** 2
        centres = (membership * values).sum(0) / membership.sum(0)
    return np.asarray(membership.argmax(1) == np.argsort(centres)[1]).reshape(image.shape)


def flow_entropy(first: Slices, second: Slices, block: int) -> float:
    """(4.4) for the block about every pixel of the head, and the summed entropies of the two components."""
    head = first > first.mean()
    blocks = (
        sliding_window_view(np.pad(each, (block // 2, (block - 1) // 2), "edge"), (block, block))[head]
        for each in (first, second)
    )
    a, b = (fft.rfft2(each - each.mean((1, 2), keepdims=True)) for each in blocks)
    cross = a * b.conj()
    peaks = fft.irfft2(cross / (np.abs(cross) + 1e-9), (block, block)).reshape(len(a), block * block).argmax(1)
    shares = [np.unique(component, return_counts=True)[1] / len(peaks) for component in divmod(peaks, block)]
    return float(-sum((each * np.log2(each)).sum() for each in shares))


def detect(slices: Slices, means: Curve, slice_size: int, block: int, progress: Progress) -> list[int]:
    """The corrupted volumes, from the central slices and each volume's mean intensity."""
    slices = slices.copy()
    if fitted := fit_transit(means):
        curve, transit = fitted
        for index in transit:
            slices[index][bolus_region(slices[index])] *= curve[(transit[0] + transit[-1]) // 2] / curve[index]  # (4.2)
    small = np.array([cv2.resize(each, (slice_size, slice_size), interpolation=cv2.INTER_AREA) for each in slices])
    changed = np.zeros(len(small) - 1, bool)
    for index in range(len(changed)):
        progress(index / len(changed))
        changed[index] = flow_entropy(small[index], small[index + 1], block) > 0
    return volumes_between(changed)
