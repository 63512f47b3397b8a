import threading

import pytest

from analysis.media.reading import read_ahead


def test_items_come_in_order():
    assert list(read_ahead(range(100))) == list(range(100))


def test_an_error_reaches_the_reader_after_the_items_before_it():
    ahead = read_ahead(1 // number for number in (1, 1, 0))
    assert [next(ahead), next(ahead)] == [1, 1]
    with pytest.raises(ZeroDivisionError):
        next(ahead)


def test_a_reader_that_stops_early_ends_the_thread():
    ahead = read_ahead(iter(int, 1))
    next(ahead)
    ahead.close()
    for thread in [each for each in threading.enumerate() if each.name == "read-ahead"]:
        thread.join(10)
        assert not thread.is_alive()
