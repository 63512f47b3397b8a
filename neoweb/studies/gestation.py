"""Gestational age as people write it."""

import re

LEAST_WEEKS, MOST_WEEKS = 20, 45
# 32, 32+4, 32w4d, 32 weeks 4 days, 32 4/7. Not 32.4, which some mean as four days and some as 0.4 of a week.
_AGE = re.compile(
    r"([0-9]{2})\s*(?:w|wk|wks|weeks?)?(?:(?<=\D)\s*\+?|\+)\s*([0-9])\s*(?:d|days?|/7)?|([0-9]{2})\s*(?:w|wk|wks|weeks?)?"
)


def parse_gestation(text: str) -> int:
    """Days of gestation. Raises ValueError with a message for the user."""
    match = _AGE.fullmatch(" ".join(text.lower().split()))  # Long runs of spaces would make it backtrack for hours.
    if not match:
        raise ValueError("Write the age as weeks+days, such as 32+4.")
    weeks, days = int(match[1] or match[3]), int(match[2] or 0)
    if days > 6:
        raise ValueError("The days run from 0 to 6, as in 32+4.")
    if not LEAST_WEEKS <= weeks <= MOST_WEEKS:
        raise ValueError(f"The gestational age at birth must be from {LEAST_WEEKS} to {MOST_WEEKS} weeks.")
    return 7 * weeks + days
