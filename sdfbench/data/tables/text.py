"""Decode a text file and split its lines into cells."""

import codecs
import csv
import re

from sdfbench.data.tables.grid import Grid, RawValue, Rows, check_size
from sdfbench.data.tables.numbers import is_number
from sdfbench.data.tables.spellings import looks_like_date
from sdfbench.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of precedence: a comma may be a decimal mark, and a space may be padding.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_INVISIBLE = "\ufeff\u200b\x1a"
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLED_LINES = 40
_MOST_LINES_IN_A_ROW = 50
_SAVE_AS = "Save the table as CSV (UTF-8) or xlsx."


def text_grid(data: bytes, source: str, name: str, encoding: str | None) -> Grid:
    """Lay out the text in `data`, finding its encoding and its delimiter."""
    text, notes = _decode(data, source, encoding)
    if "\0" in text:
        raise InputError(f"{source} is not text, a workbook, Stata or Parquet. {_SAVE_AS}")
    if re.match(r"\s*<(!doctype|html|\?xml|head|body|table)", text[:200], re.IGNORECASE):
        raise InputError(
            f"{source} is a web page or XML, not a table. If it is a download, fetch it again. "
            f"Otherwise: {_SAVE_AS}"
        )
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if "\r" in text:
        text = re.sub(r"\r{1,2}\n|\r", "\n", text)
    check_size(source, text.count("\n"), 1)
    lines = _join_quoted(text.split("\n"))
    delimiter = _delimiter(lines, source)
    if delimiter == " ":
        widest = max(len(line.split()) for line in lines)
    else:
        widest = 1 + max(line.count(delimiter) for line in lines)
    check_size(source, len(lines), widest)
    rows = Rows(len(lines), lambda row: _split(lines[row], delimiter, source))
    return Grid(source=source, name=name, rows=rows, lines=lines, delimiter=delimiter, notes=notes)


def _decode(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), ()
    except LookupError:
        raise InputError(
            f"Unknown encoding {encoding!r} for {source}. Use a name like 'cp1250' or 'utf-8'."
        ) from None
    except UnicodeError:
        if encoding is not None:
            raise InputError(f"{source} is not valid {encoding} text. {_SAVE_AS}") from None
    # Digits, signs and dashes are the same in every Windows code page; only letters differ.
    note = (
        "read the text as Windows-1252, since it is not UTF-8 "
        "(if names look wrong, state another, as in FILE:encoding=cp1250)."
    )
    return data.decode("cp1252", errors="replace"), (note,)


def _join_quoted(lines: list[str]) -> list[str]:
    """Join the lines of a quoted cell, leaving blank ones so that rows keep their numbers."""
    opened = None
    for index, line in enumerate(lines):
        if line.count('"') % 2 == 0:
            continue
        if opened is not None and index - opened < _MOST_LINES_IN_A_ROW:
            inside = lines[opened + 1 : index]
            # Two stray quotes must not swallow the dated rows between them.
            if not any(re.match(r"\W*\d+\W", text) for text in inside):
                lines[opened] = " ".join(lines[opened : index + 1])
                lines[opened + 1 : index + 1] = [""] * (index - opened)
                opened = None
                continue
        opened = index if re.search(r'(^|[,;\t|])"[^"]*$', line) else None
    return lines


def _split(line: str, delimiter: str, source: str) -> list[RawValue]:
    if delimiter == " ":
        return [(inside or bare).strip() for inside, bare in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{source} is not a readable table ({error}). {_SAVE_AS}") from error
    return list(map(str.strip, cells))


def _delimiter(lines: list[str], source: str) -> str:
    """Choose the delimiter under which the most lines hold a date and a number."""
    filled = [line for line in lines if line.strip()]
    sample = filled[:: max(1, len(filled) // _SAMPLED_LINES)]

    def dated(line: str, delimiter: str) -> bool:
        cells = [str(cell) for cell in _split(line[:2000], delimiter, source)]
        cells += [line.rpartition(delimiter)[2].strip('" ')] if len(line) > 2000 else []
        at = next((i for i, cell in enumerate(cells) if looks_like_date(cell)), None)
        return at is not None and any(map(is_number, cells[:at] + cells[at + 1 :]))

    scores = {mark: sum(dated(line, mark) for line in sample) for mark in _DELIMITERS}
    if not any(scores.values()):
        scores = {mark: sum(mark in line for line in sample) for mark in _DELIMITERS}
    return next(mark for mark in _DELIMITERS if 2 * scores[mark] >= max(scores.values()))
