"""Write values as text for people to read."""

import re
import unicodedata
from collections.abc import Sequence

from sdfbench.exhibits import Cell, Chart, Table, shown

MISSING = "-"
_LARGE = 100
_NUMERIC = re.compile(r"[<>\[(]?[-+]?\d[-+\d.,e%/()\]*† ]*|-|failed|")


def printable(text: str) -> str:
    """Show control characters as escapes, so that a name cannot drive a terminal or hide text."""
    if text.isprintable():
        return str(text)
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp")
        else char
        for char in text.replace("\r\n", " ").replace("\n", " ").replace("\t", " ")
    )


def show(value: Cell, digits: int = 3) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return shown("yes" if value else "no", value)
    if isinstance(value, int):
        return shown(str(value), value)
    if isinstance(value, str):
        return printable(value)
    if value and not 10**-digits <= abs(value) < 1e7:
        return shown(f"{value:.1e}", value)
    return shown(f"{value + 0.0:.{digits}f}", value)


def fixed(value: float | None, digits: int = 3) -> str:
    """Write a distance or a share, for which a tiny value is simply zero."""
    if value is None:
        return MISSING
    if digits == 3 and abs(value) >= _LARGE:
        digits = 1
    return shown(show(round(value, digits), digits), value)


def percent(share: float | None, digits: int = 0) -> str:
    if share is None:
        return MISSING
    return shown(f"{round(100 * share, digits) + 0.0:.{digits}f}%", 100 * share)


def bracketed(value: float | None, digits: int = 2, brackets: str = "()") -> str:
    """Write a standard error or a t-ratio."""
    if value is None:
        return MISSING
    return shown(f"{brackets[0]}{fixed(value, digits)}{brackets[1]}", value)


def interval(ends: Sequence[float] | None, digits: int = 2, form: str = "[{}, {}]") -> str:
    """Write an interval in one cell. Downloads give each end a column."""
    if not ends:
        return MISSING
    return shown(form.format(*(fixed(end, digits) for end in ends)), *ends)


def probability(p_value: float | None) -> str:
    """Write a p-value; near 5%, with enough digits to see on which side it falls."""
    if p_value is not None and p_value < 0.01:
        return shown("<0.01", p_value)
    return fixed(p_value, 3 if p_value and 0.045 <= p_value < 0.055 else 2)


def p_clause(p_value: float) -> str:
    """Write a p-value for a sentence, as in "p = 0.31" or "p < 0.01"."""
    return "p < 0.01" if p_value < 0.01 else f"p = {probability(p_value)}"


def shown_rows(table: Table) -> list[list[str]]:
    return [[show(value, table.digits) for value in row] for row in table.rows]


def numeric_columns(table: Table) -> list[bool]:
    """Tell which columns hold only numbers, and so are aligned to the right."""
    rows: Sequence[Sequence[str]] = shown_rows(table)
    return [all(_NUMERIC.fullmatch(row[i]) for row in rows) for i in range(len(table.columns))]


def notes(exhibit: Table | Chart) -> list[str]:
    """Return the paragraphs under an exhibit: its units and its note, then any numbered notes."""
    numbered = exhibit.numbered_notes if isinstance(exhibit, Table) else ()
    paragraphs = [f"{exhibit.units} {exhibit.note}".strip()]
    paragraphs += [f"Note {number}: {text}" for number, text in enumerate(numbered, 1)]
    return [text for text in paragraphs if text]
