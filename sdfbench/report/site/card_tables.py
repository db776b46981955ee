"""The tables of a report card. Each has a row for every track or board that scored the model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table
from sdfbench.report import boards, fits, standings
from sdfbench.report.cells import fixed
from sdfbench.report.document import Block
from sdfbench.report.site import record
from sdfbench.report.site.board_tables import place
from sdfbench.report.site.places import PlacedBoard, PlacedTrack
from sdfbench.report.site.terms import meaning
from sdfbench.report.site.track_tables import SCORE_UNITS, SHARPE_UNITS, record_table, score_bar
from sdfbench.report.widgets import Look, Note, StyledTable
from sdfbench.results.standings import Entry

Entered = Sequence[tuple[PlacedTrack, Entry]]

_PARAMETERS = "Parameters are those of the SDF over one period, with returns in decimals."
_ON_A_PHONE = {"track", "rank", "of", "score", "Sharpe", "vs leader", "vs constant"}


def standings_table(scored: Entered) -> list[StyledTable]:
    """A standing of the earlier method fills in only the score."""
    if not scored:
        return []
    values = [
        {
            column.heading: column.cell(entry, track.standing)
            for column in standings.columns(track.standing)
        }
        if track.standing.method == "held-out"
        else {"score": standings.score_text(entry.score)}
        for track, entry in scored
    ]
    statistics = list(max(values, key=len))
    cells: list[list[Cell]] = [
        [track.name, entry.rank, track.n_ranked, *map(own.get, statistics)]
        for (track, entry), own in zip(scored, values, strict=True)
    ]
    headings = ["track", "rank", "of", *statistics]
    score = headings.index("score")
    looks = {(-1, c): Look(hint=meaning(heading)) for c, heading in enumerate(headings)}
    looks |= {(r, score): Look(bar=score_bar(entry)) for r, (_, entry) in enumerate(scored)}
    styled = StyledTable(
        Table("Standings", headings, cells, units=f"{SCORE_UNITS} {SHARPE_UNITS}"),
        {(r, 0): track.path for r, (track, _) in enumerate(scored)},
        frozenset((r, score) for r, (t, e) in enumerate(scored) if e.model == t.standing.leader),
        looks=looks,
        numbers=frozenset(c for c, h in enumerate(headings) if h == standings.INTERVAL),
        wide_only=frozenset(c for c, text in enumerate(headings) if text not in _ON_A_PHONE),
        legend=f"A leader's score is shaded. A bar is a score's {standings.INTERVAL}.",
    )
    return [styled]


def records(scored: Entered) -> list[Block]:
    """Tabulate the record since publication, and say why a track has none."""
    own = [(track, entry.since_publication) for track, entry in scored if entry.since_publication]
    reasons: dict[str, list[str]] = {}
    for track, entry in scored:
        if why := entry.reasons.get("since_publication"):
            reasons.setdefault(why, []).append(track.name)
    blocks: list[Block] = [
        Note(f"No record since publication on {', '.join(on)}. {why}")
        for why, on in reasons.items()
    ]
    if own:
        styled = record_table([track.name for track, _ in own], "track", [one for _, one in own])
        links = {(r, 0): track.path for r, (track, _) in enumerate(own)}
        blocks.insert(0, replace(styled, links=links))
    return blocks


def estimates(scored: Entered) -> list[Table]:
    params = {track.name: entry.params for track, entry in scored if entry.params}
    note = "Each is the fit to a track's whole cross-section and window."
    return _side_by_side("Estimates", params, note)


def board_estimates(model: str, scored: record.Named) -> list[Table]:
    values = {}
    for name, board in scored.items():
        diagnostics = {fits.in_words(key): x for key, x in board[model].diagnostics.items()}
        values[name] = board[model].params | diagnostics
    return _side_by_side("Estimates on each board", values, "Any diagnostics follow the estimates.")


def by_board(model: str, placed: Mapping[str, PlacedBoard]) -> StyledTable:
    cells: list[list[Cell]] = []
    for name, one in placed.items():
        board, row = one.board, one.board[model]
        errors = zip(board.payoff_names, row.pricing_errors or [], strict=False)
        worst, error = max(errors, key=lambda pair: abs(pair[1]), default=(None, None))
        distances = map(fixed, (row.hj, row.hj_penalised))
        cents = fixed(None if error is None else 100 * error, 2)
        rank, field = place(row, board.scored()), boards.contenders(board.scored())
        cells.append([name, rank, len(field), *distances, worst, cents])
    columns = ["board", "rank", "of", "HJ", "penalised", "worst priced", "its error"]
    note = (
        "The rank is among the economic models that compete, by the penalised distance, which is "
        "HJ after paying for the parameters."
    )
    units = f"{boards.UNITS} An error is in cents on the dollar."
    return StyledTable(
        Table("Where it wins and fails", columns, cells, note, units=units),
        {(r, 0): one.link.path for r, one in enumerate(placed.values())},
        wide_only=frozenset({columns.index("penalised")}),
    )


def _side_by_side(
    title: str, values: Mapping[str, Mapping[str, float | None]], note: str
) -> list[Table]:
    names = dict.fromkeys(name for own in values.values() for name in own)
    cells: list[list[Cell]] = [[n, *(own.get(n) for own in values.values())] for n in names]
    return [Table(title, ["parameter", *values], cells, note, units=_PARAMETERS)] if cells else []
