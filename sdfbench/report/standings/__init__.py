"""Describe standings as sentences, tables, charts and frames."""

from sdfbench.report.standings.frames import to_frame
from sdfbench.report.standings.summary import summary_frame, summary_table
from sdfbench.report.standings.tables import (
    STATISTICS,
    boards_table,
    chart,
    columns,
    records_table,
    shown,
    table,
)
from sdfbench.report.standings.terminal import brief
from sdfbench.report.standings.words import (
    INTERVAL,
    against_leader,
    attainable,
    few_entrants,
    interval_text,
    key,
    label_key,
    labelled,
    marks,
    placing,
    record_text,
    score_text,
    title,
    verdict,
    why_unranked,
)

__all__ = [
    "INTERVAL",
    "STATISTICS",
    "against_leader",
    "attainable",
    "boards_table",
    "brief",
    "chart",
    "columns",
    "few_entrants",
    "interval_text",
    "key",
    "label_key",
    "labelled",
    "marks",
    "placing",
    "record_text",
    "records_table",
    "score_text",
    "shown",
    "summary_frame",
    "summary_table",
    "table",
    "title",
    "to_frame",
    "verdict",
    "why_unranked",
]
