"""The first page of a site that has no standings: its boards, side by side."""

from collections.abc import Sequence

from sdfbench.exhibits import Table, shown
from sdfbench.report import boards, charts
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.columns import marks
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Heading, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.site.board import described, ranking
from sdfbench.report.site.board_tables import flag_names, flags_of
from sdfbench.report.site.places import PlacedBoard
from sdfbench.report.widgets import Look, StyledTable
from sdfbench.results.boards import Row
from sdfbench.results.verdict import named

_ABOUT = (
    "A stochastic discount factor (SDF) should price every asset. Each model here is scored by its "
    "Hansen-Jagannathan (HJ) distance, the largest pricing error that it leaves."
)
_KEY = (
    "Lower is better, and letters are flags. A dagger marks a model that a rival beats, and a dash "
    "one that does not apply. Compare down a column only: boards have different assets."
)


def overview(placed: Sequence[PlacedBoard], more: Sequence[Link], skipped: Sequence[str]) -> Page:
    document: list[Block] = [Paragraph(_ABOUT)]
    if len(placed) > 1:
        models = list(dict.fromkeys(name for one in placed for name in boards.models(one.board)))
        sample = named([one.title for one in placed], 2)
        document += [verdicts(placed), *describe([_matrix(placed)], model=models, sample=sample)]
    elif placed:
        [only] = placed
        whole = Link("The whole board", only.link.path, "Who beats whom, and the pricing errors.")
        document += [Heading(only.title), *ranking(only), Links([whole])]
        document += described(only, charts.distances(only.board))
    document.append(Bullets(skipped))
    if more:
        document += [Heading("More"), Links(more)]
    return Page("Which SDF prices the assets best?", document)


def verdicts(placed: Sequence[PlacedBoard]) -> Links:
    return Links([Link(one.title, one.link.path, " ".join(one.board.verdict)) for one in placed])


def _matrix(placed: Sequence[PlacedBoard]) -> StyledTable:
    by_board = [{row.model: row for row in one.board.rows} for one in placed]
    ranks: dict[str, list[float]] = {name: [] for rows in by_board for name in rows}
    for one in placed:
        for row in one.board.scored():
            ranks[row.model] += [row.rank / len(one.board.scored())] if row.rank else []
    models = sorted(
        ranks, key=lambda name: sum(ranks[name]) / len(ranks[name]) if ranks[name] else 2
    )
    links = {(-1, c): one.link.path for c, one in enumerate(placed, 1)}
    marked, looks = set(), {}
    for c, (one, rows) in enumerate(zip(placed, by_board, strict=True), 1):
        first = min((row.rank for row in rows.values() if row.competes and row.rank), default=0)
        for name, row in rows.items():
            r = models.index(name)
            links.setdefault((r, 0), one.model_paths[name])
            links[r, c] = one.model_paths[name]
            looks[r, c] = Look(hint=row.message or f"Rank {row.rank}. {flag_names(flags_of(row))}")
            if row.competes and row.rank == first:
                marked.add((r, c))
    cells = [[name, *(_cell(rows.get(name)) for rows in by_board)] for name in models]
    flags = dict.fromkeys(flag for one in placed for r in one.board.rows for flag in flags_of(r))
    note = _KEY
    if flags:
        note += f" Flags: {', '.join(f'{flag.mark} {flag.name}' for flag in flags)}."
    columns = ["model", *(one.title for one in placed)]
    return StyledTable(
        Table("HJ distances on every board", columns, cells, note, units=boards.UNITS),
        links,
        frozenset(marked),
        looks=looks,
        numbers=frozenset(range(1, len(columns))),
        filtered=True,
        legend="Shaded: the first in each board's ranking, of the rows that compete.",
    )


def _cell(row: Row | None) -> str:
    if row is None or row.status != "ok":
        return "failed" if row and row.status == "failed" else MISSING
    beaten = "†" if row.beaten_by else ""
    return shown(f"{fixed(row.hj)}{beaten} {marks(row)}".strip(), row.hj)
