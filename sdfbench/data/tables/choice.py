"""Choose one of the tables in a file, and read its dates."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from sdfbench.data.tables.blocks import Block, cell_at
from sdfbench.data.tables.dates import Dates, parse_dates
from sdfbench.data.tables.grid import cell_text, quoted
from sdfbench.data.tables.keys import DataFile
from sdfbench.data.tables.long import name_columns
from sdfbench.data.tables.spellings import MONTHS, looks_like_date, without_zeros
from sdfbench.errors import InputError, listed
from sdfbench.options import DateOrder, Missing
from sdfbench.periods import Frequency

_PART_OF_YEAR = {"month": "m", "mon": "m", "mm": "m", "mo": "m", "quarter": "q", "qtr": "q"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to read from a file.

    Attributes:
        keys: What the user wrote after the file's name. A user's DataFrame has no path.
        table: Part of a table's title or of a sheet's name, or the table's number from 1; or
            several. By default the first table that has `frequency`, or else the first.
        frequency: The frequency that the table must have.
        strict: If false, a file that has no table of `frequency` gives its first.
        use: The columns to keep, if the file has any of them. In a long table, also the columns
            that hold the names and the values.
        also: Columns to keep whenever `use` chooses among them.
        missing: Numbers that mark a missing value, beside the usual ones; or "none".
        is_series: Tells a sheet's name that is the name of a series.
    """

    keys: DataFile
    table: str | int | tuple[str | int, ...] | None = None
    frequency: Frequency | None = None
    strict: bool = True
    date_order: DateOrder | None = None
    use: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    missing: Missing = None
    is_series: Callable[[str], bool] | None = None


@dataclass(frozen=True)
class Dated:
    """A table with the period of each row; a long one also has the name of each row's series."""

    block: Block
    dates: Dates
    date_columns: list[int]
    name_columns: list[int]
    names: list[str]


def choose(blocks: list[Block], request: Request) -> Dated:
    """Return the table that `request` asks for."""
    found, others = [], []
    table, frequency = request.table, request.frequency
    source = blocks[0].grid.source
    matches = _matching(blocks, table) if isinstance(table, str | int) else blocks
    if not matches:
        raise InputError(
            f"{source} has no table {table!r}. "
            f"Set `table` to a number or part of a title: {_catalogue(blocks)}."
        )
    for block in matches:
        block.check_dated()
        dated = _dated(block, request)
        if frequency in (None, dated.dates.frequency):
            found.append(dated)
            if table is None:
                break
        else:
            others.append(dated)
    if not found and not request.strict:
        found = [other for other in others if other.dates.frequency == others[0].dates.frequency]
        found = found[:1] if table is None else found
    if not found:
        held = dict.fromkeys(other.dates.frequency for other in others)
        raise InputError(
            f"{source} is {' or '.join(held)}, but {frequency} data are needed. "
            "Mixed frequencies cannot be joined: give every series at the same frequency."
        )
    if len(found) > 1:
        raise InputError(
            f"{len(found)} tables of {source} match {table!r}. "
            f"Set `table` to a number or more of a title: {_catalogue(blocks)}."
        )
    return found[0]


def default_choice(dated: Dated, blocks: list[Block], request: Request) -> str:
    """Say which of several tables was read."""
    title = f", {quoted(_heading(dated.block))}" if _heading(dated.block) else ""
    return (
        f"read the first {dated.dates.frequency} table of {len(blocks)}{title}; "
        f"{request.keys.option('table')} picks another, or several joined by +."
    )


def tables_wanted(blocks: list[Block], request: Request) -> list[str | int | None]:
    """List the tables that `request` names. A workbook with a sheet for each factor gives all."""
    table = request.table
    if isinstance(table, tuple):
        return list(table) or [None]
    if isinstance(table, str) and "+" in table and not _matching(blocks, table):
        return [int(part) if part.isdecimal() else part for part in table.split("+") if part]
    sheets = [block.grid.name for block in blocks]
    if table is None and request.use and request.is_series and len(set(sheets)) == len(sheets) > 1:
        named = any(name.casefold() in request.use for name in blocks[0].names)
        if named and all(map(request.is_series, sheets)):
            return list(sheets)
    return [table]


def _dated(block: Block, request: Request) -> Dated:
    """Read a table's dates, which may be spread over year, month or quarter, and day columns."""
    texts = [without_zeros(cell_text(cell)) for cell in block.dates]
    columns = [block.key]
    if all(re.fullmatch(r"\d{4}", text) for text in texts):
        texts, columns = _with_parts(block, texts)

    def parse(rows: list[int], known: Frequency | None = None) -> Dates:
        return parse_dates(
            [texts[row] for row in rows],
            frequency=known or request.frequency,
            date_order=request.date_order,
            workbook=block.grid.workbook,
            place=lambda index: block.grid.place(block.rows[rows[index]]),
            repeats=known is not None,
        )

    long = name_columns(block, texts, columns, request.use)
    if long is None:
        return Dated(block, parse(list(range(len(texts)))), columns, [], [])
    # Two series may date one month by different days, so only one series shows the frequency.
    keys, names = long
    longest = Counter(names).most_common(1)[0][0]
    own = {text: row for row, text in enumerate(texts) if names[row] == longest}
    distinct = {text: row for row, text in enumerate(texts)}
    dates = parse(list(distinct.values()), parse(list(own.values())).frequency)
    position = {text: index for index, text in enumerate(distinct)}
    periods = dates.periods.take([position[text] for text in texts])
    return Dated(block, replace(dates, periods=periods), columns, keys, names)


def _heading(block: Block) -> str:
    return " ".join(f"{block.grid.name if block.grid.workbook else ''} {block.title}".split())


def _catalogue(blocks: list[Block]) -> str:
    return listed(
        f"{number} {quoted(_heading(block) or block.grid.name or 'untitled')}"
        for number, block in enumerate(blocks, start=1)
    )


def _matching(blocks: list[Block], table: str | int) -> list[Block]:
    if isinstance(table, int) and 0 < table <= len(blocks):
        return [blocks[table - 1]]
    wanted = " ".join(str(table).casefold().split())
    names = [(block.grid.name, block.title, _heading(block)) for block in blocks]
    folded = [[" ".join(name.casefold().split()) for name in group] for group in names]
    pairs = list(zip(blocks, folded, strict=True))
    exact = [block for block, group in pairs if wanted in group]
    if exact or isinstance(table, int):
        return exact
    return [block for block, group in pairs if any(wanted in name for name in group)]


def _with_parts(block: Block, years: list[str]) -> tuple[list[str], list[int]]:
    names = [name.lower() for name in block.names]

    def column(index: int) -> list[str]:
        cells = (cell_at(block.grid.rows[row], index) for row in block.rows)
        return [re.sub(r"[.,]0+$", "", cell_text(cell).lower()) for cell in cells]

    named = [index for index, name in enumerate(names) if name in _PART_OF_YEAR]
    named.sort(key=lambda index: _PART_OF_YEAR[names[index]])
    beside = [block.key + 1, block.key - 1] if len(set(years)) < len(years) else []
    for index in named + beside:
        parts = column(index) if index not in (-1, block.key) else [""]
        if not all(part in MONTHS or re.fullmatch(r"[qm]?\d\d?", part) for part in parts):
            continue
        if "day" in names:
            days = column(names.index("day"))
            texts = ["-".join(date) for date in zip(years, parts, days, strict=True)]
            return texts, [block.key, index, names.index("day")]
        letter = _PART_OF_YEAR[names[index]] if index in named else "-"
        texts = [
            f"{year}{letter if part.isdigit() else '-'}{part}"
            for year, part in zip(years, parts, strict=True)
        ]
        if looks_like_date(texts[0]):
            return texts, [block.key, index]
    return years, [block.key]
