"""A standing's tables and its chart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdfbench.exhibits import Cell, Chart, Table, trace
from sdfbench.report.boards import flag_counts
from sdfbench.report.cells import fixed
from sdfbench.report.standings.words import (
    COVERAGE,
    INTERVAL,
    against_leader,
    attainable,
    few_entrants,
    interval_text,
    label_key,
    labelled,
    marks,
    score_text,
)
from sdfbench.results.standings import (
    TEST_LEVEL,
    Entry,
    Standing,
)


@dataclass(frozen=True)
class Column:
    """One statistic of a standing, for the terminal, the pages and their downloads."""

    heading: str
    cell: Callable[[Entry, Standing], Cell]
    meaning: str = ""


_SCORE = Column(
    "score",
    lambda entry, _: score_text(entry.score),
    "The share of the attainable squared Sharpe ratio that the portfolio implied by a model's SDF "
    "earns, in periods that the fit did not see. A constant scores 0, and a perfect model 1.",
)
STATISTICS = (
    _SCORE,
    Column(
        "Sharpe",
        lambda entry, _: score_text(entry.sharpe),
        "A portfolio's yearly Sharpe ratio is its mean excess return over its volatility. The "
        "attainable one is the best that any portfolio of the track's assets can expect.",
    ),
    Column(
        INTERVAL,
        lambda entry, _: interval_text(entry.sharpe_interval),
        f"That of the Sharpe ratio, from which the score's follows. {COVERAGE}",
    ),
    Column(
        "scale",
        lambda entry, _: fixed(entry.scale, 1),
        "1 if the SDF is as volatile as it should be, and more if it is too calm.",
    ),
    Column(
        "real time",
        lambda entry, _: score_text(entry.sharpe_real_time),
        "The Sharpe ratio over the second half of the window, from fits to earlier periods alone.",
    ),
    Column(
        "vs leader",
        against_leader,
        f'"Behind" if a one-sided test at {TEST_LEVEL:.0%}, corrected for the number of models, '
        'finds its Sharpe ratio below the leader\'s. Otherwise "close", or "above" if it ranks '
        "higher.",
    ),
    Column(
        "vs constant",
        lambda entry, _: "beats" if entry.beats_constant else "",
        '"Beats" if the same test finds its Sharpe ratio above zero, and it is not weak.',
    ),
)


def columns(standing: Standing) -> list[Column]:
    """Return a standing's statistics, in the order in which its table shows them."""
    if standing.method == "held-out":
        return list(STATISTICS)

    def on_board(position: int) -> Callable[[Entry, Standing], Cell]:
        return lambda entry, _: score_text(entry.scores[position])

    interval = Column(INTERVAL, lambda entry, _: interval_text(entry.score_interval))
    return [
        _SCORE,
        interval,
        *(Column(name, on_board(i)) for i, name in enumerate(standing.boards)),
    ]


def shown(standing: Standing) -> list[Entry]:
    """Return the models that have some result."""
    return [
        entry
        for entry in standing.rows
        if entry.sharpe_real_time is not None or any(s is not None for s in entry.scores)
    ]


def table(standing: Standing, caption: str = "", entries: Sequence[Entry] | None = None) -> Table:
    entries, statistics = shown(standing) if entries is None else entries, columns(standing)
    rows = [
        [
            entry.rank,
            labelled(entry),
            marks(entry),
            *(column.cell(entry, standing) for column in statistics),
        ]
        for entry in entries
    ]
    notes = [flag_counts(map(marks, entries)), *label_key(entries)]
    if standing.attainable_sharpe is not None:
        notes.insert(0, attainable(standing))
    headings = ["#", "model", "flags", *(column.heading for column in statistics)]
    return Table(caption, headings, rows, " ".join(filter(None, notes)))


def boards_table(standing: Standing) -> list[Table]:
    """Tabulate the same SDFs' scores on each board's assets."""
    if standing.method == "boards":
        return []
    entries = [entry for entry in standing.rows if entry.score is not None]
    rows = [[labelled(e), *map(score_text, (e.score, *e.scores))] for e in entries]
    note = "The SDF is the one fitted to the whole cross-section; only the assets held change."
    note = " ".join([note, *label_key(entries)])
    return [Table("Scores on each board's assets", ["model", "all", *standing.boards], rows, note)]


def records_table(standing: Standing) -> list[Table]:
    """Tabulate each model's real-time record since its publication."""
    entries = [entry for entry in standing.rows if entry.since_publication]
    rows: list[list[Cell]] = [
        [
            *(labelled(entry), record.start, record.end, score_text(record.sharpe)),
            *(interval_text(record.sharpe_interval), score_text(record.capm_sharpe)),
        ]
        for entry in entries
        if (record := entry.since_publication)
    ]
    note = (
        "Yearly Sharpe ratios, from fits to earlier periods alone, with the CAPM's over the same "
        f"periods. No record starts before {standing.real_time_start}. It is evidence and never a "
        "rank: over a few years, even the true model seldom comes first."
    )
    headings = ["model", "from", "to", "Sharpe", INTERVAL, "CAPM's Sharpe"]
    note = " ".join([note, *label_key(entries)])
    return [Table("The record since publication", headings, rows, note)] if rows else []


def chart(standing: Standing) -> list[Chart]:
    entries = [entry for entry in few_entrants(standing.rows) if entry.rank]
    if not entries:
        return []
    places = range(len(entries))
    ends = np.array([entry.score_interval or (np.nan, np.nan) for entry in entries])
    traces = [
        trace("", [0, 0], [-0.5, len(entries) - 0.5], "reference"),
        trace("", ends[:, 0], places, "ranges", upper=ends[:, 1]),
        trace("", [entry.score or 0 for entry in entries], places, "points"),
    ]
    notes = ["A constant scores 0, and a perfect model 1.", *label_key(entries)]
    if np.isfinite(ends).any():
        notes.insert(1, f"The bars are {INTERVAL}s.")
    return [Chart("Scores", "Score", "", traces, " ".join(notes), list(map(labelled, entries)))]
