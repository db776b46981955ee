"""The workbook of Section 2 of BEA's national accounts."""

import re
from pathlib import Path

import pandas as pd

from sdfbench.data.construction import growth_in_quarter
from sdfbench.data.publishers.published import QUARTERLY, PublishedFile, Publisher
from sdfbench.data.publishers.release import Release, refuse_where, select
from sdfbench.data.tables import DataTable, Grid, RawValue, cell_text, read_frame, read_grids
from sdfbench.errors import InputError
from sdfbench.periods import Frequency

# Tables 2.1 (income, population), 2.3.4 (prices) and 2.3.5 (dollars).
_CODES = {
    "T20100-Q": (
        *("A067RC", "B230RC", "A033RC", "A034RC", "A063RC", "A061RC", "W055RC"),
        *("A041RC", "A048RC", "W210RC"),
    ),
    "T20304-Q": ("DNDGRG", "DSERRG", "DCLORG"),
    "T20305-Q": ("DNDGRC", "DSERRC", "DCLORC"),
}
# Table 2.8.3 has the monthly quantity index of services, from 1959.
_MONTHLY_SHEET, _SERVICES = "T20803-M", "DSERRA"
_PERIODS = {
    "quarterly": (re.compile(r"\d{4}Q[1-4]"), "quarters like 1947Q1"),
    "monthly": (re.compile(r"\d{4}M\d\d"), "months like 1959M01"),
}
_FIX = "Use Section2All_xls.xlsx as BEA offers it."


def read_bea(path: Path) -> Release:
    """Return the series of income, population, prices and spending, named by BEA's codes.

    `services_in_quarter` is real services in a quarter's last month over those in its first.
    """
    sheets = {grid.name: grid for grid in read_grids(path)}
    frames, notes = [], list[str]()
    for name, codes in _CODES.items():
        if name not in sheets:
            raise InputError(f"{path.name} has no sheet {name}. {_FIX}")
        table = _turned(sheets[name], codes, "quarterly")
        frames.append(select(table, {code: code for code in codes}))
        notes += table.notes
    frame = pd.concat(frames, axis=1).sort_index()
    refuse_where(frame <= 0, path.name, "levels are positive")
    if _MONTHLY_SHEET in sheets:
        table = _turned(sheets[_MONTHLY_SHEET], (_SERVICES,), "monthly")
        monthly = select(table, {_SERVICES: _SERVICES})
        refuse_where(monthly <= 0, path.name, "levels are positive")
        frame["services_in_quarter"] = growth_in_quarter(monthly[_SERVICES])
    else:
        frame["services_in_quarter"] = float("nan")
        notes.append(
            f"{path.name} has no sheet {_MONTHLY_SHEET}, so stockholder_growth takes two thirds "
            f"of the quarterly growth of services throughout. {_FIX}"
        )
    cells = (cell_text(cell) for row in sheets["T20305-Q"].rows for cell in row[:1])
    edition = next((text for text in cells if text.startswith("Data published")), "")
    return Release(frame, edition.removeprefix("Data "), tuple(notes))


def _turned(grid: Grid, codes: tuple[str, ...], frequency: Frequency) -> DataTable:
    """Read the rows of `codes`, whose periods run across, as columns."""
    rows = list(grid.rows)
    period, example = _PERIODS[frequency]
    header = next((row for row in rows if any(period.fullmatch(str(c)) for c in row)), None)
    if header is None:
        raise InputError(f"{grid.source} has no row of {example}. {_FIX}")
    dated = [column for column, cell in enumerate(header) if period.fullmatch(str(cell))]
    columns: dict[str, list[RawValue]] = {"date": [header[column] for column in dated]}
    for code in codes:
        lines = {tuple(row[column] for column in dated) for row in rows if code in row[: dated[0]]}
        if len(lines) != 1:
            problem = "differing rows" if lines else "no row"
            raise InputError(f"{grid.source} has {problem} for the series {code}. {_FIX}")
        columns[code] = list(lines.pop())
    return read_frame(pd.DataFrame(columns), grid.source, frequency=frequency)


ACCOUNTS = PublishedFile(
    publisher=Publisher(
        "bea",
        "US Bureau of Economic Analysis, National Income and Product Accounts",
        "In the public domain.",
        "https://apps.bea.gov/national/Release/XLS/Survey/Section2All_xls.xlsx",
    ),
    name="Section2All_xls.xlsx",
    stem="Section2All_xls",
    read=read_bea,
    datasets=(QUARTERLY,),
    series={
        "consumption_growth": "Gross growth of real nondurables and services, less clothing "
        "and footwear, per head",
        "cy": "Log of nondurables and services over disposable income (not cay)",
        "labour_income_growth": "Gross growth of real labour income after tax, per head",
        "income_consumption_ratio": "Labour income after tax over consumption",
    },
)
FILES = (ACCOUNTS,)
