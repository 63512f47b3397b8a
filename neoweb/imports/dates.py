"""Dates as spreadsheets write them."""

import re
from collections.abc import Collection
from datetime import date, timedelta

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"[ t,]+[0-9]{1,2}:[0-9]{2}.*$")
_EXCEL_DAY_0 = date(1899, 12, 30)


def parse_date(text: str, order: str) -> date | None:
    """`order` decides only what the text leaves open."""
    text = _TIME.sub("", text[:60].strip().lower())
    try:
        if re.fullmatch(r"[3-6][0-9]{4}([.,][0-9]+)?", text):  # A date cell saved as its number.
            return _EXCEL_DAY_0 + timedelta(int(text[:5]))
        if re.fullmatch(r"(19|20)[0-9]{6}", text):
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
        parts = _parts(re.findall(r"[0-9]+|[a-z]{3,}", text), order)
        year = int(parts["y"])
        return date(year + 2000 * (year < 100), int(parts["m"]), int(parts["d"])) if len(parts["y"]) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def open_orders(texts: Collection[str]) -> list[str]:
    """The orders that read the most of these dates, less those that read them as an earlier one does.

    More than one means that the user must be asked.
    """
    readings = {order: tuple(parse_date(text, order) for text in texts) for order in ORDERS}
    fewest = min(found.count(None) for found in readings.values())
    distinct: dict[tuple[date | None, ...], str] = {}
    for order, found in readings.items():
        if found.count(None) == fewest:
            distinct.setdefault(found, order)
    return list(distinct.values())


def _parts(words: list[str], order: str) -> dict[str, str]:
    words = [word for word in words if not word.endswith("day")]
    named = [place for place, word in enumerate(words) if word.isalpha()]
    if words and len(words[0]) == 4 and words[0].isdigit():
        order = "ymd"
    elif named:
        order = "mdy" if named[0] == 0 else "dmy"
    parts = dict(zip(order, words, strict=True))
    if parts["m"].isalpha():
        parts["m"] = str(1 + [month.startswith(parts["m"]) for month in _MONTHS.split()].index(True))
    return parts
