"""The ways in which one date is written, and what each could mean."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

Unit = Literal["day", "month", "quarter", "year"]

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3])
} | {"sept": 9}

_LONGEST = 40
_TIME = re.compile(r"(?<=\d\d)[t ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_SHAPE = re.compile(r"[0-9a-z][0-9a-z\s,./:_'-]*")
_PARTS = re.compile(r"[0-9]+|[a-z]+")
_DASHES = str.maketrans(dict.fromkeys("‐‑–—−", "-"))
_EXCEL_DAYS = range(10_000, 73_051)  # 1927 to 2099
_MATLAB_DAYS = range(657_438, 767_011)  # 1800 to 2099
_ZEROS = re.compile(r"([0-9]{4,8})[.,]0+")
_SCIENTIFIC = re.compile(r"[1-9]\.[0-9]{3,}[eE]\+0*[3-7]")
_MARKED_DAY = re.compile(r"day (-?[0-9]{1,5})")


class Stamp(NamedTuple):
    """A date as written. `within` is the month or the quarter; a year under 100 lacks its century.

    A day number has year -1, and the number in `day`.
    """

    unit: Unit
    year: int
    within: int = 1
    day: int = 1


# The key of a reading that needs no convention.
PLAIN = ""
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day/month/year", "month/day/year", "year/month/day"
MONTH_NUMBER, QUARTER_NUMBER = "year and month", "year and quarter"
DAY_NUMBER = "day numbers"


def looks_like_date(text: str) -> bool:
    """Tell whether `text` is a date under some convention."""
    return bool(readings(text))


def without_zeros(text: str) -> str:
    """Write a whole number that was saved as 199501.0000 or 1.995010e+05 as 199501."""
    if _SCIENTIFIC.fullmatch(text):
        text = str(float(text))
    match = _ZEROS.fullmatch(text)
    return match[1] if match else text


@lru_cache(maxsize=2**15)
def readings(text: str) -> Mapping[str, Stamp]:
    """Return what `text` could mean, by the convention under which it does."""
    if len(text) > _LONGEST:
        return {}
    text = without_zeros(_TIME.sub("", text.strip().lower().translate(_DASHES)))
    if marked := _MARKED_DAY.fullmatch(text):
        return {DAY_NUMBER: Stamp("day", -1, day=int(marked[1]))}
    if not _SHAPE.fullmatch(text):
        return {}
    parts = [part for part in _PARTS.findall(text) if part not in ("st", "nd", "rd", "th")]
    if not all(part.isdigit() for part in parts):
        found = _with_letters(parts)
    elif len(parts) == 1:
        found = _one_number(parts[0]) if text.isdigit() else iter(())
    else:
        found = _numbers(parts, text)
    return {convention: stamp for convention, stamp in found if _possible(stamp)}


def _possible(stamp: Stamp) -> bool:
    if stamp.year == -1:
        return True
    return (
        (stamp.year < 100 or 1000 <= stamp.year < 3000)
        and 1 <= stamp.within <= (4 if stamp.unit == "quarter" else 12)
        and 1 <= stamp.day <= 31
    )


def _one_number(digits: str) -> Iterator[tuple[str, Stamp]]:
    number = int(digits)
    if len(digits) < 4 or digits[0] == "0":
        return
    year = int(digits[:4])
    if len(digits) == 4:
        yield PLAIN, Stamp("year", year)
    elif len(digits) == 5:
        yield QUARTER_NUMBER, Stamp("quarter", year, number % 10)
    elif len(digits) == 6:
        yield from _year_and_number(year, number % 100)
    elif len(digits) == 8:
        yield PLAIN, Stamp("day", year, number // 100 % 100, number % 100)
    if number in _EXCEL_DAYS or number in _MATLAB_DAYS:
        yield DAY_NUMBER, Stamp("day", -1, day=number)


def _year_and_number(year: int, number: int) -> Iterator[tuple[str, Stamp]]:
    yield MONTH_NUMBER, Stamp("month", year, number)
    yield QUARTER_NUMBER, Stamp("quarter", year, number)


def _numbers(parts: list[str], text: str) -> Iterator[tuple[str, Stamp]]:
    widths = [len(part) for part in parts]
    values = [int(part) for part in parts]
    if len(parts) == 2 and "," not in text:
        if widths[0] == 4 and widths[1] <= 2 and values[0] >= 1000:
            yield from _year_and_number(*values)
        elif widths[1] == 4 and values[1] >= 1000 and 1 + ("." in text) <= widths[0] <= 2:
            # 7.1963 is far more often a return than a month; 07.1963 is not.
            yield from _year_and_number(values[1], values[0])
    elif len(parts) == 3 and widths[1] <= 2 and "," not in text:
        first, middle, last = values
        if widths[0] == 4 and widths[2] <= 2:
            yield PLAIN, Stamp("day", first, middle, last)
        elif widths[0] <= 2 and widths[2] in (2, 4):
            yield DAY_FIRST, Stamp("day", last, middle, first)
            yield MONTH_FIRST, Stamp("day", last, first, middle)
            if widths[0] == widths[2] == 2:
                yield YEAR_FIRST, Stamp("day", first, middle, last)


def _with_letters(parts: list[str]) -> Iterator[tuple[str, Stamp]]:
    words = [part for part in parts if not part.isdigit()]
    digits = [part for part in parts if part.isdigit()]
    if len(words) != 1 or not 1 <= len(digits) <= 2:
        return
    word, first, last = words[0], digits[0], digits[-1]
    if word in ("q", "m") and len(digits) == 2:
        year, within = (first, last) if parts[0] == first and len(first) > 1 else (last, first)
        if len(year) in (2, 4):
            yield PLAIN, Stamp("quarter" if word == "q" else "month", int(year), int(within))
    elif word in MONTHS:
        month = MONTHS[word]
        if len(digits) == 1:
            # A spreadsheet takes Jan-01 for the first of January, and writes it back as 1-Jan.
            if len(first) in (2, 4) or (len(first) == 1 and parts[0] == first):
                yield PLAIN, Stamp("month", int(first), month)
        elif len(first) == 4:
            yield PLAIN, Stamp("day", int(first), month, int(last))
        elif len(last) in (2, 4):
            yield PLAIN, Stamp("day", int(last), month, int(first))
