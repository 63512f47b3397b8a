import subprocess
import sys
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.media.probe import probe_video
from analysis.media.video import Video
from tests.analysis.media.clips import HEIGHT, WIDTH, contents, difference, first_frame, scene, write_clip


@pytest.mark.parametrize(
    ("container", "codec", "layout", "size"),
    [
        ("mp4", "libx264", "yuv420p", (64, 48)),
        ("mp4", "libx264", "yuv420p10le", (64, 48)),
        ("mp4", "libx264", "yuvj420p", (64, 48)),
        ("mov", "libx264", "yuv444p", (65, 47)),
        ("webm", "libvpx-vp9", "yuv420p", (65, 47)),
        ("avi", "mjpeg", "yuvj422p", (64, 48)),
        ("avi", "rawvideo", "bgr24", (65, 47)),
        ("matroska", "ffv1", "yuv422p10le", (64, 48)),
    ],
)
def test_every_pixel_format_gives_the_same_picture(tmp_path, container, codec, layout, size):
    options = {"crf": "5", "qmax": "5"}
    path = write_clip(tmp_path / "clip", 3, container=container, codec=codec, layout=layout, size=size, options=options)
    frame, truth = first_frame(path), scene(0, *size)
    assert difference(frame.rgb(), truth) < 3.5
    assert difference(frame.grey(), 16 + truth @ [0.299, 0.587, 0.114] * 219 / 255) < 1
    chroma = ((size[1] + 1) // 2, (size[0] + 1) // 2)
    assert [plane.shape for plane in frame.yuv()] == [size[::-1], chroma, chroma]


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("anticlockwise", [0, 90, 180, 270])
def test_pictures_come_out_upright(tmp_path, anticlockwise, mirrored):
    plain = first_frame(write_clip(tmp_path / "plain", 2))
    path = write_clip(
        tmp_path / "turned", 2, prepare=lambda _, stream: stream.set_display_rotation(anticlockwise, hflip=mirrored)
    )
    video, frame = Video(path), first_frame(path)
    for found, stored in zip(
        [frame.rgb(), frame.grey(), *frame.yuv()], [plain.rgb(), plain.grey(), *plain.yuv()], strict=True
    ):
        turned = np.rot90(stored, anticlockwise // 90)
        assert np.array_equal(found, turned[:, ::-1] if mirrored else turned)
    assert (video.height, video.width) == frame.grey().shape
    assert mirrored or video.rotation == -anticlockwise % 360


def test_wide_pixels_change_the_width(tmp_path):
    def widen(_, stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    frame = first_frame(write_clip(tmp_path / "clip", 2, prepare=widen))
    assert difference(frame.rgb(), cv2.resize(scene(0), (2 * WIDTH, HEIGHT))) < 5


def test_interlaced_video_loses_its_combing_and_keeps_its_frames(tmp_path):
    pictures = [np.full((HEIGHT, WIDTH, 3), 40, np.uint8) for _ in range(6)]
    for index, picture in enumerate(pictures):
        picture[0::2, : 10 * index + 4] = picture[1::2, : 10 * index + 9] = 200
    path = write_clip(tmp_path / "clip", 6, pictures=pictures, options={"x264-params": "tff=1", "crf": "5"})
    video = Video(path)
    frames = list(video.read())
    assert video.interlaced
    assert [frame.time_s for frame in frames] == pytest.approx(np.arange(6) / 25)
    assert np.abs(np.diff(frames[3].grey()[4:-4].astype(int), axis=0)).max() < 20


def test_uneven_times_are_kept_and_a_gap_is_reported(tmp_path):
    facts = probe_video(write_clip(tmp_path / "clip", stamps=[10, 11, 12, 14, 15, 40, 41]))
    assert facts.frames.times_s.tolist() == [0, 0.04, 0.08, 0.16, 0.2, 1.2, 1.24]
    assert facts.variable_rate
    assert facts.as_json()["duration_s"] == 1.28
    assert [warning.split(". ")[0] for warning in facts.warnings] == [
        "The recording has a gap in time of 1.00 s, at 0.20 s"
    ]


@pytest.mark.parametrize("container", ["mp4", "matroska", "mpegts", "avi", "flv", "asf"])
def test_a_healthy_file_with_b_frames_has_even_times_and_no_warning(tmp_path, container):
    facts = probe_video(write_clip(tmp_path / "clip", 30, container=container))
    assert facts.frames.times_s == pytest.approx(np.arange(30) / 25)
    assert (facts.warnings, facts.variable_rate) == ((), False)


def test_a_stream_without_timestamps_takes_its_declared_rate_and_says_so(tmp_path):
    facts = probe_video(write_clip(tmp_path / "clip", container="h264", rate=50))
    assert facts.frames.times_s == pytest.approx(np.arange(20) / 50)
    assert "50 frames a second is assumed" in facts.warnings[0]


def test_joined_recordings_keep_the_first_size_and_rising_times(tmp_path):
    large = [cv2.resize(scene(index), (2 * WIDTH, 2 * HEIGHT)) for index in range(20)]
    first = write_clip(tmp_path / "first", container="mpegts")
    second = write_clip(tmp_path / "second", container="mpegts", size=(2 * WIDTH, 2 * HEIGHT), pictures=large)
    (tmp_path / "joined").write_bytes(first.read_bytes() + second.read_bytes())
    video = Video(tmp_path / "joined")
    frames = list(video.read())
    assert [frame.time_s for frame in frames] == pytest.approx(np.arange(40) / 25)
    assert difference(frames[25].rgb(), scene(5)) < 6
    assert "changes size" in str(video.warnings)
    assert "timestamps" in str(video.warnings)


@pytest.mark.parametrize("with_table", [False, True])
@pytest.mark.parametrize(
    ("start_s", "end_s", "expected"),
    [(0, 0.08, [0, 1]), (0.05, 0.09, [1, 2]), (0.2, None, [2, 3, 4]), (0.47, 9, [4]), (0.48, None, []), (0.1, 0.1, [])],
)
def test_reading_by_time_begins_with_the_frame_on_show(tmp_path, with_table, start_s, end_s, expected):
    path = write_clip(tmp_path / "clip", stamps=[0, 1, 2, 10, 11])
    video = Video(path, Video(path).frame_table() if with_table else None)
    assert [frame.index for frame in video.read_between(start_s, end_s)] == expected


def test_one_pass_gives_the_frames_and_the_table(tmp_path):
    path = write_clip(tmp_path / "clip")
    video = Video(path)
    frames = video.read_between(0, None)
    next(frames)
    path.unlink()
    assert len(list(frames)) == 19
    assert len(video.frame_table()) == 20


def test_a_caller_cannot_spoil_the_frames_that_follow(tmp_path):
    path = write_clip(tmp_path / "clip")
    seen = []
    for frame in Video(path).read():
        frame.grey()[:] = frame.rgb()[:] = 0
        assert not frame.yuv()[0].flags.writeable
        assert np.shares_memory(frame.yuv()[0], frame.yuv()[0])
        seen += contents([frame])
    assert seen == contents(Video(path).read())


def test_a_table_from_another_file_is_refused(tmp_path):
    table = Video(write_clip(tmp_path / "other", 9)).frame_table()
    for count in (8, 10):
        with pytest.raises(InputError, match="no longer decodes"):
            list(Video(write_clip(tmp_path / "clip", count), table).read())


def test_a_folder_is_read_in_natural_order_around_a_broken_image(tmp_path):
    for index in range(40):
        cv2.imwrite(str(tmp_path / f"frame{index}.{['png', 'bmp', 'tif', 'ppm'][index % 4]}"), scene(index)[..., ::-1])
    (tmp_path / "frame5.bmp").write_bytes(b"BM")
    (tmp_path / "notes1.txt").write_text("left arm")
    video = Video(tmp_path)
    frames = list(video.read())
    assert len(frames) == 39
    assert all(np.array_equal(frame.rgb(), scene(round(frame.time_s * 30))) for frame in frames)
    assert contents(video.read(35)) == contents(frames[35:])
    assert "30 frames a second is assumed" in str(video.warnings)
    assert "damaged" in str(video.warnings)


def test_rows_stored_bottom_up_come_out_the_right_way(tmp_path):
    def bottom_up(_, stream):
        stream.codec_context.extradata = b"BottomUp\0"

    for layout in ("rgb24", "bgr24"):
        path = write_clip(tmp_path / "clip", 30, container="nut", codec="rawvideo", layout=layout, prepare=bottom_up)
        with av.open(str(path)) as container:
            assert next(container.decode()).planes[0].line_size < 0
        video = Video(path)
        frames = list(video.read())
        assert difference(frames[0].rgb(), scene(0)[::-1]) < 3.5
        assert difference(frames[0].grey(), 16 + scene(0)[::-1] @ [0.299, 0.587, 0.114] * 219 / 255) < 1
        assert contents(video.read(27)) == contents(frames[27:])


def test_importing_the_reader_loads_nothing_heavy():
    script = "import sys, analysis.media.video; print({'cv2', 'django', 'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
