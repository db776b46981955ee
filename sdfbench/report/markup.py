"""Lay a document out as Markdown or LaTeX, and a frame as CSV. Users' text stays text."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import pandas as pd
from tabulate import tabulate

from sdfbench.exhibits import Table
from sdfbench.report.cells import numeric_columns, printable, shown_rows
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    # After \\ or \item, a bracket or a star would be read as an argument.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"${char}$" for char in "<>"},
    **{char: f"$\\{unicodedata.name(char).split()[-1].lower()}$" for char in "αβγδθρσφψ"},
    "λ": r"$\lambda$",
    "Δ": r"$\Delta$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "×": r"$\times$",
    "²": "$^2$",
    "−": "$-$",
    "³": "$^3$",
    "±": r"$\pm$",
}
# Text columns longer than this wrap in LaTeX.
_LONGEST_LATEX_CELL = 32
_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBER = re.compile(r"-[0-9.]*%?")


def to_markdown(document: Sequence[Block]) -> str:
    return _joined(document, _markdown_block)


def to_latex(document: Sequence[Block]) -> str:
    """Return a fragment to \\input; its tables need the booktabs package."""
    return _joined(document, _latex_block)


def to_csv(frame: pd.DataFrame) -> str:
    """Write numbers in full. Text that a spreadsheet would run as a formula gets a leading '."""
    safe = frame.rename(columns=_inert)
    for i, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(i, safe.iloc[:, i].map(_inert).to_numpy())
    return safe.to_csv(index=False, lineterminator="\n")


def _inert(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = printable(value)
    formula = text.lstrip().startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text)
    return f"'{text}" if formula else text


def _joined(document: Sequence[Block], layout: Callable[[Block], str]) -> str:
    return "\n\n".join(text for block in document if (text := layout(block))) + "\n"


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
            return "\n\n".join(filter(None, [title, grid, _markdown_line(block.note)]))
    return ""


def _latex(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in printable(text)).replace("--", "-{}-")


def _latex_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"\\subsection*{{{_latex(text)}}}"
        case Paragraph(text):
            return f"\\noindent {_latex(text)}"
        case Code(text):
            return f"\\noindent\\texttt{{{_latex(text)}}}"
        case Bullets(items) if items:
            lines = (f"\\item {_latex(item)}" for item in items)
            return "\n".join([r"\begin{itemize}", *lines, r"\end{itemize}"])
        case Table():
            return _latex_table(block)
    return ""


def _latex_table(table: Table) -> str:
    rows, numeric = shown_rows(table), numeric_columns(table)
    long = [any(len(row[i]) > _LONGEST_LATEX_CELL for row in rows) for i in range(len(numeric))]
    wrapping = f"p{{{0.5 / max(sum(long), 1):.2f}\\linewidth}}"
    kinds = "".join(
        "r" if n else wrapping if w else "l" for n, w in zip(numeric, long, strict=True)
    )

    def line(cells: Sequence[str]) -> str:
        texts = (re.sub(r"^-(?=\d)", "$-$", _latex(text)) for text in cells)
        return " & ".join(texts) + r" \\"

    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        table.title and f"\\caption{{{_latex(table.title)}}}",
        f"\\begin{{tabular}}{{{kinds}}}",
        *(r"\toprule", line(table.columns), r"\midrule", *map(line, rows), r"\bottomrule"),
        r"\end{tabular}",
        table.note and f"\\par\\smallskip\\parbox{{\\linewidth}}{{{_latex(table.note)}}}",
        r"\end{table}",
    ]
    return "\n".join(filter(None, lines))
