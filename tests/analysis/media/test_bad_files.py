import os
import zipfile

import av
import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.media.probe import probe_video
from analysis.media.video import Video
from tests.analysis.media.clips import add_sound, contents, scene, write_clip

FASTSTART = {"movflags": "faststart"}


def refusal(path):
    with pytest.raises(InputError) as caught:
        probe_video(path)
    assert path.name not in str(caught.value)
    return str(caught.value)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "surname"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"ward round, 9:30\n" * 500, "text"),
        (bytes(5000), "not a video"),
        (np.random.default_rng(0).bytes(5000), "not a video"),
        *((cv2.imencode(kind, scene(0))[1].tobytes(), "still picture") for kind in (".png", ".jpg", ".bmp", ".tif")),
    ],
    ids=["empty", "text", "zeros", "noise", "png", "jpeg", "bmp", "tiff"],
)
def test_a_file_that_is_no_video_is_refused_with_the_cause(path, content, cause):
    path.write_bytes(content)
    assert cause in refusal(path)


def test_a_missing_file_an_empty_folder_and_a_pipe_are_refused(path):
    assert "does not exist" in refusal(path)
    assert "numbered images" in refusal(path.parent)
    os.mkfifo(path)
    assert "pipe" in refusal(path)


def test_a_photograph_with_a_second_picture_inside_is_refused(path):
    jpeg = cv2.imencode(".jpg", scene(0))[1].tobytes()
    path.write_bytes(jpeg[:2] + b"\xff\xe2\x00\x06MPF\0" + jpeg[2:] + jpeg)
    assert "still picture" in refusal(path)


def test_a_stream_that_appears_late_does_not_end_the_read(path):
    data = write_clip(path, 250, container="mpegts").read_bytes()
    unlisted = (b"\x47\x41\x55\x10" + b"\0\0\1\xc0\0\xb2\x80\0\0").ljust(188, b"\1")
    path.write_bytes(data + unlisted)
    assert len(probe_video(path).frames) == 250


def test_an_archive_is_refused(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes", "left arm")
    assert "unpack" in refusal(path)


@pytest.mark.parametrize("container", ["mp4", "adts", "matroska"])
def test_sound_alone_is_refused(path, container):
    with av.open(str(path), "w", format=container) as output:
        add_sound(output, 1)
    assert "sound but no picture" in refusal(path)


def test_an_mp4_without_its_index_is_refused(path):
    data = write_clip(path).read_bytes()
    path.write_bytes(data[: data.index(b"moov") - 100])
    assert "index is missing" in refusal(path)


def test_an_unknown_codec_is_refused(path):
    path.write_bytes(write_clip(path, container="avi", codec="mpeg4").read_bytes().replace(b"FMP4", b"QQQQ"))
    assert "codec" in refusal(path)


def test_a_picture_over_the_limit_is_refused_with_its_size(path):
    assert "8200 × 16" in refusal(write_clip(path, 2, size=(8200, 16)))


@pytest.mark.parametrize("container", ["mp4", "matroska", "avi", "mpegts", "flv"])
def test_a_truncated_file_is_used_as_far_as_it_decodes(path, container):
    write_clip(path, 100, container=container, muxer=FASTSTART if container == "mp4" else None, options={"bf": "0"})
    whole = contents(Video(path).read())
    os.truncate(path, path.stat().st_size * 6 // 10 | 1)
    video = Video(path)
    part = contents(video.read())
    assert 30 < len(part) < 70
    assert part[:-1] == whole[: len(part) - 1]
    assert "truncated" in video.warnings[0]


@pytest.mark.parametrize("container", ["mp4", "matroska"])
def test_sound_that_outlasts_the_picture_is_not_truncation(path, container):
    write_clip(path, container=container, prepare=lambda output, _: add_sound(output, 5))
    assert probe_video(path).warnings == ()


def test_dropped_frames_are_not_truncation(path):
    facts = probe_video(write_clip(path, container="avi", codec="mpeg4", stamps=range(0, 100, 5)))
    assert (len(facts.frames), facts.frames.rate_hz, facts.warnings) == (20, pytest.approx(5), ())


def test_a_trailer_after_an_mp4_is_not_truncation(path):
    path.write_bytes(write_clip(path).read_bytes() + b"a phone's own notes")
    assert probe_video(path).warnings == ()


def test_reading_goes_on_after_damage(path):
    whole = contents(Video(write_clip(path, 100, muxer=FASTSTART)).read())
    data = bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 400] = bytes(400)
    path.write_bytes(data)
    video = Video(path)
    assert [frame[1:] for frame in contents(video.read())[-20:]] == [frame[1:] for frame in whole[-20:]]
    assert "damaged" in video.warnings[0]


@pytest.mark.parametrize("container", ["mp4", "matroska", "mpegts", "avi"])
def test_random_damage_is_refused_or_read_consistently(path, container):
    random = np.random.default_rng(1)
    data = np.frombuffer(write_clip(path, 100, container=container).read_bytes(), np.uint8)
    for _ in range(10):
        spoilt = data.copy()
        spoilt[random.integers(len(data), size=8)] = random.integers(256, size=8)
        path.write_bytes(spoilt)
        try:
            video = Video(path)
        except InputError:
            continue
        frames = contents(video.read())
        assert (np.diff(video.frame_table().times_s) > 0).all()
        start = int(random.integers(len(frames)))
        assert [frame[:2] for frame in contents(video.read(start))] == [frame[:2] for frame in frames[start:]]
