"""Lay a document out as plain text of at most 100 columns."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from sdfbench.exhibits import Table
from sdfbench.report.cells import notes, numeric_columns, printable, shown_rows
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph

WIDTH = 100
_NARROWEST_TEXT = 15
_GAP = 2


def to_text(document: Sequence[Block]) -> str:
    """Charts have no text form and are left out."""
    return "\n\n".join(text for block in document if (text := _block(block))) + "\n"


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _block(block: Block) -> str:
    match block:
        case Heading(text) | Paragraph(text):
            return wrapped(text)
        case Code(text):
            return printable(text)
        case Bullets(items):
            return "\n".join(wrapped(item, "- ", "  ") for item in items)
        case Table():
            parts = [wrapped(block.title), _grid(block), *map(wrapped, notes(block))]
            return "\n".join(filter(None, parts))
    return ""


def _grid(table: Table) -> str:
    cells = [[printable(name) for name in table.columns], *shown_rows(table)]
    numeric = numeric_columns(table)
    widths = [max(len(row[i]) for row in cells) for i in range(len(numeric))]
    # Numbers never wrap, but their headings may.
    least = [
        max(len(word) for word in [*cells[0][i].split(), *(row[i] for row in cells[1:]), " "])
        if numeric[i]
        else _NARROWEST_TEXT
        for i in range(len(numeric))
    ]
    # The gaps narrow before a name is split.
    words = [
        max(len(word) for row in cells for word in row[i].split(" ")) for i in range(len(least))
    ]
    roomy = sum(map(min, widths, map(max, least, words))) + _GAP * (len(widths) - 1) <= WIDTH
    gap = _GAP if roomy else 1
    while sum(widths) + gap * (len(widths) - 1) > WIDTH:
        shrinkable = [i for i, width in enumerate(widths) if width > least[i]]
        if not shrinkable:
            break
        widths[max(shrinkable, key=lambda i: (numeric[i], widths[i]))] -= 1
    folded = [
        [_fold(text, width) for text, width in zip(row, widths, strict=True)] for row in cells
    ]
    rule = ["-" * width for width in widths]
    return "\n".join(
        (" " * gap)
        .join(
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(line, widths, numeric, strict=True)
        )
        .rstrip()
        for row in [folded[0], rule, *folded[1:]]
        for line in zip_longest(*(text.split("\n") for text in row), fillvalue="")
    )


def _fold(text: str, width: int) -> str:
    """Wrap a cell; a model's label breaks at a hyphen, or between its options."""
    if len(text) <= width:
        return text
    if is_label := " " not in text:
        text = text.replace(":", ": ").replace(",", ", ")
    return "\n".join(textwrap.wrap(text, width, break_on_hyphens=is_label))
