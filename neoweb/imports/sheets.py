"""From a file to rows of text, in each way in which it might be read."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any

from analysis.errors import InputError
from analysis.text_files import decode_text

MAX_BYTES, MAX_ROWS, MAX_COLUMNS = 10 * 10**6, 5000, 2000
CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese",
}
_MAX_UNPACKED_BYTES, _MAX_CELLS = 100 * 10**6, 3 * 10**6
_MAX_LINES, _MAX_SHEETS = 4 * MAX_ROWS, 20
_SEPARATORS = ",;\t|"

Rows = list[list[str]]


class UnknownEncodingError(InputError):
    """The text is not Unicode, and nothing in a file says which code page it is in."""


def readings(data: bytes, code_page: str = "") -> Iterator[Rows]:
    """Each sheet of a workbook, or text split at each usual separator. A row's place is its number less one."""
    if len(data) > MAX_BYTES:
        raise InputError(f"The file is over {MAX_BYTES // 10**6} MB. Keep only the columns to import.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or password-protected Excel file. Save it as XLSX or CSV, with no password.")
    return _sheets(data) if data.startswith(b"PK\x03\x04") else _splits(data, code_page)


def _splits(data: bytes, code_page: str) -> Iterator[Rows]:
    try:
        text = decode_text(data, code_page or None)
    except UnicodeDecodeError:
        raise UnknownEncodingError("This file is not in UTF-8. Choose its encoding, and check the preview.") from None
    if "\0" in text:
        raise InputError("This is no CSV or XLSX file. Save the table as one of those.")
    fault = None
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
        try:
            rows = _limited(reader)
        except csv.Error:
            fault = InputError(f"A cell before line {reader.line_num} is too long. A quotation mark may be unclosed.")
        else:
            yield rows
    if fault:
        raise fault


def _sheets(data: bytes) -> Iterator[Rows]:
    from openpyxl import load_workbook

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError("The workbook is too large. Copy the table to import into a new one.")
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in [each for each in book.worksheets if each.sheet_state == "visible"][:_MAX_SHEETS]:
            sheet.reset_dimensions()
            yield _limited([_text(cell) for cell in row[:MAX_COLUMNS]] for row in sheet.iter_rows())
    except InputError:
        raise
    except Exception:  # The ZIP, XML and style readers each have their own.
        raise InputError("This workbook cannot be read. Open it, and save it again as XLSX or CSV.") from None


def _limited(lines: Any) -> Rows:
    """Empty rows do not count: spreadsheets save thousands that were only ever formatted."""
    rows: Rows = []
    filled = cells = 0
    for line in islice(lines, 2**20):
        rows.append(row := [_clean(cell) for cell in line[:MAX_COLUMNS]] if any(line) else [])
        filled, cells = filled + any(row), cells + len(line)
        if filled > _MAX_LINES or cells > _MAX_CELLS:
            raise InputError(f"The table is too large. Import up to {MAX_ROWS:,} rows at a time.")
    return rows


def _text(cell: Any) -> str:
    """As the spreadsheet shows it, but that dates are written year first."""
    value = cell.value
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format) == {"0"} else 0)
    return "" if value is None else str(value)


def _clean(cell: str) -> str:
    """Also undoes the ways in which exports keep a cell as text: ="007" and '=x."""
    text = re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", cell).replace("\xa0", " ").strip()
    return re.sub(r"^'(?=[-=+@0-9])", "", re.sub(r'^="(.*)"$', r"\1", text))
