"""Dates that cannot be misread, whichever way round the reader writes them."""

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"
