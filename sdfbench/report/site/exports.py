"""What a site offers for a paper."""

from dataclasses import replace

from sdfbench.report import standings
from sdfbench.report.document import Block
from sdfbench.results.standings import Standing


def standing_exhibits(standing: Standing) -> list[Block]:
    table = standings.table(standing, "Standing")
    return [
        replace(table, note=f"{standings.key([standing])} {table.note}"),
        *standings.chart(standing),
        *standings.boards_table(standing),
        *standings.records_table(standing),
    ]
