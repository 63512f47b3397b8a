"""Holding a file's coordinates against the video's picture, and bringing them into it."""

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.imported.parameters import Size, Turn

Places = NDArray[np.complex64]

_MARGIN = 0.03
"""Of the picture. A network can put a joint at the edge a little beyond it."""
_MOST_OUTSIDE, _MOST_OUTSIDE_IF_STATED = 0.05, 0.5
_PLAINLY_SMALLER, _PERHAPS_SMALLER = 0.52, 0.68
"""The points of a copy at half or two thirds of the size stay within these shares of the width and of the height."""
_NORMALISED_BELOW = 2.0
_SAME_SHAPE_WITHIN = 0.03
_STATE_IT = "as the network’s picture size"


def turned(size: Size, turn: Turn) -> Size:
    return Size(width=size.height, height=size.width) if turn in ("90", "270") else size


def into_picture(places: Places, network: Size | None, turn: Turn, video: Size) -> Places:
    """From the network's picture, turned clockwise and scaled to the video's."""
    if turn == "0" and network in (None, video):
        return places
    network = network or turned(video, turn)
    # Pixels are counted from the centre of the first, and shares of the picture from its corner.
    to_corner = 0 if _is_unit(network) else 0.5
    shares = (places.real + to_corner) / network.width + 1j * ((places.imag + to_corner) / network.height)
    shares = (shares - (0.5 + 0.5j)) * 1j ** (int(turn) // 90) + (0.5 + 0.5j)
    return np.asarray((shares.real * video.width - 0.5) + 1j * (shares.imag * video.height - 0.5), np.complex64)


def is_outside(places: Places, size: Size, margin: float = 0.0) -> NDArray[np.bool_]:
    across, down = (places.real + 0.5) / size.width, (places.imag + 0.5) / size.height
    return np.asarray(np.maximum(np.abs(across - 0.5), np.abs(down - 0.5)) > 0.5 + margin)


def check_picture(
    trusted: Places, in_file: tuple[int, int] | None, stated: Size | None, turn: Turn, video: Size
) -> list[str]:
    """`trusted` are positions as the file has them. Raises InputError where they plainly are of another picture, and
    returns what is only suspicious. A size that the user has `stated` settles all but the grossest doubts."""
    expected = turned(video, turn)
    if stated is None and in_file and in_file != (expected.width, expected.height):
        advice = "turn the points" if in_file == (expected.height, expected.width) else f"give that {_STATE_IT}"
        raise InputError(
            f"The file says that its pictures are {in_file[0]} × {in_file[1]} px, but the video is {video}. "
            f"If the network ran on a scaled or turned copy of this video, {advice}."
        )
    notices = _shape_notices(stated, expected) if stated else []
    reach = complex(*(np.quantile(axis, 0.995) for axis in (trusted.real, trusted.imag)))
    if max(reach.real, reach.imag) < _NORMALISED_BELOW and not (stated and _is_unit(stated)):
        raise InputError(f"The coordinates run from 0 to 1, and are not in pixels. Give 1 by 1 {_STATE_IT}.")
    outside = is_outside(into_picture(trusted, stated, turn, video), video, _MARGIN).mean()
    if outside > (_MOST_OUTSIDE_IF_STATED if stated else _MOST_OUTSIDE):
        raise _outside(trusted, outside, reach, stated or expected)
    if outside > _MOST_OUTSIDE:
        notices.append(f"{outside:.0%} of the trusted positions lie outside the picture, and are left out.")
    return notices if stated else _corner_notices(reach, expected)


def _is_unit(size: Size) -> bool:
    return size.width == size.height == 1


def _shape_notices(stated: Size, expected: Size) -> list[str]:
    def has_shape(width: int, height: int) -> bool:
        return abs(stated.width * height / (stated.height * width) - 1) <= _SAME_SHAPE_WITHIN

    if _is_unit(stated) or has_shape(expected.width, expected.height):
        return []
    if has_shape(expected.height, expected.width):
        raise InputError(
            f"The network’s picture, {stated} px, is on its side against the {expected} px of the video as turned. "
            "Change the turn of the points by 90°, one way or the other."
        )
    return [
        f"The network’s picture, {stated} px, has another shape than the video, so the points are stretched to fit. "
        "That is wrong for a cropped or padded copy: check them on the video."
    ]


def _outside(trusted: Places, share: float, reach: complex, size: Size) -> InputError:
    remedy = f"If the network ran on a larger copy, give that copy’s size {_STATE_IT}."
    if is_outside(trusted, turned(size, "90"), _MARGIN).mean() <= _MOST_OUTSIDE:
        remedy = f"They would fit a picture on its side: turn the points by 90°, one way or the other. {remedy}"
    return InputError(
        f"{share:.0%} of the trusted positions lie outside the picture of {size} px; they reach to "
        f"({reach.real:.0f}, {reach.imag:.0f}). {remedy} If the infant does leave the picture, give the video’s own."
    )


def _corner_notices(reach: complex, size: Size) -> list[str]:
    share = max(reach.real / size.width, reach.imag / size.height)
    message = (
        f"The points keep to the top left, within ({reach.real:.0f}, {reach.imag:.0f}) of {size} px, as if the network "
        f"ran on a smaller copy. Give that copy’s size {_STATE_IT}, or the video’s own if the infant does lie there."
    )
    if share <= _PLAINLY_SMALLER:
        raise InputError(message)
    return [message] if share <= _PERHAPS_SMALLER else []
