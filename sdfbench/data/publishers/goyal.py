"""Read Amit Goyal's workbook of return predictors."""

from pathlib import Path

import pandas as pd

from sdfbench.data.publishers.release import Release, refuse_where, select
from sdfbench.data.tables import read_table

_LEVELS = ["Index", "D12"]
_RATES = ["tbl", "AAA", "BAA", "lty", "infl"]


def read_goyal(path: Path) -> Release:
    """Return the monthly series under Goyal's names, with `cay` in each quarter's last month.

    Only `cay` comes from the quarterly sheet, whose market returns have been wrong.
    """
    monthly = read_table(path, table="Monthly", frequency="monthly")
    quarterly = read_table(path, table="Quarterly", frequency="quarterly")
    frame = select(monthly, {name: name for name in _LEVELS + _RATES})
    cay = select(quarterly, {"cay": "cay"})["cay"]
    frame["cay"] = cay.set_axis(pd.PeriodIndex(cay.index).asfreq("M", how="E"))
    refuse_where(frame[_LEVELS] <= 0, path.name, "levels are positive")
    refuse_where(frame.drop(columns=_LEVELS).abs() > 0.5, path.name, "the series is in decimals")
    return Release(frame, notes=monthly.notes)
