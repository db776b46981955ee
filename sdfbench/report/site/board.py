"""A board's page, and the files that it offers."""

from collections.abc import Sequence

from sdfbench.report import boards, charts
from sdfbench.report.columns import leading_columns
from sdfbench.report.description import describe
from sdfbench.report.document import (
    Block,
    Bullets,
    Copyable,
    Details,
    Link,
    Links,
)
from sdfbench.report.html import Page
from sdfbench.report.site import board_tables
from sdfbench.report.site.citing import REPRODUCE, inputs
from sdfbench.report.site.model import why_unscored
from sdfbench.report.site.places import PlacedBoard, PlacedTrack
from sdfbench.report.site.track import not_standard
from sdfbench.report.widgets import Note, Notice, Verdict
from sdfbench.results.boards import Results
from sdfbench.results.schema import Provenance, to_json


def provenance(origin: Provenance, data_hash: str = "") -> list[Block]:
    versions = ", ".join(f"{name} {version}" for name, version in origin.versions.items())
    facts = f"Seed {origin.seed}. {versions}."
    if data_hash:
        facts += f" Data hash {data_hash}."
    return [REPRODUCE, Copyable([origin.command]), *inputs(origin), Note(facts)]


def fold(summary: str, lines: Sequence[str]) -> list[Block]:
    """Fold a list away under its name and its length, if it has any lines."""
    return [Details(f"{summary} ({len(lines)})", [Bullets(lines)])] if lines else []


def board_files(placed: PlacedBoard) -> dict[str, str]:
    results = Results(provenance=placed.origin, boards=[placed.board])
    return {f"{placed.stem}.json": to_json(results)}


def described(placed: PlacedBoard, blocks: Sequence[Block]) -> list[Block]:
    """Say of each table and chart that it is of this board."""
    return describe(
        blocks, model=boards.models(placed.board), sample=placed.title, prefix=placed.prefix
    )


def ranking(placed: PlacedBoard) -> list[Block]:
    """Return the verdict and the tables, which an overview of one board shows too."""
    board, rows = placed.board, placed.board.scored()
    flags = board_tables.flag_key(flag for row in rows for flag in board_tables.flags_of(row))
    failed = [row.model for row in board.rows if row.status == "failed"]
    unscored = [
        Link(row.model, placed.model_paths[row.model], why_unscored(row))
        for row in board.rows
        if row.status != "ok"
    ]
    remarks = [*boards.gaps(board, leading_columns(board)), *boards.caveats(board)]
    blocks: list[Block] = [
        Verdict(" ".join(board.verdict)),
        *map(Notice, boards.warnings(board, verbose=False)),
        *([Notice(f"Failed: {', '.join(failed)}. See Not scored, below.")] if failed else []),
        *([board_tables.leading(placed)] if rows else []),
        *map(Note, flags),
        *(board_tables.folded(placed) if rows else []),
        *fold("Warnings", boards.warnings(board)),
        *fold("Dashes and caveats", remarks),
        *([Details(f"Not scored ({len(unscored)})", [Links(unscored)])] if unscored else []),
    ]
    return described(placed, blocks)


def board_page(
    placed: PlacedBoard,
    track: PlacedTrack | None,
    dataset: Link | None,
    measured_sizes: str,
    track_charts: bool,
) -> Page:
    board, rows = placed.board, placed.board.scored()
    drawn: list[Block] = []
    if rows and (track_charts or not track):
        best = boards.in_verdict_order(board)[0]
        drawn = [
            *charts.distances(board),
            *charts.predicted_returns(board, best),
            *charts.volatility_bound(board),
        ]
    links = [Link("The whole board as JSON", f"{placed.stem}.json")]
    links += [Link(f"The standing on {track.name}", track.link.path)] if track else []
    links += [Link(f"About {dataset.text}", dataset.path)] if dataset else []
    pairs = Details("Pairwise tests", [board_tables.pairwise(board)])
    document = [
        *(not_standard(track.standing) if track else []),
        *ranking(placed),
        *board_tables.who_beats_whom(placed),
        *([pairs] if board.pairwise else []),
        *([Details("Pricing errors", [boards.pricing_errors(board)])] if rows else []),
        Note(measured_sizes),
        *drawn,
        *provenance(placed.origin, board.data_hash),
        Bullets(board.notes),
        Links(links, inline=True),
    ]
    return Page(placed.title, described(placed, document), placed.link.path)
