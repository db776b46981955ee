"""Lay a document out as Markdown or LaTeX, and a frame as CSV. Users' text stays text."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from tabulate import tabulate

from sdfbench.exhibits import Table
from sdfbench.report.cells import notes, numeric_columns, printable, shown_rows
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph
from sdfbench.report.latex.layout import latex_blocks

_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBER = re.compile(r"-[0-9.]*%?")


def to_markdown(document: Sequence[Block]) -> str:
    return _joined(map(_markdown_block, document))


def to_latex(document: Sequence[Block]) -> str:
    """Return a fragment to \\input; its tables need the booktabs package."""
    return _joined(latex_blocks(document))


def to_csv(frame: pd.DataFrame) -> str:
    """Write numbers in full. Text that a spreadsheet would run as a formula gets a leading '."""
    safe = frame.rename(columns=inert)
    for i, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(i, np.array(list(map(inert, safe.iloc[:, i])), dtype=object))
    return safe.to_csv(index=False, lineterminator="\n")


def inert(value: object) -> object:
    """Return a cell that no spreadsheet would run."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    formula = text.lstrip().startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text)
    return f"'{text}" if formula else text


def _joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks)) + "\n"


def _markdown(text: str) -> str:
    """Escape inline markup. An underscore inside a word is not markup, and reads better bare."""
    return re.sub(r"([\\`*\[\]|~$&]|<(?!\d)|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))


def _markdown_line(text: str) -> str:
    """Also escape what would start a heading, a list or a quotation."""
    return re.sub(r"^(\d*)([#>+=-]|(?<=\d)[.)](?= ))", r"\1\\\2", _markdown(text).strip())


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {_markdown(text)}"
        case Paragraph(text):
            return _markdown_line(text)
        case Code(text):
            return f"    {printable(text)}"
        case Bullets(items):
            return "\n".join(f"- {_markdown_line(item)}" for item in items)
        case Table():
            grid = tabulate(
                [[_markdown(text) for text in row] for row in shown_rows(block)],
                [_markdown(name) for name in block.columns],
                tablefmt="pipe",
                colalign=["right" if n else "left" for n in numeric_columns(block) if block.rows],
                disable_numparse=True,
            )
            title = block.title and f"### {_markdown(block.title)}"
            return "\n\n".join(filter(None, [title, grid, *map(_markdown_line, notes(block))]))
    return ""
