"""A model's report card: one page for all the tracks."""

from collections.abc import Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table
from sdfbench.report import charts, standings
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.document import Block, Bullets, Details, Heading, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.site import record
from sdfbench.report.site.board import fold
from sdfbench.report.site.model import about
from sdfbench.report.site.places import PlacedTrack, Places
from sdfbench.report.site.track import not_standard, placing
from sdfbench.report.widgets import Anchor, Look, Notice, StyledTable, Verdict
from sdfbench.results.boards import Board, Row
from sdfbench.results.standings import SCORE_LEVEL, STATISTICAL, Entry

_STATISTICAL = (
    "This is a statistical model, built from the test assets. It is a rival worth beating, and "
    "never leads a track."
)


def card_page(model: str, places: Places, fits: Sequence[Link]) -> Page:
    """`fits` lead to the model's results of `sdfbench fit`."""
    elsewhere = [
        Link(one.title, one.model_paths[model])
        for one in places.others
        if any(row.model == model for row in one.board.scored())
    ]
    document = card(model, places.tracks)
    for heading, links in (("On other boards", elsewhere), ("In depth", fits)):
        document += [Heading(heading), Links(links)] if links else []
    return Page(f"Report card: {model}", document, places.cards[model])


def card(model: str, tracks: Sequence[PlacedTrack]) -> list[Block]:
    """The tracks on which the model has a score come first."""
    entered = [(track, entry) for track in tracks if (entry := track.entry(model))]
    entered.sort(key=lambda pair: all(score is None for score in pair[1].scores))
    described: list[Entry | Row] = [entry for _, entry in entered]
    described += [one.board[model] for track, _ in entered for one in track.boards]
    row = next((row for row in described if row.description), described[0])
    return [
        Paragraph(about(row)),
        *([Notice(_STATISTICAL)] if row.family == STATISTICAL else []),
        *([_summary(entered)] if len(entered) > 1 else []),
        *(block for track, entry in entered for block in _section(track, entry)),
    ]


def _summary(entered: Sequence[tuple[PlacedTrack, Entry]]) -> StyledTable:
    cells: list[list[Cell]] = [
        [
            track.name,
            _out_of(entry.rank, sum(e.rank is not None for e in track.standing.rows)),
            standings.score_text(entry.score),
            standings.interval_text(entry.score_interval),
            track.standing.leader,
        ]
        for track, entry in entered
    ]
    columns = ["track", "rank", "score", f"{SCORE_LEVEL:.0%} interval", "leader"]
    return StyledTable(
        Table("", columns, cells, standings.key([track.standing for track, _ in entered])),
        {(r, 0): track.card(entry.model) for r, (track, entry) in enumerate(entered)},
        looks={
            (r, 2): Look(heat=entry.score if entry.rank else None)
            for r, (_, entry) in enumerate(entered)
        },
        numbers=frozenset({1, 3}),
    )


def _section(track: PlacedTrack, entry: Entry) -> list[Block]:
    model, standing = entry.model, track.standing
    everywhere = dict(zip(standing.boards, (one.board for one in track.boards), strict=False))
    scored = {name: board for name, board in everywhere.items() if board[model].status == "ok"}
    said = [placing(track, entry), _score(entry), standings.record_text(entry)]
    blocks: list[Block] = [
        Anchor(track.title, track.anchor),
        *not_standard(standing),
        Verdict(" ".join(filter(None, said))),
    ]
    # The verdict may give a window in place of the reason, and boards may have different reasons.
    messages = dict.fromkeys(board[model].message for board in everywhere.values())
    blocks.append(Bullets([text for text in messages if text not in said[0]]))
    if not scored:
        return blocks
    estimates = _estimates(model, scored)
    return [
        *blocks,
        Bullets(record.flags_in_words(model, scored)),
        _by_board(track, entry),
        *record.rivals(model, scored),
        *record.beside_a_constant(model, scored),
        *fold("Warnings and caveats", record.remarks(model, scored)),
        *([Details("Estimates", [estimates])] if estimates.rows else []),
        *(_charts(model, scored) if entry.newcomer else []),
    ]


def _score(entry: Entry) -> str:
    if entry.score is None:
        return ""
    text = f"Its score is {standings.score_text(entry.score)}"
    if entry.score_interval:
        low, high = map(standings.score_text, entry.score_interval)
        text += f" ({SCORE_LEVEL:.0%} interval {low} to {high})"
    return f"{text}."


def _by_board(track: PlacedTrack, entry: Entry) -> StyledTable:
    cells: list[list[Cell]] = []
    for name, one, score in zip(track.standing.boards, track.boards, entry.scores, strict=True):
        board, row = one.board, one.board[entry.model]
        cells.append(
            [
                name,
                standings.score_text(score),
                _out_of(row.rank, len(board.scored())),
                fixed(row.hj),
                fixed(row.hj_penalised),
                _worst_priced(board, row),
            ]
        )
    columns = ["board", "score", "rank", "HJ", "penalised", "worst priced"]
    note = (
        "The score is that of the track's one SDF on a board's assets; the other columns fit the "
        "model anew. The worst priced payoff has the largest error, in cents on the dollar."
    )
    return StyledTable(
        Table("Where it wins and fails", columns, cells, note),
        {(r, 0): one.link.path for r, one in enumerate(track.boards)},
        looks={
            (r, 1): Look(heat=entry.scores[r])
            for r, one in enumerate(track.boards)
            if one.board[entry.model].competes
        },
        numbers=frozenset({2}),
        wide_only=frozenset({3}),
    )


def _worst_priced(board: Board, row: Row) -> str:
    if not row.pricing_errors:
        return MISSING
    errors = zip(board.payoff_names, row.pricing_errors, strict=True)
    name, error = max(errors, key=lambda pair: abs(pair[1]))
    return f"{name} ({fixed(100 * error, 2)})"


def _out_of(rank: int | None, field: int) -> str:
    return MISSING if rank is None else f"{rank} of {field}"


def _estimates(model: str, scored: record.Named) -> Table:
    rows = [board[model] for board in scored.values()]
    cells: list[list[Cell]] = []
    for values in ([row.params for row in rows], [row.diagnostics for row in rows]):
        names = dict.fromkeys(name for some in values for name in some)
        cells += [[name, *(some.get(name) for some in values)] for name in names]
    note = "For standard errors and figures, run sdfbench fit with this model and a board's data."
    return Table("", ["parameter or diagnostic", *scored], cells, note)


def _charts(model: str, scored: record.Named) -> list[Block]:
    """Drawing is slow, so only a newcomer gets charts, and only on the widest board."""
    name, board = max(scored.items(), key=lambda pair: len(pair[1].asset_names))
    row = board[model]
    drawn = [*charts.sdf_over_time(board, row), *charts.predicted_returns(board, row)]
    return [replace(chart, title=f"{chart.title}, on {name}") for chart in drawn]
