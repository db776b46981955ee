"""Read cells as numbers, with one decimal mark for a whole table."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Literal

from sdfbench.data.tables.grid import RawValue, quoted
from sdfbench.errors import InputError

DecimalMark = Literal[".", ","]

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "none", "nd", "-", "--"}
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("\u00a0\u202f\u2009'’", " ")
)
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_NUMBER: dict[DecimalMark, re.Pattern[str]] = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, group in zip(list[DecimalMark]((".", ",")), ",.", strict=True)
}


def _bare(text: str) -> str:
    """Take away the % sign, an accountant's brackets and typographic signs."""
    if not text.isascii() or "'" in text:
        text = text.translate(_TYPOGRAPHY).strip()
    text = text.removesuffix("%").rstrip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].removesuffix("%").strip()
    return text


def to_number(cell: RawValue, mark: DecimalMark) -> float | None:
    """Return a cell's value: NaN if it is marked as missing, None if it is not a number."""
    if not isinstance(cell, str):
        return cell
    text = _bare(cell)
    if _NUMBER[mark].fullmatch(text):
        if mark == ",":
            return float(text.replace(".", "").replace(" ", "").replace(",", "."))
        return float(text.replace(",", "").replace(" ", ""))
    return math.nan if text.lower() in _MISSING or not text.strip(".") else None


def is_number(cell: RawValue) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return not isinstance(cell, str) or any(p.fullmatch(_bare(cell)) for p in _NUMBER.values())


def decimal_mark(
    cells: Iterable[tuple[int, int, str]], place: Callable[[int, int], str], delimiter: str
) -> DecimalMark:
    """Find the mark from the first of the (row, column, text) cells that allows only one."""
    doubtful = None
    for row, column, text in cells:
        if "," in text or "." in text:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_bare(text))]
            if len(marks) == 1:
                return marks[0]
            # Only where semicolons separate the cells might 1.234 mean a thousand and more.
            if marks and doubtful is None and ("," in text or delimiter == ";"):
                doubtful = row, column, text
    if doubtful is None:
        return "."
    row, column, text = doubtful
    raise InputError(
        f"{place(row, column)}: {quoted(text)} could be {text.replace(',', '.')} or "
        f"{re.sub('[.,]', '', text)}, and no other number settles it. Save the numbers with four "
        "decimals and no thousands separator, or state the mark, as in FILE:decimal=. or "
        "FILE:decimal=, (the comma is part of it)."
    )
