"""Read the numbers of one table, column by column, and say what was set aside."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.tables.blocks import Block, is_date_name
from sdfbench.data.tables.codes import USUAL_CODES
from sdfbench.data.tables.grid import RawValue, quoted
from sdfbench.data.tables.numbers import DecimalMark, decimal_mark, is_number, to_number
from sdfbench.data.tables.spellings import looks_like_date
from sdfbench.errors import InputError, listed

_COUNTER_NAME = re.compile(r"|unnamed: 0|index|obs|row|id|[#ntx]|v1|no\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """The numeric columns of a table, in the order of its rows. `spare` were not asked for."""

    names: list[str]
    values: Array
    percent: frozenset[str]
    notes: list[str]
    spare: dict[str, Array]


def read_columns(
    block: Block,
    dates: list[int],
    mark: DecimalMark | None,
    use: Collection[str] = (),
    also: Collection[str] = (),
) -> Columns:
    """Read the columns of `block` but `dates`, which say what a row is.

    If `use` names any of them, only those and the ones in `also` are judged.
    """
    names = {i: name.casefold() for i, name in enumerate(block.names) if i not in dates}
    asked = {i for i, name in names.items() if name in use and not is_date_name(name)}
    if asked:
        asked |= {i for i, name in names.items() if name in also}
    reader = _Reader(block, dates, asked)
    if mark is None:
        mark = decimal_mark(reader.texts(), reader.place, block.grid.delimiter)
        if mark == ",":
            reader.notes.append("read commas as decimal marks.")
    values = reader.read(mark)
    kept = reader.numeric_columns(values, mark)
    headers = reader.names_of(kept, values)
    percent = frozenset(
        name
        for name, column in zip(headers, kept, strict=True)
        if reader.has_percent_signs(column, values)
    )
    unasked = [i for i in names if asked and i not in asked and i not in reader.words]
    spare = {block.names[i]: values[:, i] for i in unasked if not np.isinf(values[:, i]).any()}
    return Columns(headers, values[:, kept], percent, reader.notes, spare)


class _Reader:
    """Rows are counted within the table here, and columns within the grid."""

    def __init__(self, block: Block, dates: list[int], asked: set[int]) -> None:
        self.block = block
        self.dates = dates
        self.asked = asked  # The columns to judge; if there are none, all.
        self.notes: list[str] = []
        self.words: dict[int, tuple[int, RawValue]] = {}  # Each column's first cell of text.
        self.signed: dict[int, list[int]] = {}  # Each column's rows with a % sign.

    def judges(self, column: int) -> bool:
        # A number under no name may show that the row's cells have slipped.
        return not self.asked or column in self.asked or column >= len(self.block.names)

    def name(self, column: int) -> str:
        return self.block.names[column] if column < len(self.block.names) else ""

    def place(self, row: int, column: int) -> str:
        name = quoted(self.name(column)) if self.name(column) else column + 1
        across = "column" if self.block.grid.line == "row" else "row"
        return f"{self.block.grid.place(self.block.rows[row])}, {across} {name}"

    def cells(self) -> Iterator[list[RawValue]]:
        for row in self.block.rows:
            cells = self.block.grid.rows[row]
            for column in self.dates:
                cells[column : column + 1] = ["nan"]
            yield cells

    def texts(self) -> Iterator[tuple[int, int, str]]:
        for row, cells in enumerate(self.cells()):
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and self.judges(column):
                    yield row, column, cell

    def read(self, mark: DecimalMark) -> Array:
        rows = [self._read_row(row, cells, mark) for row, cells in enumerate(self.cells())]
        self._check_widths([len(row) for row in rows])
        values = np.full((len(rows), max(len(self.block.names), *map(len, rows))), np.nan)
        for row, numbers in enumerate(rows):
            values[row, : len(numbers)] = numbers
        infinite = np.isinf(values) & list(map(self.judges, range(values.shape[1])))
        if infinite.any():
            row, column = np.argwhere(infinite)[0]
            raise InputError(f"{self.place(row, column)}: the value is infinite. Correct it.")
        return values

    def _read_row(self, row: int, cells: list[RawValue], mark: DecimalMark) -> Array:
        lines = self.block.grid.lines
        # Python reads 1_0 as ten.
        if mark == "." and not (lines and "_" in lines[self.block.rows[row]]):
            try:
                return np.array(list(map(float, cells)))
            except ValueError:
                pass  # Some cell needs a closer look.
        numbers = np.full(len(cells), np.nan)
        for column, cell in enumerate(cells):
            number = to_number(cell, mark)
            if number is None:
                self.words.setdefault(column, (row, cell))
            else:
                numbers[column] = number
                if isinstance(cell, str) and "%" in cell:
                    self.signed.setdefault(column, []).append(row)
        return numbers

    def _check_widths(self, widths: list[int]) -> None:
        grid = self.block.grid
        named = max((i + 1 for i, name in enumerate(self.block.names) if name), default=max(widths))
        short = [row for row, width in zip(self.block.rows, widths, strict=True) if width < named]
        if short and grid.delimiter == " ":
            raise InputError(
                f"{grid.place(short[0])} has fewer than {named} values, and spaces do not show "
                "which are missing. Write NA for each missing value."
            )
        if short:
            numbers = listed(str(row + grid.first_row) for row in short)
            self.notes.append(f"these rows end early, so their last values are missing: {numbers}.")

    def numeric_columns(self, values: Array, mark: DecimalMark) -> list[int]:
        kept, aside = [], []
        filled = ~np.asarray(np.isnan(values).all(axis=0))
        for column in range(values.shape[1]):
            name = self.name(column)
            empty = not (name or filled[column] or column in self.words)
            if column in self.dates or empty or not self.judges(column):
                continue
            if column in self.words:
                self._check_text(column, values, mark)
                aside.append(f"{name or f'column {column + 1}'} (text)")
            elif is_date_name(name) and not (values[:, column] % 1 > 0).any():
                aside.append(f"{name} (part of the date)")
            elif _COUNTER_NAME.fullmatch(name) and _counts(values[:, column]):
                aside.append(f"{name or f'column {column + 1}'} (row numbers)")
            else:
                kept.append(column)
        if not filled[kept].any():
            raise InputError(
                f"{self.block.grid.source} has no column of numbers beside its dates. "
                "Give each series its own column."
            )
        if aside:
            self.notes.append(f"set aside the columns {listed(aside)}.")
        return kept

    def _check_text(self, column: int, values: Array, mark: DecimalMark) -> None:
        """Refuse a column of text unless it plainly never was a series."""
        row, cell = self.words[column]
        text = str(cell)
        mangled = re.fullmatch(r"\W*\d[\d\W]*\w{0,3}", text) and not looks_like_date(text)
        if np.isnan(values[:, column]).all() and not mangled:
            return
        if is_number(cell):
            raise InputError(
                f"{self.place(row, column)}: {quoted(cell)} does not have {mark!r} as its decimal "
                "mark, as the table's other numbers do. Use one mark throughout."
            )
        others = [name for name in self.block.names if name and not is_date_name(name)]
        others = [name for name in others if name != self.name(column)]
        example = (
            f", as in --use {shlex.quote(','.join(others))}"
            if 0 < len(others) < 20
            else " in --use"
        )
        raise InputError(
            f"{self.place(row, column)}: {quoted(cell)} is not a number. "
            "Correct it, or leave the cell empty if the value is missing. If the column is not "
            f"needed, name those that are{example}."
        )

    def names_of(self, kept: list[int], values: Array) -> list[str]:
        source = self.block.grid.source
        if not self.block.names:
            if self.block.preamble and self.block.grid.delimiter == " ":
                raise InputError(
                    f"{source}: no row above the data has one name for each of the {len(kept)} "
                    "series. Put two spaces between names, or none inside them, or save as CSV."
                )
            self.notes.append("no row of names was found, so the columns are named by position.")
            return [f"column{column + 1}" for column in kept]
        for column in kept:
            if not self.name(column):
                row = int(np.isfinite(values[:, column]).argmax())
                raise InputError(
                    f"{self.place(row, column)}: the number {values[row, column]:g} has no name "
                    "above it. Name the column or delete it. If commas are decimal marks here, "
                    "separate the columns with semicolons."
                )
        names = [self.name(column) for column in kept]
        repeated = [name for name, count in Counter(names).items() if count > 1]
        if repeated:
            raise InputError(
                f"{source} has more than one column named {listed(repeated)}. "
                "Give each its own name."
            )
        return names

    def has_percent_signs(self, column: int, values: Array) -> bool:
        if column not in self.signed:
            return False
        bare = np.nan_to_num(values[:, column]) != 0
        bare[self.signed[column]] = False
        bare &= ~np.isin(values[:, column], USUAL_CODES)
        if bare.any():
            row = int(bare.argmax())
            raise InputError(
                f"{self.place(row, column)}: {values[row, column]:g} has no % sign, but other "
                "values of the column do. Write them all in the same way."
            )
        return True


def _counts(values: Array) -> bool:
    """Tell whether a column is distinct whole numbers, as row numbers are even when sorted."""
    return bool((values % 1 == 0).all() and (values >= 0).all()) and len(set(values)) == len(values)
