"""Lay blocks out as LaTeX. A table is a captioned, labelled float that fits the page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sdfbench.exhibits import Chart, Table
from sdfbench.report.cells import MISSING, notes, numeric_columns, shown_rows
from sdfbench.report.description import caption
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph
from sdfbench.report.latex.fitting import Column, column_gap, fit, wrap
from sdfbench.report.latex.text import latex
from sdfbench.report.names import Names

# The lines that a panel's rules and the space below it take.
_RULES = 2
# The least that a line of a note and of a continued caption holds, in ems.
_NOTE_WIDTH, _CAPTION_WIDTH = 36, 26
# LaTeX holds only so many floats before it must place them.
_MOST_WAITING_FLOATS = 10


def latex_blocks(document: Sequence[Block]) -> Iterator[str]:
    """Yield each block that print can show. Charts need files, and are left out."""
    names, heading = Names(), ""
    for block in document:
        match block:
            case Heading(heading):
                yield f"\\subsection*{{\\raggedright {latex(heading)}}}"
            case Paragraph(text) if text:
                yield f"{{\\sloppy\\noindent {latex(text)}\\par}}"
            case Code(text):
                yield f"{{\\raggedright\\noindent\\texttt{{{latex(text)}}}\\par}}"
            case Bullets(items) if items:
                lines = (f"\\item {latex(item)}" for item in items)
                yield "\n".join([r"\begin{itemize}\sloppy", *lines, r"\end{itemize}"])
            case Table():
                title = caption(block, heading)
                yield table_float(block, title, names.new("tab", title).replace("/", ":"))


def figure_float(chart: Chart, title: str, label: str, path: str) -> str:
    """Return a float that shows the PDF at `path`. It needs the graphicx package."""
    size = r"width=\linewidth,height=0.75\textheight,keepaspectratio"
    lines = [
        *(r"\begin{figure}[htbp]", r"\centering", f"\\includegraphics[{size}]{{{path}}}"),
        f"\\caption{{{latex(title)}}}\\label{{{label}}}",
        "".join(f"\\footnotesize{_note(text)}" for text in notes(chart)),
        r"\end{figure}",
    ]
    return "\n".join(filter(None, lines))


@dataclass(frozen=True)
class _Part:
    """Some rows of one panel."""

    columns: Sequence[Column]
    rows: range


def table_float(table: Table, title: str, label: str) -> str:
    """Return one float. What one page cannot hold goes on in others, under the same number."""
    prose = math.ceil(1.3 * len(wrap(title, _CAPTION_WIDTH)))
    prose += sum(len(wrap(text, _NOTE_WIDTH)) for text in notes(table))
    numeric = numeric_columns(table) or [False]
    size, panels = fit(table.columns or [""], shown_rows(table), numeric, prose)
    pages = _pages(panels, len(table.rows), max(size.lines - prose, 10))
    floats, gap = [], column_gap(size, panels)
    for number, parts in enumerate(pages):
        if number == 0:
            head = f"\\caption{{{latex(title)}}}\\label{{{label}}}"
        else:
            head = f"\\addtocounter{{table}}{{-1}}\\caption[]{{{latex(title)} (continued)}}"
        lines = [
            r"\clearpage" if number and number % _MOST_WAITING_FLOATS == 0 else "",
            r"\begin{table}[htbp]",
            r"\centering",
            head,
            f"\\smallskip{size.command}\\setlength{{\\tabcolsep}}{{{gap / 2:g}em}}",
            "\n\\par\\medskip\n".join(_tabular(part) for part in parts),
            *map(_note, notes(table) if number == len(pages) - 1 else []),
            r"\end{table}",
        ]
        floats.append("\n".join(filter(None, lines)))
    return "\n".join(floats)


def _note(text: str) -> str:
    return f"\\par\\smallskip\\parbox{{\\linewidth}}{{{latex(text)}}}"


def _pages(panels: Sequence[Sequence[Column]], n_rows: int, lines: int) -> list[list[_Part]]:
    """Deal the panels onto pages. Only a panel that is longer than a page is cut."""
    pages: list[list[_Part]] = [[]]
    free = lines
    for columns in panels:
        head = _RULES + max(len(column.heading_lines()) for column in columns)
        heights = [max(column.height(row) for column in columns) for row in range(n_rows)]
        share = math.ceil(sum(heights) / max(math.ceil(sum(heights) / max(lines - head, 1)), 1))
        starts, used = [0], 0
        for row, height in enumerate(heights):
            if used and (used >= share or used + height > lines - head):
                starts.append(row)
                used = 0
            used += height
        for first, stop in zip(starts, [*starts[1:], n_rows], strict=True):
            needed = head + sum(heights[first:stop])
            if needed > free and pages[-1]:
                pages.append([])
                free = lines
            pages[-1].append(_Part(columns, range(first, stop)))
            free -= needed
    return pages


def _tabular(part: _Part) -> str:
    columns = part.columns
    kinds = "".join(
        f"p{{{c.width:g}em}}" if c.wraps else "r" if c.numeric else "l" for c in columns
    )
    # In a last column, \raggedright takes over the meaning of \\.
    end = r" \tabularnewline" if columns[-1].wraps else r" \\"
    return "\n".join(
        [
            f"\\begin{{tabular}}{{@{{}}{kinds}@{{}}}}",
            r"\toprule",
            " & ".join(map(_heading, columns)) + end,
            r"\midrule",
            *(" & ".join(_cell(column, row) for column in columns) + end for row in part.rows),
            r"\bottomrule",
            r"\end{tabular}",
        ]
    )


def _heading(column: Column) -> str:
    lines = [latex(line, math.inf) for line in column.heading_lines()]
    if len(lines) == 1:
        return lines[0]
    stack, side = r" \\ ".join(lines), "r" if column.numeric else "l"
    return f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\\end{{tabular}}"


def _cell(column: Column, row: int) -> str:
    text = column.cells[row]
    if text == MISSING:
        return "--"
    return f"\\raggedright {latex(text, column.width)}" if column.wraps else latex(text, math.inf)
