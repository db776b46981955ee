"""Bring series of a finer frequency to that of a dataset."""

from collections.abc import Mapping
from typing import get_args

import numpy as np
import pandas as pd

from sdfbench.data.scales import return_units
from sdfbench.data.tables import DataTable
from sdfbench.data.units import in_decimals, stating
from sdfbench.errors import InputError, listed
from sdfbench.options import Aggregate, Units
from sdfbench.periods import PERIODS_PER_YEAR, Frequency, frequency_of, label

_CODES = {"weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
_DONE = {
    "compound": "compounded",
    "sum": "summed",
    "mean": "averaged",
    "last": "took the last of",
}
# The most days in a row without a value that are holidays: within the data, and where a
# period touches a longer gap.
_CLOSURE, _LONG_WEEKEND = 13, 3


class WrongFrequency(InputError):
    """A table cannot be brought to the frequency that is needed."""


def check_frequency(table: DataTable, frequency: Frequency, how: Aggregate | None) -> None:
    """Refuse a table that `how` does not bring to `frequency`."""
    problem = f"{table.source} is {table.frequency}, but {frequency} data are needed."
    if PERIODS_PER_YEAR[table.frequency] < PERIODS_PER_YEAR[frequency]:
        raise WrongFrequency(
            f"{problem} Mixed frequencies can be joined only at the coarser one: "
            f"use {table.frequency} returns, or give these series as {frequency} ones."
        )
    if table.frequency == "weekly" != frequency and how not in ("mean", "last"):
        advice = "Give daily or monthly data."
        if how is None and not return_units(table, list(table.frame.columns)):
            advice += " Only levels can be joined, with --aggregate mean or last."
        raise WrongFrequency(
            f"{problem} Weeks straddle the ends of months, so weekly returns cannot become "
            f"{frequency} ones. {advice}"
        )
    if table.frequency != frequency and how is None:
        raise WrongFrequency(
            f"{problem} Mixed frequencies need --aggregate: compound for returns and growth rates, "
            "sum for logs and flows, and mean or last for levels."
        )


def aggregated(
    table: DataTable, units: Mapping[str, Units], frequency: Frequency, how: Aggregate | None
) -> tuple[pd.DataFrame, dict[str, Units], list[str]]:
    """Return a table's values at `frequency`, the units that they then have, and notes.

    `units` holds those that are known. A period that lacks any of its parts is missing.
    """
    check_frequency(table, frequency, how)
    frame, units = table.frame, dict(units)
    if how is None or table.frequency == frequency:
        return frame, units, []
    notes = [f"{table.source}: {_DONE[how]} its {table.frequency} values to get {frequency} ones."]
    if how == "compound" and (unsettled := [n for n in frame.columns if n not in units]):
        units |= _units_to_compound(table, unsettled)
        notes += [
            f"{table.source}: took {listed(names)} for {kind} returns."
            for kind in get_args(Units)
            if (names := [name for name in unsettled if units[name] == kind])
        ]
    if how in ("compound", "sum"):
        # Logs are summed as they are written; all other rates are first made net decimals.
        rates = [name for name in units if how == "compound" or not units[name].startswith("log")]
        frame = frame.assign(**{name: in_decimals(frame[name], units[name]) for name in rates})
        result = _combine(frame, _CODES[frequency], how)
        result[[name for name in rates if units[name] == "gross"]] += 1
        units |= {name: "decimal" for name in rates if units[name] != "gross"}
    else:
        result = _combine(frame, _CODES[frequency], how, table.days)
    if result.isna().all(axis=None):
        raise InputError(f"{table.source} does not fill one {frequency} period. Give more rows.")
    if len(partial := result.index[result.isna().all(axis=1)]):
        notes.append(f"{table.source}: left out {listed(map(label, partial))}, as incomplete.")
    return result, units, notes


def _units_to_compound(table: DataTable, columns: list[str]) -> dict[str, Units]:
    found = return_units(table, list(table.frame.columns))
    if doubtful := [name for name in columns if name not in found]:
        raise InputError(
            f"{table.source}: only returns compound, and the numbers do not show that "
            f"{listed(doubtful)} holds returns, or in what units. For a level, set --aggregate to "
            f"mean or last. For a return in decimals, {stating(table, doubtful, 'decimal')}."
        )
    return {name: found[name] for name in columns}


def _combine(
    frame: pd.DataFrame, code: str, how: Aggregate, days: pd.PeriodIndex | None = None
) -> pd.DataFrame:
    index = pd.PeriodIndex(frame.index)
    daily = frequency_of(index) == "daily"
    ends = _keys(index[[0, -1]], code, days)
    parts = pd.period_range(ends[0].start_time, ends[1].end_time, freq=index.freqstr)
    keys = _keys(parts, code, days)
    inside = (keys >= ends[0]) & (keys <= ends[1])
    frame, keys = frame.reindex(parts[inside]), keys[inside]
    lacking = frame.isna()
    if daily and how in ("compound", "sum"):
        # A return that is missing on a day when other columns have one is lost.
        lacking.loc[_holidays(lacking.all(axis=1), keys)] = False
    elif daily:
        lacking = lacking.apply(lambda empty: empty & ~_holidays(empty, keys))
    groups = (1 + frame if how == "compound" else frame).groupby(keys)
    values: pd.DataFrame = groups.prod() - 1 if how == "compound" else groups.agg(how)
    incomplete = lacking.groupby(keys).agg("last" if how == "last" else "any")
    return values.mask(incomplete | (groups.count() == 0))


def _keys(parts: pd.PeriodIndex, code: str, days: pd.PeriodIndex | None) -> pd.PeriodIndex:
    """Return the period of each part. A week goes by its date, or else by the usual weekday."""
    if days is not None and frequency_of(parts) == "weekly":
        dated = dict(zip(days.asfreq(parts.freqstr), days, strict=True))
        usual = parts.asfreq("D", "S") + int(np.bincount(days.day_of_week).argmax())
        parts = pd.PeriodIndex(list(map(dated.get, parts, usual)))
    return parts.asfreq(code).rename("date")


def _holidays(days: "pd.Series[bool]", keys: pd.PeriodIndex) -> np.ndarray:
    """Mark those empty `days` that lie in runs short enough for a market to have been closed."""
    empty = days.to_numpy()
    runs = np.cumsum(~empty)
    inside = (runs > 0) & (runs < runs[-1])
    closure = inside & (np.bincount(runs, weights=empty)[runs] <= _CLOSURE)
    pieces = runs + pd.factorize(keys)[0]
    weekend = np.bincount(pieces, weights=empty)[pieces] <= _LONG_WEEKEND
    return np.asarray(empty & (closure | weekend))
