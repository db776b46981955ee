"""Settle where a program starts to count days, and which day a time in UTC belongs to."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sdfbench.data.tables.remarks import Doubt
from sdfbench.errors import InputError

Integers = NDArray[np.int64]

# Each program's name, and the number that it gives to 1970-01-01.
ORIGINS = {
    "excel": ("Excel's", 25_569),
    "sas": ("SAS's or Stata's", 3_653),
    "stata": ("SAS's or Stata's", 3_653),
    "r": ("R's", 0),
    "matlab": ("Matlab's", 719_529),
}

_EPOCH = datetime.date(1970, 1, 1)
_YEAR_1800, _YEAR_2200 = -62_091, 84_006
# This many weekdays in a row are no accident.
_WEEKDAYS_TO_TELL = 20
_FRIDAY, _SUNDAY = 4, 6
_CLOCK = re.compile(
    r"\d\d[t ]\s*(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|\+00:?00|(?P<offset>[+-][\d:]+))?$"
)
# Midnight in the most easterly time zone, and in the most westerly.
_EARLIEST_HOUR, _NOON = 10, 12


def choose_origin(
    numbers: Integers, stated: str | None, where: str, workbook: bool
) -> tuple[str, list[str]]:
    """Return the program whose day numbers these are, with warnings; `where` quotes the first.

    The dates settle it if they lie in the future under every other origin, or if under one
    alone they all fall on weekdays. In a `workbook` they are presumed to be Excel's, unless they
    start or end months only under another origin.
    """
    soon = (datetime.date.today() - _EPOCH).days + 366
    days = {name: numbers - ORIGINS[name][1] for name in ("excel", "sas", "r", "matlab")}
    days = {
        name: dated
        for name, dated in days.items()
        if dated.min() > _YEAR_1800 and (name != "excel" or numbers.min() > 0)
    }
    past = [name for name, dated in days.items() if dated.max() <= soon]
    past = past or [min(days, key=lambda name: days[name].max())]
    # The option may have been meant for another file, whose numbers are of another size.
    stated = "sas" if stated == "stata" else stated
    if stated in days and days[stated].max() < _YEAR_2200:
        return stated, []
    working = [name for name in past if (_weekdays(days[name]) <= _FRIDAY).all()]
    if len(working) == 1 and len(set(numbers)) >= _WEEKDAYS_TO_TELL:
        past = working
    if len(past) == 1:
        return past[0], []
    readings = "; ".join(
        f"{name} if it is {np.datetime64(int(days[name][0]), 'D')} ({ORIGINS[name][0]})"
        for name in past
    )
    tidy = [name for name in past if (_starts(days[name]) | _starts(days[name] + 1)).all()]
    if workbook and "excel" in past and ("excel" in tidy or not tidy):
        doubt = f"its day numbers may be another program's. Set --dates to {readings}."
        return "excel", [Doubt(doubt)]
    raise InputError(
        f"{where} is a day number, and programs count days from different years. "
        f"Set --dates to {readings}. Or write the dates like 1963-07-31."
    )


def local_days(
    texts: Sequence[str], days: Integers, stated: str | None, where: str
) -> tuple[Integers, list[str]]:
    """Give times that were saved in UTC the day that they had in their own time zone, with a note.

    Midnight on 1 February in Paris is 23:00 on 31 January in UTC, which is another month. So is
    23:59 on 31 January in New York, which is 04:59 on 1 February.
    """
    if stated == "as-written" or ":" not in "".join(texts):
        return days, []
    clocks = [_CLOCK.search(text.lower()) for text in texts]
    if stated != "next-day" and any(clock and clock["offset"] for clock in clocks):
        return days, []
    hours, minutes = np.array([_time(clock) for clock in clocks]).T
    keep = "(--dates as-written keeps the day)"
    if ((minutes == 59) & (hours < _NOON - 1)).all():
        return days - 1, [
            f"took times like {texts[0]!r} for the local end of the day before {keep}."
        ]
    late = (hours >= _EARLIEST_HOUR) & (minutes % 15 == 0)
    if not late.any():
        return days, []
    weekdays = set(_weekdays(days[late]))
    # No exchange closes at 23:00 UTC, and few trade on Sundays but not on Fridays.
    european = hours[late].max() == 23 and hours[late].min() >= 22
    shifted_week = weekdays == {_SUNDAY, 0, 1, 2, 3}
    if stated == "next-day" or european or shifted_week:
        example = texts[int(late.argmax())]
        return days + late, [
            f"took times like {example!r} for local midnight of the next day {keep}."
        ]
    # Noon is the time that programs give to a date that has none.
    if not _starts(days[late] + 1).all() or (hours == _NOON).all():
        return days, []
    raise InputError(
        f"{where} is late on a month's last day, as the others are. Set --dates to next-day "
        "if these are the starts of months in a time zone further east, saved in UTC, or to "
        "as-written if they are the ends of months."
    )


def _time(clock: re.Match[str] | None) -> tuple[int, int]:
    """Return a clock's hour of 24 and its minute; odd seconds count as no round time."""
    if clock is None or clock["second"] not in (None, "00", "59"):
        return 0, 0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % _NOON
    if clock["half"] == "pm":
        hour += _NOON
    return hour, int(clock["minute"])


def _starts(days: Integers) -> NDArray[np.bool_]:
    """Mark the first days of months."""
    dates = days.astype("datetime64[D]")
    return np.asarray(dates == dates.astype("datetime64[M]"))


def _weekdays(days: Integers) -> Integers:
    """Number the days of the week from Monday, 0."""
    return (days + 3) % 7
