"""The static site: which pages stored results give, and how they link up."""

from collections.abc import Sequence
from dataclasses import replace

from sdfbench.report import boards, recovery
from sdfbench.report.columns import Column
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Details, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.names import Names, told_apart
from sdfbench.report.paper import CONTENTS, Files, publish
from sdfbench.report.site.board import board_files, board_page, provenance
from sdfbench.report.site.card import card_page
from sdfbench.report.site.exports import standing_exhibits
from sdfbench.report.site.model import model_page
from sdfbench.report.site.overview import overview
from sdfbench.report.site.places import PlacedTrack, Places, place
from sdfbench.report.site.studies import SECTIONS, studies
from sdfbench.results.boards import Board, Results
from sdfbench.results.files import Stored
from sdfbench.results.fits import Fitted
from sdfbench.results.recovery import Recovered
from sdfbench.results.schema import to_json

_SECTIONS = SECTIONS | {"Datasets": "The data behind the boards, and where they come from."}


def site_files(
    stored: Sequence[Stored], *, joined: bool = False, columns: Sequence[Column] | None = None
) -> Files:
    """Return the site's files by their paths: its pages, and their tables and figures.

    Args:
        joined: It joins stored results, and is not the folder of one run. It then has the charts
            of the tracks' boards too, at about a second a board, and a list of all its exhibits.
        columns: Those that lead each board, if the user chose them.
    """
    names, runs = Names(), [result for result in stored if isinstance(result, Results)]
    places = place(runs, names, joined=joined, columns=columns)
    pages, datasets = _dataset_pages(runs, names)
    files: Files = {}
    sections: dict[str, list[Link]] = {name: [] for name in _SECTIONS}
    sections["Datasets"] = list(dict.fromkeys(datasets.values()))

    fitted = []
    for study in studies(stored):
        stem = names.new(study.section.lower(), study.name)
        path = f"{stem}-{study.section.lower()}.json"
        files[path] = to_json(study.result)
        whole = Links([Link("All of it as JSON", path)])
        document = [*study.document, *provenance(study.result.provenance), whole]
        pages.append(page := Page.headed(document, f"{stem}.html"))
        sections[study.section].append(Link(study.title, page.path, study.note))
        if isinstance(study.result, Fitted):
            fitted.append((study.result.boards[0], Link(study.note, page.path)))

    simulated = [result for result in stored if isinstance(result, Recovered)]
    sizes = recovery.sizes(
        [rate for result in simulated for rate in result.error_rates],
        [cell for result in simulated for cell in result.rankings],
    )
    tracks = {one.stem: track for track in places.tracks for one in track.boards}
    for one in places.boards:
        files |= board_files(one)
        track, dataset = tracks.get(one.stem), datasets.get(id(one.board))
        pages.append(board_page(one, track, dataset, sizes, joined))
    pages += _model_pages(places, fitted)
    if places.tracks:
        files["standings.json"] = to_json({"standings": [t.standing for t in places.tracks]})

    menu = [Link("Leaderboard", "index.html")] if places.boards or places.tracks else []
    for name, links in sections.items():
        if links:
            menu.append(Link(name, links[0].path if len(links) == 1 else f"{name.lower()}.html"))
        if len(links) > 1:
            pages.append(Page(name, [Paragraph(_SECTIONS[name]), Links(links)], menu[-1].path))
    more = [replace(link, note=_SECTIONS[link.text]) for link in menu if link.text in _SECTIONS]
    if joined:
        more.append(CONTENTS)
    first = overview(places, more, [text for run in runs for text in run.skipped])
    folded = [Details(f"For a paper: {t.name}", _standing(t)) for t in places.tracks]
    first = replace(first, document=[*first.document, *folded])
    return files | publish([replace(page, menu=menu) for page in (*pages, first)], contents=joined)


def _standing(track: PlacedTrack) -> list[Block]:
    models = [entry.model for entry in track.standing.rows]
    blocks = standing_exhibits(track.standing)
    return describe(blocks, model=models, sample=track.title, units="Scores.", prefix=track.name)


def _model_pages(places: Places, fitted: Sequence[tuple[Board, Link]]) -> list[Page]:
    """Return the report cards, and a page for each model on each board outside the tracks."""
    pages = [
        card_page(model, places, [link for fit, link in fitted if fit.rows[0].model == model])
        for model in places.cards
    ]
    for one in places.others:
        data = boards.title(one.board), one.board.data_hash
        paths = {
            fit.rows[0].model: link.path
            for fit, link in fitted
            if (boards.title(fit), fit.data_hash) == data
        }
        pages += [model_page(one, row, places, paths.get(row.model)) for row in one.board.rows]
    return pages


def _dataset_pages(runs: Sequence[Results], names: Names) -> tuple[list[Page], dict[int, Link]]:
    """Return a page for each different dataset, and the link to it by the id of each board."""
    distinct = list({to_json(facts): facts for run in runs for facts in run.datasets}.values())
    pages = []
    links: dict[int, Link] = {}
    for facts, title in zip(distinct, told_apart([f.name for f in distinct]), strict=True):
        link = Link(title, f"{names.new('datasets', title)}.html", facts.description)
        document: list[Block] = [Paragraph(facts.description), Bullets(facts.notes), *facts.tables]
        units = "Each series is in the units that its description gives."
        document = describe(document, model="no model", sample=title, units=units)
        pages.append(Page(title, document, link.path))
        for run in runs:
            if to_json(facts) in map(to_json, run.datasets):
                links |= {id(board): link for board in run.boards if board.dataset == facts.name}
    return pages, links
