"""Check that files which are joined on their periods mean the same periods."""

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.periods import label

_FRIDAY, _MONDAY = 4, 0
_SHIFTS = (-1, 1, -2, 2, -3, 3)
_FEWEST_PERIODS = 24
# Out of step, two series correlate at least this much, and by this much more than in step.
_LEAST_CORRELATION, _LEAST_GAIN = 0.6, 0.25
_MOST_COMPARED = 10
_NOUNS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}


def out_of_step(
    table: DataTable, series: "pd.Series[float]", other: str, references: pd.DataFrame
) -> list[str]:
    """Warn if a `series` of `table` follows one of the `references` of `other` periods apart."""
    references = references.iloc[:, :_MOST_COMPARED].reindex(series.index).clip(-1e100, 1e100)
    values = series.clip(-1e100, 1e100).to_numpy()
    fits = {
        shift: [
            _correlation(values, column.shift(-shift).to_numpy())
            for _, column in references.items()
        ]
        for shift in (0, *_SHIFTS)
    }
    if not fits[0]:
        return []
    shift = max(_SHIFTS, key=lambda shift: max(fits[shift]))
    best, in_step = max(fits[shift]), max(fits[0])
    if best < max(_LEAST_CORRELATION, in_step + _LEAST_GAIN):
        return []
    noun = _NOUNS.get(table.frequency, "year")
    apart = f"a {noun}" if abs(shift) == 1 else f"{abs(shift)} {noun}s"
    reference = references.columns[int(np.argmax(fits[shift]))]
    moved = (table.keys.shift or 0) + shift
    return [
        Doubt(
            f"{table.source} follows {reference} of {other} {apart} apart: the correlation is "
            f"{best:.2f} out of step, and {in_step:.2f} as dated. If {table.source} is dated "
            f"{apart} {'late' if shift < 0 else 'early'}, {table.keys.advice(shift=moved)}. "
            f"Otherwise the dates of {other} are at fault."
        )
    ]


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < _FEWEST_PERIODS or not (np.ptp(one[both]) and np.ptp(other[both])):
        return 0.0
    return float(abs(np.corrcoef(one[both], other[both])[0, 1]))


def weekday(table: DataTable) -> int | None:
    """Return the day of the week by which a weekly table is dated, from Monday, 0."""
    if table.frequency != "weekly" or table.days is None:
        return None
    return int(np.bincount(table.days.day_of_week).argmax())


def different_weeks(tables: Sequence[DataTable]) -> list[str]:
    """Warn of weeks that end on different days. One from Monday to Friday has several dates."""
    days = [(table.source, day) for table in tables if (day := weekday(table)) is not None]
    ends = [_FRIDAY if day == _MONDAY else min(day, _FRIDAY) for _, day in days]
    return [
        Doubt(
            f"The weeks differ: those of {days[0][0]} are dated {calendar.day_name[days[0][1]]}, "
            f"and those of {source} {calendar.day_name[day]}. Returns over different days "
            "understate every beta. Build both from daily data, to end on the same day."
        )
        for (source, day), end in zip(days, ends, strict=True)
        if end != ends[0]
    ]


def week_notes(table: DataTable, periods: pd.PeriodIndex) -> list[str]:
    """Give a weekly window in the table's own dates, since results name a week by its Sunday."""
    if table.days is None or weekday(table) in (None, calendar.SUNDAY):
        return []
    days = table.days[table.days.asfreq(periods.freqstr).isin(periods)]
    return [
        f"{table.source}: the window's weeks are its rows {label(days.min())} to "
        f"{label(days.max())}, and results name each week by the Sunday that follows."
    ]


def without_closed_days(
    table: DataTable, assets: Sequence[str], others: Sequence[DataTable]
) -> tuple[pd.DataFrame, list[str]]:
    """Leave out the days on which no asset moves, at weekends or where another file has no row."""
    frame = table.frame
    if table.frequency != "daily" or not assets:
        return frame, []
    returns, days = frame[list(assets)], pd.PeriodIndex(frame.index)
    moves = (returns.notna() & (returns != (returns.median() > 0.9))).any(axis=1).to_numpy()
    closed = np.asarray(days.day_of_week > _FRIDAY)
    for other in others:
        if other.frequency == "daily":
            rows = other.frame.dropna(how="all").index
            closed |= ~days.isin(rows) & (days > rows[0]) & (days < rows[-1])
    closed &= ~moves & returns.notna().any(axis=1).to_numpy()
    if not closed.any() or not moves.any():
        return frame, []
    return frame[~closed], [
        f"{table.source}: left out {closed.sum()} days on which the market was shut and every "
        f"return is zero, the first being {label(days[closed][0])}."
    ]
