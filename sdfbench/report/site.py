"""The leaderboard's page."""

from sdfbench.engine.results import Board, Results
from sdfbench.exhibits import Table
from sdfbench.report import boards
from sdfbench.report.columns import COLUMNS
from sdfbench.report.document import Block, Bullets, Code, Heading, Paragraph
from sdfbench.report.html import to_page


def site_files(results: Results) -> dict[str, str | bytes]:
    """Return the site's files by name."""
    document = [block for board in results.boards for block in _board(board)]
    versions = ", ".join(f"{name} {v}" for name, v in results.provenance.versions.items())
    document += [
        Heading("Reading the table"),
        Table("", ["column", "meaning"], [[c.heading, c.meaning] for c in COLUMNS]),
        Bullets(results.skipped),
        Paragraph(f"Seed {results.provenance.seed}; {versions}."),
    ]
    return {"index.html": to_page("sdfbench leaderboard", document)}


def _board(board: Board) -> list[Block]:
    remarks = [*boards.unscored(board), *boards.gaps(board, COLUMNS), *boards.warnings(board)]
    return [
        Heading(boards.title(board)),
        Paragraph(f"{boards.scope(board)} {boards.method(board)}"),
        boards.leaderboard(board, COLUMNS),
        Paragraph(" ".join(board.verdict)),
        Bullets([*remarks, *boards.caveats(board), *board.notes]),
        *([boards.pairwise_matrix(board)] if board.pairwise else []),
        Code(board.command),
    ]
