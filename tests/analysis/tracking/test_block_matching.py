import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from analysis.tracking.block_matching import FirUpdate, MultiframeUpdate, SingleFrameUpdate, vector_median
from analysis.tracking.block_search import distortions
from tests.analysis.tracking.texture import BLOCK_METHODS, CENTRE, follow, path_of, picture


def fed(update, count):
    for number in range(count):
        update.add(np.full((3, 3), number, np.float32))
    return [(weight, block[0, 0]) for weight, block in update.references()]


@pytest.mark.parametrize("power", [1, 2])
def test_distortions_are_the_mean_over_the_pixels_in_the_picture(power):
    rng = np.random.default_rng(power)
    window, block = (rng.uniform(0, 255, (size, size)).astype(np.float32) for size in (21, 7))
    window[:3], block[:, -1] = np.nan, np.nan
    expected = np.nanmean(np.abs(sliding_window_view(window, block.shape) - block) ** power, axis=(2, 3))
    assert distortions(window, block, power == 2) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("frames", "blocks", "kept"), [(5, 5, 0), (5, 6, 5), (5, 10, 5), (1, 4, 3), (0, 30, 0)])
def test_single_frame_update_replaces_the_reference_every_n_frames(frames, blocks, kept):
    assert fed(SingleFrameUpdate(frames), blocks) == [(1, kept)]


def test_multiframe_weights_decay_and_sum_to_one():
    assert np.allclose(fed(MultiframeUpdate(3, 0.5), 5), [(4 / 7, 4), (2 / 7, 3), (1 / 7, 2)])


def test_fir_reference_is_the_weighted_sum_of_recent_matches():
    assert np.allclose(fed(FirUpdate(3, 0.5), 5), [(1, (4 * 4 + 2 * 3 + 2) / 7)])


@pytest.mark.parametrize("similarity", ["mad", "msd"])
@pytest.mark.parametrize("method", BLOCK_METHODS)
def test_whole_pixel_moves_are_recovered_exactly(method, similarity):
    shifts = np.cumsum([0, 3, -2j, 17 - 17j, -17 + 9j, 0, -8 + 8j, 1j])
    start = CENTRE + 0.25 - 0.375j
    tracks = follow(map(picture, shifts), start, method=method, similarity=similarity)
    assert np.array_equal(path_of(tracks), start + shifts)


def test_a_wider_window_reaches_a_longer_jump():
    pictures = [picture(), picture(25)]
    assert path_of(follow(pictures, method="block-fir"))[1] != CENTRE + 25
    assert path_of(follow(pictures, method="block-fir", window_size=65))[1] == CENTRE + 25


def test_a_still_straight_edge_does_not_slide():
    edge = np.zeros((96, 128), np.uint8)
    edge[:, 60:] = 200
    assert np.all(path_of(follow([edge] * 4, method="block-single")) == CENTRE)


@pytest.mark.parametrize("method", BLOCK_METHODS)
def test_the_fast_search_finds_small_and_middling_moves(method):
    shifts = np.cumsum([0, 1, -2j, 3 + 1j, 9 - 9j, -8j, 0])
    assert np.array_equal(path_of(follow(map(picture, shifts), method=method, search="fast")), CENTRE + shifts)


def test_prediction_follows_a_move_that_outruns_the_window():
    shifts = np.cumsum([0, 3, 6, 9, 12, 9])
    options = {"method": "block-fir", "window_size": 23}
    assert path_of(follow(map(picture, shifts), **options))[-1] != CENTRE + shifts[-1]
    assert np.array_equal(path_of(follow(map(picture, shifts), predict=True, **options)), CENTRE + shifts)


def test_sub_blocks_hold_a_site_of_which_a_third_is_covered():
    shifts = np.arange(6) * 2j
    pictures = [picture(shift) for shift in shifts]
    for each in pictures[1:]:
        each[:, 65:] = 255
    options = {"method": "block-single", "block_size": 27, "window_size": 45}
    assert not np.array_equal(path_of(follow(pictures, **options)), CENTRE + shifts)
    assert np.array_equal(path_of(follow(pictures, sub_blocks=True, **options)), CENTRE + shifts)


def test_the_vector_median_ignores_a_minority():
    assert vector_median([2 + 1j] * 5 + [17, -9j, 17, 5 + 5j]) == 2 + 1j
