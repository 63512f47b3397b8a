"""Deinterlacing with bwdif, one picture out for each picture in."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import av
from av import VideoFrame
from av.filter import Graph

_SMALLEST_SIDE = 16  # bwdif refuses planes of a few pixels


class TimedPicture(NamedTuple):
    number: int
    time_s: float
    picture: VideoFrame


def deinterlace(pictures: Iterable[TimedPicture]) -> Iterator[TimedPicture]:
    """Progressive pictures pass untouched. An interlaced one depends on its two neighbours and on nothing else,
    so a read that starts one picture early gives the same pixels as a read from the start."""
    for layout, run in groupby(pictures, lambda timed: _interlaced_layout(timed.picture)):
        yield from _filter(run, layout)


def _interlaced_layout(picture: VideoFrame) -> str | None:
    if not picture.interlaced_frame or min(picture.width, picture.height) < _SMALLEST_SIDE:
        return None
    return (
        f"video_size={picture.width}x{picture.height}:pix_fmt={picture.format.name}"
        f":colorspace={picture.colorspace}:range={picture.color_range}:time_base=1/1:pixel_aspect=1/1"
    )


def _filter(run: Iterable[TimedPicture], layout: str | None) -> Iterator[TimedPicture]:
    if layout is None:
        yield from run
        return
    graph = Graph()
    graph.link_nodes(graph.add("buffer", layout), graph.add("bwdif", "mode=send_frame"), graph.add("buffersink"))
    graph.configure()
    waiting: deque[TimedPicture] = deque()
    for timed in run:
        waiting.append(timed)
        graph.vpush(timed.picture)
        yield from _collect(graph, waiting)
    graph.vpush(None)
    yield from _collect(graph, waiting)


def _collect(graph: Graph, waiting: deque[TimedPicture]) -> Iterator[TimedPicture]:
    while waiting:
        try:
            picture = graph.vpull()
        except av.BlockingIOError:
            return
        yield waiting.popleft()._replace(picture=picture)
