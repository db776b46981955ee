"""A standing's tables and chart as pages show them, with the models' names for readers."""

from collections.abc import Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table
from sdfbench.report import standings
from sdfbench.report.boards import flag_counts
from sdfbench.report.description import describe
from sdfbench.report.document import Block
from sdfbench.report.site.board_tables import flag_names
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.site.terms import meaning
from sdfbench.report.widgets import Bar, Look, StyledTable
from sdfbench.results.standings import Entry, Record

SCORE_UNITS = "A score is a share: a constant SDF has 0, and a perfect model 1."
SHARPE_UNITS = "Sharpe ratios are yearly."
RECORD_COLUMNS = ("from", "to", "Sharpe", standings.INTERVAL, "CAPM's Sharpe")
RECORD_NOTE = (
    "Each is in real time, from fits to earlier periods alone, beside the CAPM's over the same "
    "periods. No record starts before the middle of its track. It is evidence and never a rank: "
    "over a few years, even the true model seldom comes first."
)
RECORD_LEGEND = (
    "Blue is better than the CAPM, and orange worse; a gap that is mostly noise is pale."
)
# Bars run from this score to a perfect one, so that no outlier can squash them.
_LOWEST_DRAWN = -0.1
# A phone shows the rank, the model and these.
_ON_A_PHONE = {"#", "model", "score", "Sharpe", "vs leader", "vs constant"}


def described(track: PlacedTrack, blocks: Sequence[Block]) -> list[Block]:
    """Say of each table and chart that it is of this standing."""
    models = [track.roster.names[entry.model] for entry in standings.shown(track.standing)]
    return describe(blocks, model=models, sample=track.sample, prefix=track.name)


def score_bar(entry: Entry) -> Bar | None:
    def along(score: float) -> float:
        return (score - _LOWEST_DRAWN) / (1 - _LOWEST_DRAWN)

    if entry.score is None:
        return None
    low, high = entry.score_interval or (entry.score, entry.score)
    return Bar(along(entry.score), along(low), along(high), along(0))


def standing(track: PlacedTrack) -> list[StyledTable]:
    own, roster = track.standing, track.roster
    entries, statistics = standings.shown(own), standings.columns(own)
    if not entries:
        return []
    headings = ["#", "model", "family", "flags", *(column.heading for column in statistics)]
    flags, score = headings.index("flags"), headings.index("score")
    cells: list[list[Cell]] = [
        [
            *(entry.rank, roster.label(entry), entry.family, standings.marks(entry)),
            *(column.cell(entry, own) for column in statistics),
        ]
        for entry in entries
    ]
    notes, units, looks = [flag_counts(map(standings.marks, entries))], SCORE_UNITS, {}
    if own.method == "held-out":
        notes.insert(0, standings.attainable(own))
        units += f" {SHARPE_UNITS}"
        looks = {(-1, c): Look(hint=meaning(heading)) for c, heading in enumerate(headings)}
    for r, entry in enumerate(entries):
        looks[r, flags] = Look(hint=flag_names(entry.known_flags))
        looks[r, score] = Look(bar=score_bar(entry), aside=standings.marks(entry))
    styled = StyledTable(
        Table("Standing", headings, cells, " ".join(filter(None, notes)), units=units),
        marked=frozenset((r, score) for r, e in enumerate(entries) if e.model == own.leader),
        looks=looks,
        kinds={r: "aside" for r, entry in enumerate(entries) if entry.rank is None},
        names=1,
        numbers=frozenset(c for c, text in enumerate(headings) if text == standings.INTERVAL),
        wide_only=frozenset(c for c, text in enumerate(headings) if text not in _ON_A_PHONE),
        filtered=True,
        legend=f"The leader's score is shaded. A bar is a score's {standings.INTERVAL}.",
    )
    return [roster.dressed(styled, entries)]


def chart(track: PlacedTrack) -> list[Block]:
    return list(standings.chart(track.readable))


def record_cells(record: Record) -> list[Cell]:
    sharpe, capm = map(standings.score_text, (record.sharpe, record.capm_sharpe))
    return [record.start, record.end, sharpe, standings.interval_text(record.sharpe_interval), capm]


def record_heat(record: Record | None) -> float | None:
    """Colour the gap to the CAPM by its size against the noise, so that a short record is pale."""
    if record is None or record.capm_sharpe is None or record.sharpe == record.capm_sharpe:
        return None
    low, high = record.sharpe_interval
    return (record.sharpe - record.capm_sharpe) / (high - low)


def record_look(record: Record) -> Look:
    return Look(heat=record_heat(record), aside=standings.interval_text(record.sharpe_interval))


def record_table(names: Sequence[str], stub: str, records: Sequence[Record]) -> StyledTable:
    """Tabulate records since publication, each under a name in the column `stub`."""
    cells = [[name, *record_cells(record)] for name, record in zip(names, records, strict=True)]
    columns = [stub, *RECORD_COLUMNS]
    sharpe, interval = columns.index("Sharpe"), columns.index(standings.INTERVAL)
    return StyledTable(
        Table("The record since publication", columns, cells, RECORD_NOTE, units=SHARPE_UNITS),
        looks={(r, sharpe): record_look(record) for r, record in enumerate(records)},
        numbers=frozenset({interval}),
        wide_only=frozenset({interval}),
        legend=RECORD_LEGEND,
    )


def records(track: PlacedTrack) -> list[StyledTable]:
    entries = [entry for entry in track.standing.rows if entry.since_publication]
    own = [entry.since_publication for entry in entries if entry.since_publication]
    styled = record_table([track.roster.label(entry) for entry in entries], "model", own)
    return [track.roster.dressed(styled, entries)] if entries else []


def by_board(track: PlacedTrack) -> list[StyledTable]:
    """Tabulate the same SDFs' scores on each board's assets."""
    own = track.standing
    entries = [entry for entry in own.rows if entry.rank]
    if own.method != "held-out" or not (entries and own.boards):
        return []
    cells = [[track.roster.label(e), *map(standings.score_text, e.scores)] for e in entries]
    note = "The SDF is the one fitted to the whole cross-section; only the assets held change."
    title = "Scores on each board's assets"
    styled = StyledTable(
        Table(title, ["model", *own.boards], cells, note, units=SCORE_UNITS),
        {(-1, c): one.link.path for c, one in enumerate(track.boards, 1)},
        looks={
            (r, c): Look(heat=score)
            for r, entry in enumerate(entries)
            for c, score in enumerate(entry.scores, 1)
        },
    )
    legend = "The deeper the blue, the higher the score."
    return [track.roster.dressed(replace(styled, legend=legend), entries)]
