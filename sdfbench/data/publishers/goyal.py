"""Amit Goyal's workbooks of return predictors."""

from pathlib import Path

import pandas as pd

from sdfbench.data.publishers.published import MONTHLY, QUARTERLY, PublishedFile, Publisher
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
    # Data<year>.xlsx calls the index `price`.
    index = "price" if "price" in map(str.casefold, monthly.frame.columns) else "Index"
    frame = select(monthly, {index: "Index"} | {name: name for name in ("D12", *_RATES)})
    cay = select(quarterly, {"cay": "cay"})["cay"]
    frame["cay"] = cay.set_axis(pd.PeriodIndex(cay.index).asfreq("M", how="E"))
    refuse_where(frame[_LEVELS] <= 0, path.name, "levels are positive")
    refuse_where(frame.drop(columns=_LEVELS).abs() > 0.5, path.name, "the series is in decimals")
    return Release(frame, notes=monthly.notes)


PREDICTORS = PublishedFile(
    publisher=Publisher(
        "goyal",
        "Amit Goyal, the updated data of Welch and Goyal (2008)",
        "Cite Welch and Goyal (2008). Some series are the copyright of S&P, Moody's or Ibbotson.",
        "https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export?format=xlsx",
    ),
    name="PredictorData.xlsx",
    stem="PredictorData",
    patterns=(r"PredictorData\d*", r"Data\d{4}(?=\.xls|\.zip)"),
    read=read_goyal,
    datasets=(QUARTERLY, MONTHLY),
    series={
        "spex": "Log change of the S&P 500 index less the log bill return",
        "dividend_yield": "Twelve months' dividends over the S&P 500 index at the period's end",
        "default_premium": "Baa less Aaa yield, in decimals a year",
        "term_premium": "Long-term government yield less the bill rate, in decimals a year",
    },
)
FILES = (PREDICTORS,)
