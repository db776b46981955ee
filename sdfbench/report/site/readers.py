"""Reword a published page for those who read it, and did not run the commands behind it.

A message that is stored for a user says how to mend things. A reader can mend nothing, so that
advice goes. The stored results, which the site offers as JSON, keep it.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeGuard

from sdfbench.exhibits import Cell, Chart, Shown, Table
from sdfbench.report.document import (
    Block,
    Bullets,
    Details,
    Heading,
    LinkedTable,
    Links,
    Paragraph,
)
from sdfbench.report.html import Page
from sdfbench.report.widgets import StyledTable

_REWORDED = {
    # As an earlier version stored a board's verdict.
    "statistical ceilings": "statistical rivals",
    r"has no column '([^']+)'\.(?: It is in the dataset .*? builds that\.)?": r"lacks \1.",
    r"(?:It works with|On this track,) --start (\S+) --end ([\w-]+)[^.]*\.": (
        r"It could be scored from \1 to \2."
    ),
}
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`]|--|\w+=)")
# A sentence that names a flag, a command or an option's value, or tells the user what to do.
_ADVICE = re.compile(
    r"(?<![\w-])--[a-z]|`sdfbench |^\w+=\w+ |^Set \w+=|^Use an? |^Download |sample\.weights"
)
# A key that is plain words but for its underscores.
_KEY = re.compile(r"(?<![\w/.-])[a-z]{4,}(?:_[a-z]{4,})+(?![\w/-]|\.\w)")

_Edit = Callable[[str], str]


def without_advice(text: str) -> str:
    for pattern, wording in _REWORDED.items():
        text = re.sub(pattern, wording, text)
    return " ".join(one for one in _SENTENCE_END.split(text) if not _ADVICE.search(one))


def for_readers(page: Page, models: Collection[str]) -> Page:
    """The names of `models` stay as they are, and so do the columns on a dataset's page."""

    def in_words(key: re.Match[str]) -> str:
        kept = key[0] in models or page.path.startswith("datasets/")
        return key[0] if kept else key[0].replace("_", " ")

    def name(text: str) -> str:
        return _KEY.sub(in_words, text)

    def prose(text: str) -> str:
        return name(without_advice(text))

    document = [_reworded(block, prose, name) for block in page.document]
    return replace(page, title=name(page.title), document=document)


def _reworded(block: Block, prose: _Edit, name: _Edit) -> Block:
    match block:
        case Heading(text):
            return replace(block, text=name(text))
        case Paragraph(text):
            return replace(block, text=prose(text))
        case Bullets(lines):
            return Bullets([text for text in map(prose, lines) if text])
        case Links(links):
            items = [replace(one, text=name(one.text), note=prose(one.note)) for one in links]
            return replace(block, items=items)
        case Details(summary, folded):
            return Details(summary, [_reworded(one, prose, name) for one in folded])
        case Table():
            return _table(block, prose, name)
        case Chart():
            title, model, x_label = map(name, (block.title, block.model, block.x_label))
            traces = [replace(series, label=name(series.label)) for series in block.traces]
            worded = replace(block, title=title, model=model, x_label=x_label, traces=traces)
            return replace(worded, note=prose(block.note))
        case StyledTable():
            looks = {at: replace(look, hint=prose(look.hint)) for at, look in block.looks.items()}
            return replace(block, table=_table(block.table, prose, name), looks=looks)
        case LinkedTable():
            return replace(block, table=_table(block.table, prose, name))
    return block


def _table(table: Table, prose: _Edit, name: _Edit) -> Table:
    """A numbered note that holds nothing but advice is kept, so that its number resolves."""
    notes = [prose(text) or text for text in table.numbered_notes]
    title, model = name(table.title), name(table.model)
    rows = [[name(cell) if _is_phrase(cell) else cell for cell in row] for row in table.rows]
    worded = replace(table, title=title, model=model, rows=rows, numbered_notes=notes)
    return replace(worded, note=prose(table.note))


def _is_phrase(cell: Cell) -> TypeGuard[str]:
    """A cell of one word is a name that users type, such as a parameter's."""
    return isinstance(cell, str) and not isinstance(cell, Shown) and " " in cell
