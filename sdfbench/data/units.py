"""The units of returns, and how to convert them."""

from collections.abc import Sequence
from typing import get_args

import numpy as np
import pandas as pd

from sdfbench.data.tables import DataTable
from sdfbench.errors import InputError, unknown
from sdfbench.options import Units
from sdfbench.periods import PERIODS_PER_YEAR, frequency_of, label

EXAMPLES: dict[Units, str] = {
    "percent": "percent (1.5 is 1.5%)",
    "decimal": "decimals (0.015 is 1.5%)",
    "gross": "gross returns (1.015 is 1.5%)",
    "log": "log returns (0.0149 is 1.5%)",
    "log-percent": "log returns in percent (1.49 is 1.5%)",
    "yearly-percent": "yearly rates in percent (6 is 0.5% a month)",
    "yearly-decimal": "yearly rates in decimals (0.06 is 0.5% a month)",
}
_LARGEST_LOG = 200.0


def check_units(units: Units | None) -> None:
    """Refuse a name that is not one of the units."""
    if units is not None and units not in get_args(Units):
        raise unknown("units", units, get_args(Units))


def in_decimals(values: "pd.Series[float]", units: Units) -> "pd.Series[float]":
    """Convert returns or growth rates to net decimals over each period."""
    if units.endswith("percent"):
        values = values / 100
    if units.startswith("yearly"):
        return values / PERIODS_PER_YEAR[frequency_of(pd.PeriodIndex(values.index))]
    if units.startswith("log"):
        return pd.Series(np.expm1(values.clip(upper=_LARGEST_LOG)), values.index)
    return values - 1 if units == "gross" else values


def in_gross(values: "pd.Series[float]", units: Units) -> "pd.Series[float]":
    """Convert returns or growth rates to gross ones."""
    return values if units == "gross" else 1 + in_decimals(values, units)


def stating(table: DataTable, columns: Sequence[str], units: str) -> str:
    """Tell a user how to state the units of some columns."""
    keys = table.keys
    return keys.advice(column_units={**keys.column_units, **dict.fromkeys(columns, units)})


def check_losses(returns: pd.DataFrame, source: str, *, excess: bool, stated: bool) -> None:
    """Refuse a return below -100% among gross, or decimal excess, `returns`."""
    net = returns.to_numpy() - (0 if excess else 1)
    if (net < -1).any():
        row, column = np.argwhere(net < -1)[0]
        raise InputError(
            f"{source}: the return on {returns.columns[column]!r} in "
            f"{label(returns.index[row])} comes to {net[row, column]:.1%}, which is below -100%. "
            f"{'Check the units that you stated. Otherwise correct' if stated else 'Correct'} it, "
            "or leave it empty if it marks a missing value."
        )
