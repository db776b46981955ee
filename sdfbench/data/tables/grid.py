"""The cells of one sheet, text file or DataFrame, and the limits on their number."""

import datetime
import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
import pandas as pd

from sdfbench.data.tables.spellings import looks_like_date
from sdfbench.errors import InputError
from sdfbench.periods import frequency_of, label

MAX_ROWS = 1_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 25_000_000
_LONGEST_QUOTE = 60

RawValue = str | float


@dataclass(frozen=True)
class Rows:
    """Rows made on demand, so that a large file's cells are never all in memory at once."""

    count: int
    make: Callable[[int], list[RawValue]]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> list[RawValue]:
        return self.make(range(self.count)[index])

    def __iter__(self) -> Iterator[list[RawValue]]:
        return map(self.make, range(self.count))


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Rows of cells. Text is trimmed, an empty cell is "", and a date is its ISO text.

    Attributes:
        source: Names the file, and the sheet or zip member, in messages.
        name: The name of the sheet or zip member, if it is one.
        lines: The text of each row, for a text file.
        delimiter: What separates a text file's cells; " " stands for any run of spaces.
        first_row: The number by which the user knows the first row.
        line: What the user calls a row, which is "column" once a table has been turned.
        sha256: The digest of the whole file, as it was read.
    """

    source: str
    rows: Rows = field(repr=False)
    name: str = ""
    lines: Sequence[str] = field(default=(), repr=False)
    delimiter: str = ""
    first_row: int = 1
    line: str = "row"
    workbook: bool = False
    notes: tuple[str, ...] = ()
    sha256: str = ""

    def place(self, row: int) -> str:
        """Name a row in a message."""
        return f"{self.source}, {self.line} {row + self.first_row}"

    def text(self, row: int) -> str:
        """Return a row as one line of prose."""
        if self.lines:
            return self.lines[row].strip(f' \t"{self.delimiter}')
        return " ".join(cell_text(cell) for cell in self.rows[row] if cell != "")


def cell_text(cell: RawValue) -> str:
    """Write a cell as a spreadsheet shows it: 196307.0 is 196307."""
    return cell if isinstance(cell, str) else str(cell).removesuffix(".0")


def quoted(cell: RawValue) -> str:
    """Quote a cell in a message, cutting a long one short."""
    text = cell_text(cell)
    return repr(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}...")


def to_cell(value: object) -> RawValue:
    """Turn a value from a workbook or a DataFrame into a cell."""
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() != datetime.time():
        return value.isoformat(" ", "seconds")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return label(value) if isinstance(value, pd.Period) else str(value)


def check_size(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is past the limits."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{source} has {count:,} {what}; the limit is {limit:,}. "
                "Keep only the rows and columns that you need."
            )


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    """Lay a DataFrame out as its CSV file would be; its rows count from 1 under the names."""
    check_size(source, *frame.shape)
    if isinstance(frame.index, pd.PeriodIndex):
        frequency_of(frame.index)  # Refuses hours and the like, which no spelling covers.
    header: list[RawValue] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name).strip()
        for name in frame.columns
    ]
    columns = [_values(series) for _, series in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        dated = len(index) > 0 and looks_like_date(cell_text(to_cell(index[0])))
        if dated or index.name is not None:
            header.insert(0, "date" if dated and frame.index.nlevels == 1 else str(index.name))
            columns.insert(0, index.to_numpy(dtype=object))

    def make(row: int) -> list[RawValue]:
        return [to_cell(values[row - 1]) for values in columns] if row else list(header)

    return Grid(source=source, rows=Rows(len(frame) + 1, make), first_row=0)


def _values(series: "pd.Series[float]") -> np.ndarray:
    if series.dtype == np.float32:
        # Stata's default type: 0.1 was meant, not 0.10000000149.
        return series.to_numpy().astype(str).astype(np.float64)
    return series.to_numpy(dtype=None if series.dtype == np.float64 else object)
