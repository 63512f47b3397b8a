"""A board as a drawing that prints at its true size."""

from analysis.multicam.calibration.board import CELLS, Board
from analysis.signals.spans import runs

_MARGIN_MM = 15


def board_svg(board: Board) -> str:
    width, height = (count * board.square_mm + 2 * _MARGIN_MM for count in (board.columns, board.rows))
    path = "".join(
        f"M{start} {y}h{end - start}v1h{start - end}z"
        for y, row in enumerate(board.picture())
        for start, end in runs(row < 128)
    )
    note = f"{board.columns}x{board.rows} squares of {board.square_mm:g} mm. Print at 100%, then measure a square."
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" height="{height:g}mm" '
        f'viewBox="0 0 {width:g} {height:g}"><rect width="100%" height="100%" fill="#fff"/>'
        f'<path transform="translate({_MARGIN_MM} {_MARGIN_MM}) scale({board.square_mm / CELLS:g})" d="{path}"/>'
        f'<text x="{_MARGIN_MM}" y="{height - 3:g}" font-family="sans-serif" font-size="3" fill="#666">{note}</text>'
        "</svg>\n"
    )
