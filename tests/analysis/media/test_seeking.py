from dataclasses import replace

import pytest

from analysis.media.frame_table import FrameTable
from analysis.media.video import Video
from analysis.media.video_file import VideoFile
from tests.analysis.media.clips import contents, write_clip

COUNT = 120
SEEKABLE = {
    "mp4": {},
    "open GOP": {"options": {"x264-params": "open-gop=1:scenecut=0"}},
    "interlaced": {"options": {"x264-params": "tff=1"}, "container": "mpegts"},
    "fragmented": {"muxer": {"movflags": "frag_keyframe+empty_moov"}},
    "uneven": {"stamps": [index + index // 7 * 3 for index in range(COUNT)]},
    "hevc": {"codec": "libx265", "options": {"x265-params": "log-level=none"}},
    "matroska": {"container": "matroska"},
    "transport stream": {"container": "mpegts"},
    "avi with B-frames": {"container": "avi"},
    "mpeg-4": {"container": "avi", "codec": "mpeg4", "options": {"bf": "2"}},
    "mjpeg": {"container": "avi", "codec": "mjpeg", "layout": "yuvj420p"},
    "wmv": {"container": "asf", "codec": "wmv2"},
}
OTHERS = {
    "bare stream": {"container": "h264"},
    "program stream": {"container": "mpeg", "codec": "mpeg2video", "options": {"bf": "2"}},
    "intra refresh": {"options": {"x264-params": "intra-refresh=1"}},
}


@pytest.fixture
def decoded(monkeypatch):
    """The timestamp of every picture that is decoded."""
    stamps, pictures = [], VideoFile.pictures

    def counted(*arguments, **options):
        for picture in pictures(*arguments, **options):
            stamps.append(picture.pts)
            yield picture

    monkeypatch.setattr(VideoFile, "pictures", counted)
    return stamps


@pytest.mark.parametrize("kind", [*SEEKABLE, *OTHERS])
def test_a_late_start_gives_exactly_the_frames_of_a_full_read(tmp_path, decoded, kind):
    path = write_clip(tmp_path / "clip", COUNT, **{**SEEKABLE, **OTHERS}[kind])
    whole = Video(path)
    expected = contents(whole.read())
    assert len(expected) == COUNT
    video = Video(path, FrameTable.from_bytes(whole.frame_table().to_bytes()))
    for start in (0, 1, 23, 24, 25, 26, 48, 49, 71, 72, 73, 97, 118):
        decoded.clear()
        assert contents(video.read(start, start + 5)) == expected[start : start + 5]
    assert kind in OTHERS or len(decoded) < COUNT * 0.7
    assert video.warnings == whole.warnings


def test_a_seek_that_lands_on_another_picture_is_not_believed(tmp_path):
    path = write_clip(tmp_path / "clip", COUNT)
    whole = Video(path)
    expected, table = contents(whole.read()), whole.frame_table()
    misled = replace(table.keyframes, stamps=table.keyframes.stamps[[1, 2, 3, 3]])
    assert contents(Video(path, replace(table, keyframes=misled)).read(60)) == expected[60:]


def test_a_clock_that_runs_twice_is_not_used_for_seeking(tmp_path):
    path = write_clip(tmp_path / "clip", 60, container="mpegts")
    path.write_bytes(path.read_bytes() * 2)
    video = Video(path)
    expected = contents(video.read())
    assert video.frame_table().keyframes is None
    assert contents(video.read(100)) == expected[100:]
