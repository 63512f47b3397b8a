import av
import numpy as np
import pytest

from analysis.media.video import Video
from analysis.media.writer import VideoWriter
from tests.analysis.media.clips import HEIGHT, WIDTH, difference, first_frame, scene, write_clip


def write(path, pictures, times_s=(0, 0.04), size=(WIDTH, HEIGHT)):
    with VideoWriter(path, *size, crf=5) as writer:
        for picture, time_s in zip(pictures, times_s, strict=True):
            writer.write(picture, time_s)
    return path


def test_pictures_and_uneven_times_read_back(tmp_path):
    times_s = [0, 0.033333, 0.05, 1.234567, 1700, 3400, 5100]
    frames = list(Video(write(tmp_path / "out", map(scene, range(7)), times_s)).read())
    assert [frame.time_s for frame in frames] == times_s
    assert max(difference(frame.rgb(), scene(frame.index)) for frame in frames) < 2.5


def test_the_file_is_tagged_h264_with_its_index_first(tmp_path):
    path = write(tmp_path / "out", [np.full((HEIGHT, WIDTH, 3), (255, 0, 0), np.uint8)] * 2)
    data = path.read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")
    with av.open(str(path)) as container:
        picture = next(container.decode())
        assert (container.streams[0].codec_context.name, picture.format.name) == ("h264", "yuv420p")
    assert (picture.colorspace, picture.color_primaries, picture.color_trc, picture.color_range) == (1, 1, 1, 1)
    red_in_bt709 = [63, 102, 240]
    assert [plane.mean() for plane in first_frame(path).yuv()] == pytest.approx(red_in_bt709, abs=1)


def test_an_odd_size_is_padded_without_moving_the_picture(tmp_path):
    source = write_clip(tmp_path / "in", 2, layout="yuv444p", size=(65, 47), options={"crf": "0"})
    for pictures in ([scene(0, 65, 47)] * 2, [first_frame(source)] * 2):
        rgb = first_frame(write(tmp_path / "out", pictures, size=(65, 47))).rgb()
        padded = np.pad(scene(0, 65, 47), ((0, 1), (0, 1), (0, 0)), mode="edge")
        assert difference(rgb @ [0.3, 0.6, 0.1], padded @ [0.3, 0.6, 0.1]) < 1


def test_frames_and_arrays_keep_their_colours_in_one_file(tmp_path):
    frame = first_frame(
        write_clip(tmp_path / "in", 2, pictures=[np.full((HEIGHT, WIDTH, 3), (220, 40, 30), np.uint8)] * 2)
    )
    for pictures in ([frame, frame.rgb()], [frame.rgb(), frame]):
        for copy in Video(write(tmp_path / "out", pictures)).read():
            assert difference(copy.rgb(), frame.rgb()) < 2


@pytest.mark.parametrize(
    ("pictures", "times_s", "cause"),
    [([], [], "at least one"), ([scene(0)] * 2, [1, 1], "must rise"), ([scene(0, 32, 32)], [0], "shape")],
)
def test_misuse_is_named_and_leaves_no_file(tmp_path, pictures, times_s, cause):
    with pytest.raises(ValueError, match=cause):
        write(tmp_path / "out", pictures, times_s)
    assert not list(tmp_path.iterdir())
