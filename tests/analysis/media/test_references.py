"""Content that names another file or address must not get it opened."""

import os
import socket
import struct

import av
import cv2
import pytest

from analysis.errors import InputError
from analysis.media.video import Video
from tests.analysis.media.clips import scene, write_clip

PLAYLISTS = {
    "m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\n{target}\n#EXT-X-ENDLIST\n",
    "ffconcat": "ffconcat version 1.0\nfile '{target}'\n",
    "mpd": (
        '<?xml version="1.0"?><MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" type="static"><Period>'
        '<AdaptationSet mimeType="video/mp4"><Representation id="1" bandwidth="1"><BaseURL>{target}</BaseURL>'
        "</Representation></AdaptationSet></Period></MPD>"
    ),
    "sdp": "v=0\no=- 0 0 IN IP4 127.0.0.1\ns=x\nc=IN IP4 127.0.0.1\nt=0 0\nm=video {port} RTP/AVP 96\n",
}


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield listener


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("kind", PLAYLISTS)
def test_a_playlist_is_refused_and_its_target_left_alone(tmp_path, monkeypatch, server, kind, named):
    monkeypatch.chdir(tmp_path)
    other, port = write_clip(tmp_path / "other.ts", container="mpegts"), server.getsockname()[1]
    path = tmp_path / (f"upload.{kind}" if named else "upload")
    for target in (other.name, other, f"http://127.0.0.1:{port}/other.ts"):
        path.write_text(PLAYLISTS[kind].format(target=target, port=port))
        with pytest.raises(InputError, match="playlist"):
            Video(path)
    with pytest.raises(BlockingIOError):
        server.accept()


def test_a_name_is_never_taken_for_a_pattern_or_a_protocol(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a0.png", "a1.png", "a2.png"):
        cv2.imwrite(name, scene(0))
    os.link("a0.png", "a%d.png")
    with pytest.raises(InputError, match="still picture"):
        Video("a%d.png")
    write_clip(tmp_path / "other", 9, container="mpegts")
    write_clip(tmp_path / "concat:other", 4)
    assert len(Video("concat:other").frame_table()) == 4


def referring_to(movie, name):
    """The QuickTime `movie`, whose index comes last, with its pictures blanked and an alias to the file `name`."""
    path = f"disk:{name}".encode()
    path += bytes(len(path) % 2)
    alias = bytes(10) + b"\x04disk".ljust(28, b"\0") + bytes(12) + bytes([len(name)]) + name.encode().ljust(63, b"\0")
    alias += bytes(16) + struct.pack(">HH", 1, 1) + bytes(16) + struct.pack(">HH", 2, len(path)) + path
    entry = struct.pack(">I4sI", len(alias) + 16, b"alis", 0) + alias + b"\xff\xff\0\0"
    data, index = bytearray(movie), movie.rindex(b"moov") - 4
    pictures = movie.index(b"mdat") + 4
    data[pictures:index] = bytes(index - pictures)
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        start = movie.index(box, index) - 4
        struct.pack_into(">I", data, start, int.from_bytes(movie[start : start + 4]) + len(entry) - 12)
    data[start + 16 : start + 28] = entry
    return data


def test_a_movie_cannot_borrow_its_pictures_from_another_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    other, path = write_clip(tmp_path / "other", container="mov"), tmp_path / "upload"
    path.write_bytes(referring_to(other.read_bytes(), "other"))
    with av.open(str(path), container_options={"enable_drefs": "1"}) as unguarded:
        assert len(list(unguarded.decode())) == 20
    with pytest.raises(InputError):
        Video(path)
