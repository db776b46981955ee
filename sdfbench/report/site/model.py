"""The page of one model on a board that is not part of a track."""

from sdfbench.exhibits import Cell, Table
from sdfbench.report import boards, charts, fits
from sdfbench.report.cells import fixed
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Link, LinkedTable, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.site import record
from sdfbench.report.site.places import PlacedBoard, Places
from sdfbench.report.widgets import Notice
from sdfbench.results.boards import Row
from sdfbench.results.standings import Entry

_MOST_NAMED = 2


def about(row: Row | Entry) -> str:
    family = "" if row.family == "other" else f"Family: {row.family}."
    return " ".join(filter(None, [row.description, row.citation and f"{row.citation}.", family]))


def why_unscored(row: Row) -> str:
    return f"{row.status.replace('-', ' ').capitalize()}. {row.message}"


def model_page(placed: PlacedBoard, row: Row, places: Places, fit_path: str | None) -> Page:
    board, here = placed.board, {placed.board.assets: placed.board}
    links = [Link(f"On the board {placed.title}", placed.link.path)]
    links += [Link("Standard errors and the model's own figures", fit_path)] if fit_path else []
    links += [Link("Its report card", places.cards[row.model])] if row.model in places.cards else []
    document: list[Block] = [Paragraph(about(row)), Links(links, inline=True)]
    if row.status != "ok":
        document.append(Notice(why_unscored(row)))
    else:
        document += [
            Bullets([*record.flags_in_words(row.model, here), *record.remarks(row.model, here)]),
            *record.rivals(row.model, here),
            *record.beside_a_constant(row.model, here),
            *charts.sdf_over_time(board, row),
            *charts.predicted_returns(board, row),
            *fits.point_estimates(row),
            fits.summary(row),
            *fits.diagnostics(row),
            *fits.pricing_errors(board, row),
        ]
    others = [(p, r) for p in places.boards for r in p.board.scored() if r.model == row.model]
    if len(others) > 1:
        cells: list[list[Cell]] = [[p.title, r.rank, fixed(r.hj)] for p, r in others]
        paths = {(i, 0): p.model_paths[row.model] for i, (p, _) in enumerate(others)}
        sample = "; ".join(one.title for one, _ in others)
        if len(others) > _MOST_NAMED:
            sample = f"the {len(others)} boards in its rows"
        columns = ["board", "rank", "HJ"]
        table = Table("On every board", columns, cells, units=boards.UNITS, sample=sample)
        document += describe([LinkedTable(table, paths)], prefix=row.model)
    prefix = f"{row.model} {placed.prefix}"
    document = describe(document, model=row.model, sample=placed.title, prefix=prefix)
    path = placed.model_paths[row.model]
    return Page(row.model, document, path, listed_as=f"{placed.title}: {row.model}")
