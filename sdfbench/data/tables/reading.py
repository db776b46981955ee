"""Choose the tables of a file that a user asks for, and read them into a frame."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pandas as pd

from sdfbench.data.tables.blocks import Block, find_blocks
from sdfbench.data.tables.choice import Dated, Request, choose, default_choice, tables_wanted
from sdfbench.data.tables.codes import mask_codes, stated_codes
from sdfbench.data.tables.columns import read_columns
from sdfbench.data.tables.files import read_grids
from sdfbench.data.tables.grid import Grid, frame_grid, quoted
from sdfbench.data.tables.keys import DataFile
from sdfbench.data.tables.layouts import dated_groups, transposed, with_day_numbers
from sdfbench.data.tables.long import pivot
from sdfbench.data.tables.numbers import DecimalMark
from sdfbench.data.tables.table import DataTable, side_by_side
from sdfbench.errors import InputError, listed, unknown
from sdfbench.options import DateOrder, Missing
from sdfbench.periods import PERIODS_PER_YEAR, Frequency

_ROWS_QUOTED = 3


def read_table(
    path: str | os.PathLike[str],
    *,
    table: str | int | None = None,
    frequency: Frequency | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    use: Sequence[str] = (),
    missing: Missing = None,
) -> DataTable:
    """Read one dated table from a text file, workbook, Stata, Parquet, Matlab or zip file.

    `Request` explains the arguments. `decimal` and `encoding` settle what the file leaves open.
    """
    request = Request(
        keys=DataFile(str(path), decimal=decimal, encoding=encoding),
        table=table,
        frequency=frequency,
        date_order=date_order,
        use=tuple(use),
        missing=missing,
    )
    return read_request(Path(path), "", request)


def read_frame(
    frame: pd.DataFrame,
    source: str,
    *,
    frequency: Frequency | None = None,
    date_order: DateOrder | None = None,
    use: Sequence[str] = (),
    missing: Missing = None,
) -> DataTable:
    """Read a file's cells from a DataFrame that is dated by its index or its columns."""
    request = Request(
        keys=DataFile(source),
        frequency=frequency,
        date_order=date_order,
        use=tuple(use),
        missing=missing,
    )
    return read_request(frame, source, request)


def read_request(content: Path | pd.DataFrame, name: str, request: Request) -> DataTable:
    """Read a file, or a DataFrame that is called `name`."""
    if request.frequency is not None and request.frequency not in PERIODS_PER_YEAR:
        raise unknown("frequency", request.frequency, PERIODS_PER_YEAR)
    if request.date_order is not None and request.date_order not in get_args(DateOrder):
        raise unknown("way to read dates", request.date_order, get_args(DateOrder))
    request = replace(request, use=_folded(request.use), also=_folded(request.also))
    if isinstance(content, pd.DataFrame):
        return _read([frame_grid(content, name)], name, request)
    grids = read_grids(content, encoding=request.keys.encoding)
    table = _read(grids, content.name, request)
    return replace(table, inputs={str(content): grids[0].sha256})


def _folded(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(" ".join(name.casefold().split()) for name in names)


def _read(grids: list[Grid], source: str, request: Request) -> DataTable:
    try:
        chosen, note = _find([with_day_numbers(grid) for grid in grids], request)
    except InputError:
        turned = [grid for grid in map(transposed, grids) if grid is not None]
        if not turned:
            raise
        chosen, note = _find(turned, request)
    if len(chosen) == 1:
        return _table(chosen[0], request, [note] if note else [])
    return side_by_side([_table(dated, request, []) for dated in chosen], source, note)


def _find(grids: list[Grid], request: Request) -> tuple[list[Dated], str]:
    """Return the tables to read, with a note on the choice."""
    groups = {id(grid): dated_groups(grid) for grid in grids}
    # A grid of several groups of columns, each under its own dates, is found by its first.
    blocks = [b for grid in grids for b in find_blocks((groups[id(grid)] or [grid])[0])]
    if not blocks:
        raise _no_table(grids)
    wanted = tables_wanted(blocks, request)
    chosen = [choose(blocks, replace(request, table=table)) for table in wanted]
    if len(chosen) > 1:
        return chosen, f"joined the tables {listed(map(str, wanted))}."
    for parts in groups.values():
        if parts and parts[0] is chosen[0].block.grid:
            return _under_own_dates(parts, request), "read each series under its own dates."
    unasked = len(blocks) > 1 and request.table is None
    return chosen, default_choice(chosen[0], blocks, request) if unasked else ""


def _under_own_dates(parts: list[Grid], request: Request) -> list[Dated]:
    groups = [blocks for blocks in map(find_blocks, parts) if blocks]
    asked = [b for b in groups if set(_folded(b[0].names)) & set(request.use)]
    also = [b for b in groups if b not in asked and set(_folded(b[0].names)) & set(request.also)]
    chosen = [*asked, *also] if asked else groups
    return [choose(blocks, replace(request, table=None)) for blocks in chosen]


def _table(dated: Dated, request: Request, notes: list[str]) -> DataTable:
    block, grid = dated.block, dated.block.grid
    labels = dated.date_columns + dated.name_columns
    columns = read_columns(block, labels, request.keys.decimal, request.use, request.also)
    notes += [*grid.notes, *dated.dates.notes, *columns.notes, *_rows_aside(block)]
    title, percent = block.title or (grid.name if grid.workbook else ""), columns.percent
    periods = dated.dates.periods.rename("date")
    offered = [name for name in block.names if name]
    spare = pd.DataFrame()
    if dated.names:
        frame, values = pivot(block, columns, periods, dated.names, request.use, request.keys)
        keys = " ".join(block.names[column] for column in dated.name_columns)
        offered += dict.fromkeys(dated.names)
        if len(values) == 1:
            notes.append(f"pivoted the long table to a column of {values[0]} for each {keys}.")
            title = f"{title} {values[0]}".strip()
            percent = frozenset(frame.columns if values[0] in percent else ())
        else:
            series = next(name for name in dated.names if name.casefold() in request.use)
            notes.append(f"kept the rows whose {keys} is {series}.")
    else:
        frame = pd.DataFrame(columns.values, periods, columns.names, copy=False)
        spare = pd.DataFrame(columns.spare, periods).sort_index()
    if not frame.index.is_monotonic_increasing:
        newest_first = frame.index.is_monotonic_decreasing
        notes.append(f"sorted the rows, which were {'newest first' if newest_first else 'mixed'}.")
        frame = frame.sort_index()
    kept = [name for word in request.use for name in frame.columns if name.casefold() == word]
    also = [name for name in frame.columns if name.casefold() in request.also]
    if kept:
        frame = frame[list(dict.fromkeys([*kept, *also]))]
    masked, codes, in_memory = "", stated_codes(request.missing), not request.keys.path
    if codes != "none":
        frame, masked, doubts = mask_codes(frame, codes, in_memory=in_memory)
        notes += [masked, *doubts] if masked else doubts
    if frame.isna().all(axis=None):
        raise InputError(f"{grid.source} has only missing values under {listed(frame.columns)}.")
    return DataTable(
        frame=frame,
        source=grid.source,
        keys=request.keys,
        title=title,
        sheet=grid.name,
        preamble=block.preamble,
        percent=percent & set(frame.columns),
        used=frozenset(_folded([*kept, *also])),
        offered=tuple(dict.fromkeys([*offered, *frame.columns])),
        spare=spare,
        masked=masked,
        literal=codes == "none",
        in_memory=in_memory,
        notes=tuple(type(note)(f"{grid.source}: {note}") for note in notes),
        days=dated.dates.days,
    )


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
