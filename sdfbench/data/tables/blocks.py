"""Find the tables in a grid: runs of dated rows, each under a row of names."""

import re
from collections import Counter
from dataclasses import dataclass, field

from sdfbench.data.tables.grid import Grid, RawValue, cell_text, quoted
from sdfbench.data.tables.numbers import is_number, to_number
from sdfbench.data.tables.spellings import MONTHS, looks_like_date
from sdfbench.errors import InputError

_DATE_NAME = re.compile(
    r"(\w*_|sas|cal|[mqy]|observation |end |start )?(dates?|dt|datum|fecha)(ff|time)?"
    r"|eom|(month|quarter|period)[ _]?end|time|timestamp|period"
    r"|year|yr|month|quarter|qtr|week|day|ym|yq|yearmon(th)?|yyyy(mm(dd)?|q)?"
)
_SAMPLED_ROWS = 200
_MOST_ALIKE = 3  # summary rows whose labels differ only by a digit, such as the quartiles
_SPELL_OUT = "Write it like 1963-07-31, 1963-07 or 1963Q3, or delete the row."


@dataclass(kw_only=True)
class Block:
    """One table of a grid. `key` is its column of dates; `rows` and `aside` are grid rows."""

    grid: Grid
    key: int
    names: list[str]
    title: str
    preamble: str
    rows: list[int] = field(default_factory=list)
    dates: list[RawValue] = field(default_factory=list)
    aside: list[int] = field(default_factory=list)
    # The first row that has numbers but no date. It matters only if this table is chosen.
    undated: int | None = None

    def check_dated(self) -> None:
        """Refuse to pass over a row that may be data."""
        if self.undated is not None:
            date = cell_at(self.grid.rows[self.undated], self.key)
            problem = f"{quoted(date)} is not a date" if date != "" else "the date is empty"
            raise InputError(f"{self.grid.place(self.undated)}: {problem}. {_SPELL_OUT}")


def is_date_name(name: RawValue) -> bool:
    """Tell whether a column's name says that it holds dates or parts of them."""
    return bool(_DATE_NAME.fullmatch(cell_text(name).lower().lstrip("#% ")))


def cell_at(cells: list[RawValue], column: int) -> RawValue:
    """Return a row's cell, which is empty past the row's end."""
    return cells[column] if column < len(cells) else ""


def find_blocks(grid: Grid) -> list[Block]:
    """Return the tables of a grid, from the top."""
    key = _date_column(grid)
    if key is None:
        return []
    blocks: list[Block] = []
    above: list[int] = []
    for row, cells in enumerate(grid.rows):
        date = cell_at(cells, key)
        if looks_like_date(cell_text(date)) and _is_data(cells, key, bool(blocks) and not above):
            if above or not blocks:
                _open(blocks, grid, key, above, cells)
                above = []
            blocks[-1].rows.append(row)
            blocks[-1].dates.append(date)
        elif any(cell != "" for cell in cells):
            above.append(row)
    if blocks:
        _set_aside(blocks[-1], above, between=False)
    return blocks


def _date_column(grid: Grid) -> int | None:
    """Choose the column that holds the most dates, preferring one that is named as such."""
    count = len(grid.rows)
    counts: Counter[int] = Counter()
    distinct: dict[int, set[str]] = {}
    named: set[int] = set()
    for row in range(min(count, _SAMPLED_ROWS)):
        cells = grid.rows[row]
        if not counts or len(named) == 0:
            named |= {
                i for i, cell in enumerate(cells[:4] if counts else cells) if is_date_name(cell)
            }
        for column in {*range(min(4, len(cells))), len(cells) - 1, *named}:
            text = cell_text(cell_at(cells, column)) if cells else ""
            if looks_like_date(text):
                counts[column] += 1
                distinct.setdefault(column, set()).add(text)
    likely = sorted(column for column in counts if 2 * counts[column] > max(counts.values()))
    # An identifier such as 10107 may stand before the dates, and looks like a day number.
    spelled = [column for column in likely if not all(map(is_number, distinct[column]))]
    preferred = [column for column in likely if column in named] or [*likely[:1], *spelled]
    return max(preferred, key=lambda column: len(distinct[column]), default=None)


def _is_data(cells: list[RawValue], key: int, running: bool) -> bool:
    """Tell a dated row of a table from a title or a footnote that starts with a date."""
    others = cells[:key] + cells[key + 1 :]
    if any(map(is_number, others)):
        return True
    if running:
        return sum(cell != "" for cell in others) > 0 or len(others) > 0
    filled = [cell for cell in others if cell != ""]
    return bool(filled) and all(to_number(cell, ".") is not None for cell in filled)


def _has_numbers(cells: list[RawValue], key: int) -> bool:
    others = [cell for column, cell in enumerate(cells) if column != key and cell != ""]
    words = sum(to_number(cell, ".") is None and not is_number(cell) for cell in others)
    return sum(map(is_number, others)) > words


def _open(
    blocks: list[Block], grid: Grid, key: int, above: list[int], first: list[RawValue]
) -> None:
    """Start a table at the dated row `first`, unless the rows `above` only interrupt one."""
    header, names = _header(grid, key, above, first, later=bool(blocks))
    before = [row for row in above if header is None or row < header]
    if blocks and (header is None or (names == blocks[-1].names and not before)):
        _set_aside(blocks[-1], [row for row in above if row != header], between=True)
        return
    title = _title_rows(before, header)
    if blocks:
        _set_aside(blocks[-1], [row for row in before if row not in title], between=False)
        _check_undated(blocks[-1], title, between=False)
    block = Block(
        grid=grid,
        key=key,
        names=names,
        title=" ".join(grid.text(row) for row in title),
        preamble=blocks[0].preamble if blocks else "\n".join(grid.text(row) for row in before),
    )
    for row in (row for row in above if header is not None and row > header):
        # Under the names, a dated row is data even if it has no number.
        if looks_like_date(cell_text(date := cell_at(grid.rows[row], key))):
            block.rows.append(row)
            block.dates.append(date)
        else:
            _set_aside(block, [row], between=False)
    if header is None:
        _check_undated(block, above[-1:], between=True)
    blocks.append(block)


def _title_rows(before: list[int], header: int | None) -> list[int]:
    """Return the paragraph that stands directly on the row of names."""
    if header is None:
        return []
    rows = set(before)
    top = header
    while top - 1 in rows:
        top -= 1
    return list(range(top, header))


def _set_aside(block: Block, rows: list[int], *, between: bool) -> None:
    _check_undated(block, rows, between=between)
    block.aside += rows


def _check_undated(block: Block, rows: list[int], *, between: bool) -> None:
    """Mark a row of numbers as a defect, unless it is outside the data and labelled in words."""
    numeric = [row for row in rows if _has_numbers(block.grid.rows[row], block.key)]
    labels = [cell_text(cell_at(block.grid.rows[row], block.key)).lower() for row in numeric]
    # Summaries have different labels, while dates that lost their year share months or quarters.
    words = Counter(re.sub(r"[\W\d_]", "", text) for text in labels)
    for row, text in zip(numeric, labels, strict=True):
        word = re.sub(r"[\W\d_]", "", text)
        date_like = not word or word in MONTHS or re.search(r"\d\d", text)
        if block.undated is None and (between or date_like or words[word] > _MOST_ALIKE):
            block.undated = row


def _header(
    grid: Grid, key: int, above: list[int], first: list[RawValue], *, later: bool
) -> tuple[int | None, list[str]]:
    """Find the row of names among the rows `above` a table, and line it up with `first`."""
    filled = [column for column, cell in enumerate(first) if cell != "" and column != key]
    candidates: list[tuple[tuple[bool, ...], int, list[str]]] = []
    for row in reversed(above):
        names = _aligned(grid, row, key, first)
        given = [name for column, name in enumerate(names) if name and column != key]
        if not given or 2 * len(given) < len(filled):
            if candidates:
                break
            continue
        corner = cell_text(cell_at(list(names), key))
        worded = not _has_numbers(list(names), key)
        if not (worded or _numbered(corner, given, later=later)):
            continue
        if later and not (is_date_name(corner) or not re.search(r"\d", corner)):
            continue
        distinct = len(set(given)) == len(given)
        whole = len(given) >= len(filled)
        candidates.append(((is_date_name(corner) and whole, whole, worded, distinct), row, names))
        if row - 1 not in above[-_SAMPLED_ROWS:] or grid.delimiter == " ":
            break
    if not candidates:
        return None, []
    _, row, names = max(candidates, key=lambda candidate: candidate[:2])
    return row, _qualified(
        _grouped(names, grid.rows[row - 1] if row else [], key), grid, row, above
    )


def _numbered(corner: str, names: list[str], *, later: bool) -> bool:
    """Tell portfolios that are named 1, 2, 3 from a row of returns that lacks its date."""
    if is_date_name(corner):
        return True
    numbers = [name.removesuffix(".0") for name in names if is_number(name)]
    if not all(map(str.isdigit, numbers)):
        return False
    return not corner or not (later or re.search(r"\d", corner) or len(set(names)) < len(names))


def _aligned(grid: Grid, row: int, key: int, first: list[RawValue]) -> list[str]:
    """Return a row's names, shifted if it has none for the first column, as R writes them."""
    names = [" ".join(cell_text(cell).split()) for cell in grid.rows[row]]
    if names and names[0].startswith(("#", "%")) and is_date_name(names[0]):
        names[0] = names[0].lstrip("#% ")
    if grid.delimiter == " ":
        names = names[1:] if names[0] in ("#", "%") else names
        wide = re.split(r"\s{2,}", grid.lines[row].strip())
        for split in (wide, names):
            short = len(first) - len(split)
            if short == 0 or (short == 1 and not is_date_name(cell_at(list(split), key))):
                return [""] * short + split
        return []
    short = len(first) - len(names) == 1 and first[-1] != "" and len(names) > 1
    return (
        ["", *names]
        if short and names[0] and not is_date_name(cell_at(list(names), key))
        else names
    )


def _grouped(names: list[str], groups: list[RawValue], key: int) -> list[str]:
    """Name Low, High, Low, High under Small, Big as Small Low, Small High and so on."""
    repeated = names[key + 1 :]
    labels = [cell_text(cell) for cell in groups if cell != ""]
    size = len(set(repeated))
    if len(labels) < 2 or repeated != repeated[:size] * len(labels):
        return names
    return names[: key + 1] + [f"{group} {name}" for group in labels for name in repeated[:size]]


def _qualified(names: list[str], grid: Grid, header: int, above: list[int]) -> list[str]:
    """Tell columns of one name apart by the cells above them, in a header of several rows."""
    counts = Counter(names)
    repeated = [i for i, name in enumerate(names) if name and counts[name] > 1]
    if not repeated or grid.delimiter == " ":
        return names
    upper = [grid.rows[row] for row in _title_rows(above, header)]
    upper = [cells for cells in upper if any(cell != "" for cell in cells[1:])]
    for merged in (False, True):
        longer = list(names)
        for column in repeated:
            if not is_date_name(names[column]):
                words = [_heading(cells, column, merged) for cells in upper]
                longer[column] = " ".join(" ".join([*words, names[column]]).split())
        series = [longer[column] for column in repeated if not is_date_name(names[column])]
        if len(set(series)) == len(series):
            return longer
    return names


def _heading(cells: list[RawValue], column: int, merged: bool) -> str:
    """Return the text above a column. A `merged` cell is saved in its first column alone."""
    nearest = reversed(cells[1 : column + 1]) if merged else [cell_at(cells, column)]
    return next((cell_text(cell) for cell in nearest if cell != ""), "")
