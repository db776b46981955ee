"""What a site offers for a paper."""

from dataclasses import replace

from sdfbench.report import charts, standings
from sdfbench.report.document import Block
from sdfbench.results.standings import Standing


def standing_exhibits(standing: Standing) -> list[Block]:
    """Return the table and the chart. A paper has no use for the mark on a newcomer."""
    unmarked = replace(standing, rows=[replace(entry, newcomer=False) for entry in standing.rows])
    table = standings.table(unmarked, "Standing")
    return [replace(table, note=f"{standings.KEY} {table.note}"), *charts.scores(standing)]
