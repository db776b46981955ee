"""Read a whole column of dates as periods, settling what no single date can."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdfbench.data.tables import spellings
from sdfbench.data.tables.clocks import (
    ORIGINS,
    Integers,
    choose_origin,
    local_days,
)
from sdfbench.data.tables.grid import RawValue, cell_text, quoted
from sdfbench.data.tables.spellings import DAY_NUMBER, PLAIN, Stamp
from sdfbench.errors import InputError
from sdfbench.options import DateOrder
from sdfbench.periods import Frequency, label

_ORDERS = {"dmy": spellings.DAY_FIRST, "mdy": spellings.MONTH_FIRST, "ymd": spellings.YEAR_FIRST}
_CODES: dict[Frequency, str] = {
    "daily": "D",
    "weekly": "W",
    "monthly": "M",
    "quarterly": "Q",
    "annual": "Y",
}
# The least number of days between successive dates, allowing for holidays; coarsest first.
_LEAST_STEP: dict[Frequency, int] = {
    "annual": 350,
    "quarterly": 85,
    "monthly": 25,
    "weekly": 5,
    "daily": 0,
}
_FINEST: dict[str, Frequency] = {
    "day": "daily",
    "month": "monthly",
    "quarter": "quarterly",
    "year": "annual",
}
# One reading wins if it fills this share of its span, and no other fills `_SPARSE`.
_DENSE, _SPARSE = 0.75, 0.5
# This many long steps in a row are a change of frequency, not a few holes.
_RUN = 4
_SPELL_OUT = "Write the dates like 1963-07-31, 1963-07 or 1963Q3"


@dataclass(frozen=True)
class Dates:
    """Distinct periods, in the order of the cells, with what was inferred to get them."""

    periods: pd.PeriodIndex
    frequency: Frequency
    notes: tuple[str, ...]
    days: pd.PeriodIndex


def parse_dates(
    cells: Sequence[RawValue],
    *,
    frequency: Frequency | None = None,
    date_order: DateOrder | None = None,
    place: Callable[[int], str] = lambda index: f"Date {index + 1}",
    repeats: bool = False,
    workbook: bool = False,
) -> Dates:
    """Read `cells` as periods; `place` names a cell, given its index, in errors.

    `frequency` settles dates that could be months or quarters, and `date_order` those like
    01/02/2024, day numbers, and times in UTC. The result has the frequency that the dates show,
    which the caller should check. With `repeats` it has `frequency`, and periods may repeat.
    In a `workbook`, day numbers are presumed to be Excel's.
    """
    if not cells:
        raise InputError("There are no dates to read.")
    texts = _restore_october([cell_text(cell) for cell in cells])
    column = _Column(texts, place, frequency, date_order, repeats, workbook)
    conventions = column.conventions()
    if date_order in _ORDERS and set(conventions) & set(_ORDERS.values()):
        conventions = [_ORDERS[date_order]]
    found: dict[str, Dates] = {}
    failures: list[InputError] = []
    for convention in conventions:
        try:
            dates = column.read(convention)
        except InputError as error:
            failures.append(error)
        else:
            if not any(dates.periods.equals(other.periods) for other in found.values()):
                found[convention] = dates
    if not found:
        raise failures[0]
    wanted = {name: dates for name, dates in found.items() if dates.frequency == frequency}
    convention = _settle(wanted or found, column)
    dates = found[convention]
    # A reading that survives only by being erratic hides the defect of the natural one.
    if failures and conventions[0] != convention and _density(dates) < _SPARSE:
        raise failures[0]
    if convention not in (PLAIN, DAY_NUMBER, spellings.MONTH_NUMBER, _ORDERS.get(date_order or "")):
        note = f"read dates like {quoted(cells[0])} as {convention} ({label(dates.periods[0])})."
        return replace(dates, notes=(note, *dates.notes))
    return dates


def _restore_october(texts: list[str]) -> list[str]:
    """Among dates like 1963.09, a spreadsheet shows October as 1963.1."""
    if not any(len(text) == 7 and text[4:6] == ".0" for text in texts):
        return texts
    return [f"{text}0" if text[4:] == ".1" else text for text in texts]


def _density(dates: Dates) -> float:
    """Return the share of the periods in its span that a reading fills."""
    span = (dates.periods.max() - dates.periods.min()).n + 1
    return dates.periods.nunique() / (span * 5 / 7 if dates.frequency == "daily" else span)


def _settle(found: dict[str, Dates], column: "_Column") -> str:
    best, *others = sorted(found, key=lambda name: -_density(found[name]))
    if not others or (_density(found[best]) >= _DENSE and _density(found[others[0]]) < _SPARSE):
        return best
    one, two = found[best].periods, found[others[0]].periods
    at = next(i for i in range(len(one)) if label(one[i]) != label(two[i]))
    fix = (
        "--dates to dmy, mdy or ymd"
        if best in _ORDERS.values()
        else "its `frequency` (as in FILE:frequency=quarterly)"
    )
    raise InputError(
        f"{column.place(at)}: the date {quoted(column.texts[at])} could be {label(one[at])} "
        f"({best}) or {label(two[at])} ({others[0]}), and the other dates do not settle it. "
        f"{_SPELL_OUT}, or set {fix}."
    )


class _Column:
    """The dates of one table, to be read under one convention after another."""

    def __init__(
        self,
        texts: list[str],
        place: Callable[[int], str],
        expected: Frequency | None,
        stated: DateOrder | None,
        repeats: bool,
        workbook: bool,
    ) -> None:
        self.texts = texts
        self.place = place
        self.expected = expected
        self.stated = stated
        self.repeats = repeats
        self.workbook = workbook
        self.options = [spellings.readings(text) for text in texts]

    def conventions(self) -> list[str]:
        """List the conventions in play, those that fit the most dates first."""
        names = dict.fromkeys(name for options in self.options for name in options if name)
        # Days would not all end in 1 to 4, as 19631 to 19634 and then 19641 do.
        if all(spellings.QUARTER_NUMBER in options for options in self.options):
            names.pop(DAY_NUMBER, None)
        return sorted(names, key=lambda name: -sum(name in o for o in self.options)) or [PLAIN]

    def read(self, convention: str) -> Dates:
        stamps = []
        for index, options in enumerate(self.options):
            stamp = options.get(convention, options.get(PLAIN))
            if stamp is None:
                others = f" in the form of the others ({convention})" if options else ""
                raise self._refuse(index, f"is not a date{others}. {_SPELL_OUT}.")
            stamps.append(stamp)
        years, notes = self._years(stamps)
        days = self._days(stamps, years)
        where = f"{self.place(0)}: {quoted(self.texts[0].removeprefix('day '))}"
        if convention == DAY_NUMBER:
            numbered = np.array([stamp.year == -1 for stamp in stamps])
            name, doubts = choose_origin(days[numbered], self.stated, where, self.workbook)
            program, origin = ORIGINS[name]
            days[numbered] -= origin
            first = np.datetime64(int(days[0]), "D")
            notes += [f"read the dates as {program} day numbers, from {first}.", *doubts]
        days, moved = local_days(self.texts, days, self.stated, where)
        notes += moved
        finest = self._finest(stamps)
        frequency = self._frequency(days, finest)
        named = pd.PeriodIndex.from_ordinals(days, freq="D")
        periods = named.asfreq(_CODES[frequency])
        if not self.repeats:
            self._check_lost_years(periods)
            self._check_distinct(periods, days, frequency)
            self._check_even(days, frequency)
        return Dates(periods, frequency, tuple(notes), named)

    def _refuse(self, index: int, problem: str) -> InputError:
        return InputError(f"{self.place(index)}: {quoted(self.texts[index])} {problem}")

    def _years(self, stamps: list[Stamp]) -> tuple[Integers, list[str]]:
        """Give two-digit years the latest centuries that put none in the future."""
        years = np.array([stamp.year for stamp in stamps])
        short = (years >= 0) & (years < 100)
        if not short.any():
            return years, []
        today = datetime.date.today().year
        steps = (np.diff(years[short]) + 50) % 100 - 50
        if (steps >= 0).all() or (steps <= 0).all():
            running = years[short][0] + np.concatenate([[0], np.cumsum(steps)])
            years[short] = running + (today - running.max()) // 100 * 100
        else:
            years[short] += (today - years[short]) // 100 * 100
        return years, [
            f"took the two-digit years for {years[short].min()} to {years[short].max()} "
            "(if they are not, write all four digits)."
        ]

    def _days(self, stamps: list[Stamp], years: Integers) -> Integers:
        """Return the first day of each date, counted from 1970; a day number is left as it is."""
        epoch = datetime.date(1970, 1, 1).toordinal()
        days = []
        for index, (stamp, year) in enumerate(zip(stamps, years.tolist(), strict=True)):
            month = 3 * stamp.within - 2 if stamp.unit == "quarter" else stamp.within
            try:
                serial = stamp.year == -1
                days.append(
                    stamp.day
                    if serial
                    else datetime.date(year, month, stamp.day).toordinal() - epoch
                )
            except ValueError:
                raise self._refuse(index, "is not a day of the calendar. Correct it.") from None
        return np.array(days)

    def _finest(self, stamps: list[Stamp]) -> Frequency:
        """Return the finest frequency that all of the dates are precise enough for."""
        units = {stamp.unit for stamp in stamps}
        if units == {"day", "month"}:
            return "monthly"
        if len(units) > 1:
            at = next(i for i, stamp in enumerate(stamps) if stamp.unit != stamps[0].unit)
            raise self._refuse(
                at,
                f"is a {stamps[at].unit}, but {quoted(self.texts[0])} is a {stamps[0].unit}. "
                "The table has mixed frequencies: keep the rows of one.",
            )
        return _FINEST[stamps[0].unit]

    def _frequency(self, days: Integers, finest: Frequency) -> Frequency:
        steps = np.sort(np.diff(np.unique(days)))
        if not len(steps) or self.repeats:
            shown = self.expected or finest
        else:
            typical = steps[(len(steps) - 1) // 2]
            shown = next(name for name, least in _LEAST_STEP.items() if typical >= least)
        return max(shown, finest, key=_LEAST_STEP.__getitem__)

    def _check_lost_years(self, periods: pd.PeriodIndex) -> None:
        """Take 1-Jan for a spreadsheet's rewriting of Jan-01 only if the months run on."""
        lost = [i for i, text in enumerate(self.texts) if re.fullmatch(r"\d\W[^\W\d]+", text)]
        steps = set(np.diff(periods.astype("int64")))
        if lost and (periods.freqstr not in ("M", "Q-DEC") or steps not in ({1}, {-1})):
            raise self._refuse(lost[0], f"has no year. {_SPELL_OUT}.")

    def _check_distinct(self, periods: pd.PeriodIndex, days: Integers, name: Frequency) -> None:
        if not periods.has_duplicates:
            return
        second = int(periods.duplicated().argmax())
        first = int((periods == periods[second]).argmax())
        earlier = self.place(first).rpartition(", ")[2]
        problem = f"is a duplicate: the period {label(periods[second])} is also at {earlier}."
        if days[first] == days[second]:
            raise self._refuse(
                second, f"{problem} Give each period one row, and each series its own column."
            )
        raise self._refuse(
            second,
            f"{problem} Most dates are {name}, so a period is repeated or the table has mixed "
            "frequencies. Give each period one row.",
        )

    def _check_even(self, days: Integers, frequency: Frequency) -> None:
        coarser = [least for least in _LEAST_STEP.values() if least > _LEAST_STEP[frequency]]
        if not coarser or len(days) <= _RUN:
            return
        order = np.argsort(days)
        long = np.diff(days[order]) >= min(coarser)
        runs = np.lib.stride_tricks.sliding_window_view(long, _RUN).all(axis=1)
        if runs.any():
            raise self._refuse(
                int(order[runs.argmax()]),
                f"starts a run of dates further apart than the others, which are {frequency}. "
                "The table has mixed frequencies: keep the rows of one.",
            )
