import pytest
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from neoweb.pages.files import parse_range
from tests.support.cast import body, clip


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("bytes=0-9", range(10)),
        ("bytes=90-", range(90, 100)),
        ("bytes=90-500", range(90, 100)),
        ("bytes=-10", range(90, 100)),
        ("bytes=-500", range(100)),
        ("bytes=100-", range(0)),
        ("bytes=-0", range(0)),
        *((ignored, None) for ignored in ("", "bytes=-", "bytes=9-0", "bytes=0-1,5-6", "frames=0-1", "bytes=٣-")),
    ],
)
def test_a_range_is_read_as_the_standard_says(header, expected):
    assert parse_range(header, 100) == expected


@settings(derandomize=True)
@given(st.text("0123456789-, ", max_size=30), st.integers(1, 10**12))
def test_no_range_reaches_outside_the_file(text, size):
    span = parse_range(f"bytes={text}", size)
    assert not span or 0 <= span.start < span.stop <= size


def test_a_file_is_sent_whole_or_in_part_and_never_cached(cast, recording):
    client, url = cast.client("administrator"), reverse("recording-original", args=[recording.pk])
    whole, part = client.get(url), client.get(url, headers={"Range": "bytes=100-199"})
    assert (body(whole), whole["Cache-Control"]) == (clip(), "private, no-store")
    assert (part.status_code, part["Content-Range"], body(part)) == (
        206,
        f"bytes 100-199/{len(clip())}",
        clip()[100:200],
    )
    assert client.get(url, headers={"Range": f"bytes={len(clip())}-"}).status_code == 416
