"""Rewrite the grids whose dates cannot be found row by row."""

import re
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from sdfbench.data.tables.blocks import cell_at, is_date_name
from sdfbench.data.tables.grid import Grid, RawValue, Rows, cell_text, check_size, quoted
from sdfbench.data.tables.numbers import is_number
from sdfbench.data.tables.spellings import DAY_NUMBER, readings
from sdfbench.errors import InputError

_SAMPLED_ROWS = 60
_WHOLE = re.compile(r"(-?[0-9]{1,5})(\.0*)?")
_CALENDAR_STEPS = {7, *range(28, 32), *range(89, 93), 365, 366}
_FEWEST_DATES = 3


def with_day_numbers(grid: Grid) -> Grid:
    """Spell a column of day numbers as "day 7305", since a small one looks like no date."""
    rows = [grid.rows[row] for row in range(min(len(grid.rows), _SAMPLED_ROWS))]
    named = [i for cells in rows[:10] for i, cell in enumerate(cells[:6]) if is_date_name(cell)]
    key = named[0] if named else 0
    found = [_WHOLE.fullmatch(cell_text(cell_at(cells, key))) for cells in rows]
    numbers = np.unique([int(match[1]) for match in found if match])
    if len(numbers) <= max(_FEWEST_DATES, len(rows) / 2):
        return grid
    steps = np.diff(numbers)
    weeks = len(set(numbers % 7)) == 5 and steps.max() <= 7 and len(numbers) > 10
    if not (np.isin(steps, list(_CALENDAR_STEPS)).mean() > 0.7 or weeks):
        return grid

    def make(row: int) -> list[RawValue]:
        cells = grid.rows[row]
        if match := _WHOLE.fullmatch(cell_text(cell_at(cells, key))):
            cells[key] = f"day {match[1]}"
        return cells

    return replace(grid, rows=Rows(len(grid.rows), make))


def dated_groups(grid: Grid) -> list[Grid]:
    """Split a table in which series stand beside dates of their own; give nothing for any other.

    Data terminals export so: a column of dates, its series, another column of dates, and so on.
    """
    if grid.delimiter == " ":
        return []
    rows = [grid.rows[row] for row in range(min(len(grid.rows), _SAMPLED_ROWS))]
    width = max(map(len, rows), default=0)
    columns = [[cell_at(cells, column) for cells in rows] for column in range(width)]
    starts = [i for i, cells in enumerate(columns) if _holds_dates(cells)]
    spans = list(pairwise([*starts, width]))
    if len(starts) < 2 or not all(
        any(map(is_number, chain(*columns[first + 1 : stop]))) for first, stop in spans
    ):
        return []
    # A second date under another name may be a fact of the row, such as the day of a report.
    names = {re.sub(r"[\W\d_]", "", _above_dates(columns[i]).lower()) for i in starts}
    sizes = {
        sum(any(map(is_number, c)) for c in columns[first + 1 : stop]) for first, stop in spans
    }
    if len(names) > 1 and len(sizes) > 1:
        return []
    every_row = [cells + [""] * (width - len(cells)) for cells in grid.rows]
    dated = (cells for cells in every_row if _is_dated(cells, starts))
    if all(len({cells[column] for column in starts}) == 1 for cells in dated):
        return []

    def part(first: int, stop: int) -> Grid:
        cells = Rows(len(every_row), lambda row: every_row[row][first:stop])
        return replace(grid, rows=cells, lines=())

    return [part(first, stop) for first, stop in spans]


def _holds_dates(cells: list[RawValue]) -> bool:
    """Tell a column of distinct dates. Dates that are plain numbers need the name of a date."""
    filled = [cell for cell in cells if cell != ""]
    if len(filled) <= _FEWEST_DATES:
        return False
    if is_number(filled[-1]) and not any(map(is_date_name, filled[:10])):
        return False
    dates = [cell for cell in filled if readings(cell_text(cell))]
    return 2 * len(dates) > len(filled) and len(set(dates)) == len(dates)


def _above_dates(cells: list[RawValue]) -> str:
    first = next(row for row, cell in enumerate(cells) if readings(cell_text(cell)))
    return cell_text(cells[first - 1]) if first else ""


def _is_dated(cells: list[RawValue], columns: list[int]) -> bool:
    return any(readings(cell_text(cell_at(cells, column))) for column in columns)


def transposed(grid: Grid) -> Grid | None:
    """Turn a table whose dates run across a row; return None for any other."""
    rows = [grid.rows[row] for row in range(min(len(grid.rows), _SAMPLED_ROWS))]
    for top, header in enumerate(rows):
        dated = [i for i, cell in enumerate(header) if _is_date(cell)]
        if len(dated) >= _FEWEST_DATES and 2 * len(dated) > sum(cell != "" for cell in header):
            below = rows[top + 1 :]
            break
    else:
        return None
    down = sum(_is_date(cell_at(cells, 0)) for cells in below)
    if not below or 2 * down > len(below):
        return None
    body = [grid.rows[row] for row in range(top + 1, len(grid.rows))]
    body = [cells for cells in body if any(map(is_number, cells[1:]))]
    if not body:
        return None
    if dated[0] == 0 and len(body[0]) == len(header) + 1:
        header, dated = ["", *header], [i + 1 for i in dated]  # R leaves the corner out.
    if dated[0] != 1:
        raise InputError(
            f"{grid.place(top)}: the dates run across, from {quoted(header[dated[0]])}, after "
            f"{dated[0]} columns of labels. Keep just one column of names before them, or give "
            "each period a row."
        )
    check_size(grid.source, len(header), len(body) + 1)
    titles: list[list[RawValue]] = [[grid.text(row)] for row in range(top) if grid.text(row)]
    turned = [[cell_at(cells, i) for cells in (header, *body)] for i in range(len(header))]
    turned[0][0] = "date"
    turned = titles + turned
    return replace(
        grid,
        rows=Rows(len(turned), lambda row: list(turned[row])),
        lines=(),
        delimiter=";" if grid.delimiter == ";" else "",
        first_row=1 - len(titles),
        line="column",
        notes=(*grid.notes, "the dates run across, so each row is a series."),
    )


def _is_date(cell: RawValue) -> bool:
    return bool(readings(cell_text(cell)).keys() - {DAY_NUMBER})
