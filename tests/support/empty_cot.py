"""A video in which there is no infant to find."""

from functools import cache
from io import BytesIO

import av
import numpy as np


@cache
def empty_cot():
    """A toy slides over a sheet."""
    with av.open(file := BytesIO(), "w", "mp4") as container:
        stream = container.add_stream("libx264", 30, width=320, height=240)
        for frame in range(45):
            picture = np.full((240, 320, 3), 200, np.uint8)
            picture[100:130, 60 + 3 * frame : 90 + 3 * frame] = (30, 60, 160)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture)))
        container.mux(stream.encode())
    return file.getvalue()
