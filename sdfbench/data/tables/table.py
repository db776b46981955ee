"""Choose one table of a file and read it into a frame."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import get_args

import pandas as pd

from sdfbench.data.tables.blocks import Block, find_blocks
from sdfbench.data.tables.choice import Dated, Request, choose, default_choice
from sdfbench.data.tables.codes import Missing, mask_codes, stated_codes
from sdfbench.data.tables.columns import read_columns
from sdfbench.data.tables.dates import DateOrder
from sdfbench.data.tables.files import read_grids
from sdfbench.data.tables.grid import Grid, frame_grid, quoted
from sdfbench.data.tables.layouts import transposed, with_day_numbers
from sdfbench.data.tables.long import pivot
from sdfbench.data.tables.numbers import DecimalMark
from sdfbench.errors import InputError, listed, unknown
from sdfbench.periods import PERIODS_PER_YEAR, Frequency, frequency_of

_ROWS_QUOTED = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class DataTable:
    """A dated table of numbers.

    Attributes:
        frame: float64 columns on an increasing PeriodIndex, which has a gap where the file has
            one. Missing values are NaN; other numbers are as written, so 1.5% is 1.5.
        source: Names the file in messages.
        title: The text directly above the row of names, or else the sheet's name. For a
            long table it ends with the name of the column of values.
        preamble: The text above the first table of the file or sheet.
        percent: The columns whose values carried % signs.
        used: The names in `use` that the file has, in lower case.
        offered: The names of all its columns, before `use` chose among them.
        masked: The note on the codes that were read as missing, if any were.
        literal: Whether the user said that no number is a code for a missing value.
        in_memory: Whether it is a user's DataFrame, which no guess may refuse.
        former: The name in the file of each column that has been renamed.
        notes: Everything that was inferred or set aside, to be shown to the user.
        days: The days that the dates name, which say in which month a week belongs.
    """

    frame: pd.DataFrame = field(repr=False)
    source: str
    title: str = ""
    preamble: str = field(default="", repr=False)
    percent: frozenset[str] = frozenset()
    used: frozenset[str] = frozenset()
    offered: tuple[str, ...] = field(default=(), repr=False)
    masked: str = ""
    literal: bool = False
    in_memory: bool = False
    former: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    days: pd.PeriodIndex | None = field(default=None, repr=False)

    @property
    def frequency(self) -> Frequency:
        return frequency_of(pd.PeriodIndex(self.frame.index))


def read_table(
    path: str | os.PathLike[str],
    *,
    table: str | int | None = None,
    frequency: Frequency | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    strict: bool = True,
    use: Sequence[str] = (),
    missing: Missing = None,
) -> DataTable:
    """Read one dated table from a text file, workbook, Stata, Parquet, Matlab or zip file.

    Args:
        table: Part of a table's title or of a sheet's name, or the table's number from 1. By
            default the first table that has `frequency`, or else the first.
        frequency: The frequency that the table must have.
        strict: If false, a file that has no table of `frequency` gives its first.
        date_order, decimal, encoding: Settle what the file itself leaves open.
        use: The columns to keep, if the file has any of them. In a long table, also the columns
            that hold the names and the values.
        missing: Numbers that mark a missing value, beside the usual ones; or "none".
    """
    request = Request(
        table=table,
        frequency=frequency,
        strict=strict,
        date_order=date_order,
        decimal=decimal,
        use=_folded(use),
        missing=missing,
    )
    return _read(read_grids(path, encoding=encoding), request)


def read_frame(
    frame: pd.DataFrame,
    source: str,
    *,
    frequency: Frequency | None = None,
    strict: bool = True,
    date_order: DateOrder | None = None,
    use: Sequence[str] = (),
    missing: Missing = None,
    in_memory: bool = False,
) -> DataTable:
    """Read a DataFrame that is dated by its index or its columns; `source` names it."""
    request = Request(
        frequency=frequency,
        strict=strict,
        date_order=date_order,
        use=_folded(use),
        missing=missing,
        in_memory=in_memory,
    )
    return _read([frame_grid(frame, source)], request)


def _folded(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(" ".join(name.casefold().split()) for name in names)


def _read(grids: list[Grid], request: Request) -> DataTable:
    if request.frequency is not None and request.frequency not in PERIODS_PER_YEAR:
        raise unknown("frequency", request.frequency, PERIODS_PER_YEAR)
    if request.date_order is not None and request.date_order not in get_args(DateOrder):
        raise unknown("way to read dates", request.date_order, get_args(DateOrder))
    codes = stated_codes(request.missing)
    try:
        dated, notes = _find([with_day_numbers(grid) for grid in grids], request)
    except InputError:
        turned = [grid for grid in map(transposed, grids) if grid is not None]
        if not turned:
            raise
        dated, notes = _find(turned, request)
    block, grid = dated.block, dated.block.grid
    columns = read_columns(block, dated.date_columns + dated.name_columns, request.decimal)
    notes += [*grid.notes, *dated.dates.notes, *columns.notes, *_rows_aside(block)]
    title, percent = block.title or (grid.name if grid.workbook else ""), columns.percent
    periods, roles = dated.dates.periods.rename("date"), []
    if dated.names:
        frame, values = pivot(block, columns, periods, dated.names, request.use)
        keys = [block.names[column] for column in dated.name_columns]
        notes.append(f"pivoted the long table to a column of {values} for each {' '.join(keys)}.")
        title, roles = f"{title} {values}".strip(), [*keys, values]
        percent = frozenset(frame.columns if values in percent else ())
    else:
        frame = pd.DataFrame(columns.values, periods, columns.names, copy=False)
    if not frame.index.is_monotonic_increasing:
        newest_first = frame.index.is_monotonic_decreasing
        notes.append(f"sorted the rows, which were {'newest first' if newest_first else 'mixed'}.")
        frame = frame.sort_index()
    offered = (*roles, *frame.columns)
    kept = [name for word in request.use for name in frame.columns if name.casefold() == word]
    frame = frame[list(dict.fromkeys(kept))] if kept else frame
    masked = ""
    if codes != "none":
        frame, masked, doubts = mask_codes(frame, codes, in_memory=request.in_memory)
        notes += [masked, *doubts] if masked else doubts
    if frame.isna().all(axis=None):
        raise InputError(f"{grid.source} has only missing values under {listed(frame.columns)}.")
    roles += [name for column, name in enumerate(block.names) if column in dated.date_columns]
    return DataTable(
        frame=frame,
        source=grid.source,
        title=title,
        preamble=block.preamble,
        percent=percent & set(frame.columns),
        used=frozenset(_folded([*kept, *roles])) & set(request.use),
        offered=offered,
        masked=masked,
        literal=codes == "none",
        in_memory=request.in_memory,
        notes=tuple(type(note)(f"{grid.source}: {note}") for note in notes),
        days=dated.dates.days,
    )


def _find(grids: list[Grid], request: Request) -> tuple[Dated, list[str]]:
    blocks = [block for grid in grids for block in find_blocks(grid)]
    if not blocks:
        raise _no_table(grids)
    dated = choose(blocks, request)
    unasked = len(blocks) > 1 and request.table is None
    return dated, [default_choice(dated, blocks)] if unasked else []


def _no_table(grids: list[Grid]) -> InputError:
    for grid in grids:
        filled = [row for row in range(min(len(grid.rows), 20)) if grid.text(row)]
        if filled:
            row = filled[min(1, len(filled) - 1)]
            return InputError(
                f"{grid.source} has no rows with a date and numbers; row {row + grid.first_row} "
                f"reads {quoted(grid.text(row))}. Give it a row of names, then one row a period "
                "that starts with a date like 1963-07-31, 1963-07 or 1963Q3."
            )
    source = grids[0].source if grids else "The workbook"
    return InputError(f"{source} is empty. Check that it is the file that you meant.")


def _rows_aside(block: Block) -> list[str]:
    grid = block.grid
    rows = [row for row in block.aside if not grid.text(row).startswith("Copyright")]
    if not rows:
        return []
    shown = [
        f"{grid.line} {r + grid.first_row} {quoted(grid.text(r))}" for r in rows[:_ROWS_QUOTED]
    ]
    more = f" and {len(rows) - _ROWS_QUOTED} more" if len(rows) > _ROWS_QUOTED else ""
    return [f"set aside, having no date, {', '.join(shown)}{more}."]
