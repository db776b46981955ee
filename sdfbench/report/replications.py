"""Describe a replication as a document."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import get_args

from sdfbench.exhibits import Cell, Table
from sdfbench.report.cells import fixed, show
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph
from sdfbench.results.replications import ClaimVerdict, Comparison, Replicated, Verdict

_VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
_MOST_DECIMALS = 6
_KEY = (
    "A figure is reproduced if ours lies within its tolerance. Such a match is only inconclusive "
    "if the tolerance is wider than half the published value."
)


def document(result: Replicated) -> list[Block]:
    """Lay out a stored result. Its warnings and failures also stand in the notes of its rows."""
    tables: dict[str, list[Comparison]] = {}
    for row in result.rows:
        tables.setdefault(row.table, []).append(row)
    counts: list[list[Cell]] = [
        [name, *(sum(row.verdict == verdict for row in rows) for verdict in _VERDICTS)]
        for name, rows in tables.items()
    ]
    note = f"{_KEY} {_draws(result)}".strip()
    blocks: list[Block] = [
        Heading(result.citation or result.paper),
        Paragraph(" ".join(filter(None, [result.description, summary(result)]))),
        Bullets([f"{c.verdict.capitalize()}: {c.statement} {c.evidence}" for c in result.claims]),
        Table("Verdicts", ["table", *_VERDICTS], counts, note, units="Counts of figures."),
        Code(result.provenance.command),
        Bullets(result.notes),
    ]
    blocks += [_comparisons(k, rows, result.captions.get(k, "")) for k, rows in tables.items()]
    return describe(
        [*blocks, *result.tables, *result.charts],
        model=f"the models of {result.citation or result.paper}",
        sample=result.sample or "the paper's sample, as far as today's public data allow",
    )


def summary(result: Replicated) -> str:
    """Count the verdicts on the claims, and then those on the figures."""
    claims = _tally("Main claims", [c.verdict for c in result.claims], get_args(ClaimVerdict))
    figures = _tally("Published figures", [row.verdict for row in result.rows], _VERDICTS)
    return f"{claims} {figures}".strip()


def _tally(subject: str, verdicts: Sequence[str], order: Sequence[str]) -> str:
    counts = Counter(verdicts)
    parts = "; ".join(f"{verdict}: {counts[verdict]}" for verdict in order if counts[verdict])
    return f"{subject}: {len(verdicts)} ({parts})." if verdicts else ""


def _draws(result: Replicated) -> str:
    if not result.draws:
        return ""
    counts = (f"{c.exercise}: {c.used:,} (the paper: {c.paper:,})" for c in result.draws)
    return f"Draws for {'; '.join(counts)}."


def _comparisons(name: str, rows: Sequence[Comparison], caption: str) -> Table:
    """Number the notes, since many rows share one."""
    notes = dict.fromkeys(row.note for row in rows if row.note)
    numbers = {note: str(number) for number, note in enumerate(notes, 1)}
    columns = ["item", "published", "ours", "tolerance", "verdict"]
    cells = [[row.item, *_figures(row), row.verdict] for row in rows]
    if numbers:
        columns.append("note")
        cells = [[*line, numbers.get(row.note, "")] for line, row in zip(cells, rows, strict=True)]
    units = "Each figure and its tolerance are in the units of the paper's own."
    return Table(name, columns, cells, caption, numbered_notes=list(notes), units=units)


def _figures(row: Comparison) -> list[str]:
    """Show the published figure in full, and enough decimals to check the verdict by eye."""
    decimals = 1 - math.floor(math.log10(row.tolerance)) if row.tolerance else 3
    if row.published:
        decimals = max(decimals, -int(Decimal(repr(row.published)).normalize().as_tuple().exponent))
    write = fixed if decimals <= _MOST_DECIMALS else show
    digits = min(max(decimals, 0), _MOST_DECIMALS)
    values = (row.published, row.ours, row.tolerance)
    return [write(None if value is None else float(value), digits) for value in values]
