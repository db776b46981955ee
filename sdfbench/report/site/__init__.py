"""The static site: which pages stored results give, and how they link up."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sdfbench.report import boards, recovery
from sdfbench.report.columns import Column
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.names import Names, told_apart
from sdfbench.report.paper import CONTENTS, Files, publish
from sdfbench.report.site.board import board_files, board_page, provenance
from sdfbench.report.site.card import card_page
from sdfbench.report.site.citing import CITE, ENTER
from sdfbench.report.site.front import TRACKS, front_page
from sdfbench.report.site.model import model_page
from sdfbench.report.site.overview import overview
from sdfbench.report.site.places import Places, place
from sdfbench.report.site.readers import for_readers
from sdfbench.report.site.studies import SECTIONS, studies
from sdfbench.report.site.track import track_page
from sdfbench.results.boards import Board, Results
from sdfbench.results.factors import FactorTables
from sdfbench.results.files import Stored
from sdfbench.results.fits import Fitted
from sdfbench.results.recovery import Recovered
from sdfbench.results.schema import to_json

_ON_THE_FRONT = {"Tracks": TRACKS, "Enter": ENTER, "Cite": CITE}
_SECTIONS = SECTIONS | {"Datasets": "The data behind the boards, and where they come from."}


def site_files(
    stored: Sequence[Stored],
    *,
    joined: bool = False,
    columns: Sequence[Column] | None = None,
    repository: str = "",
) -> Files:
    """Return the site's files by their paths: its pages, and their tables and figures.

    Args:
        joined: It joins stored results, and is not the folder of one run. It then has every
            chart, at about a second a board, and a list of all its exhibits, and is worded for
            readers who did not run the commands.
        columns: Those that lead each board, if the user chose them.
        repository: The web address of sdfbench's source, if it is known.
    """
    names, runs = Names(), [result for result in stored if isinstance(result, Results)]
    places = place(runs, names, joined=joined, columns=columns)
    pages, datasets = _dataset_pages(runs, names)
    files: Files = {}
    sections: dict[str, list[Link]] = {name: [] for name in _SECTIONS}
    sections["Datasets"] = list(dict.fromkeys(datasets.values()))

    fitted: list[tuple[Board, Link]] = []
    in_depth: dict[str, list[Link]] = defaultdict(list)
    for study in studies(stored):
        stem = names.new(study.section.lower(), study.name)
        path = f"{stem}-{study.section.lower()}.json"
        files[path] = to_json(study.result)
        whole = Links([Link("All of it as JSON", path)])
        document = [*study.document, *provenance(study.result.provenance), whole]
        pages.append(page := Page.headed(document, f"{stem}.html"))
        sections[study.section].append(Link(study.title, page.path, study.note))
        if isinstance(study.result, Fitted):
            board = study.result.boards[0]
            fitted.append((board, Link(study.note, page.path)))
            link = Link("Standard errors, tests and its own figures", page.path, study.note)
            in_depth[board.rows[0].model].append(link)
        if isinstance(study.result, FactorTables):
            for model in study.result.scored():
                in_depth[model.model].append(Link("Risk premia and alphas", page.path, study.title))

    simulated = [result for result in stored if isinstance(result, Recovered)]
    sizes = recovery.sizes(
        [rate for result in simulated for rate in result.error_rates],
        [cell for result in simulated for cell in result.rankings],
    )
    tracks = {one.stem: track for track in places.tracks for one in track.boards}
    for one in places.boards:
        files |= board_files(one)
        track, dataset = tracks.get(one.stem), datasets.get(id(one.board))
        pages.append(
            board_page(track.for_readers(one) if track else one, track, dataset, sizes, joined)
        )
    pages += [
        track_page(one, datasets.get(id(one.standing)), repository, joined) for one in places.tracks
    ]
    pages += [card_page(model, places, in_depth[model], joined) for model in places.cards]
    pages += _model_pages(places, fitted)
    if places.tracks:
        files["standings.json"] = to_json({"standings": [t.standing for t in places.tracks]})

    menu = [Link("Leaderboard", "index.html")] if places.boards or places.tracks else []
    if places.tracks:
        menu += [Link(text, f"index.html#{anchor.name}") for text, anchor in _ON_THE_FRONT.items()]
    for name, links in sections.items():
        if links:
            menu.append(Link(name, links[0].path if len(links) == 1 else f"{name.lower()}.html"))
        if len(links) > 1:
            pages.append(Page(name, [Paragraph(_SECTIONS[name]), Links(links)], menu[-1].path))
    more = [replace(link, note=_SECTIONS[link.text]) for link in menu if link.text in _SECTIONS]
    if joined:
        more.append(CONTENTS)
    skipped = [text for run in runs for text in run.skipped]
    if places.tracks:
        first = front_page(places, more, skipped, repository, joined)
    else:
        first = overview(places.others, more, skipped)
    pages = [replace(page, menu=menu) for page in (*pages, first)]
    if joined:
        models = {*places.cards, *(row.model for one in places.others for row in one.board.rows)}
        pages = [for_readers(page, models) for page in pages]
    return files | publish(pages, contents=joined)


def _model_pages(places: Places, fitted: Sequence[tuple[Board, Link]]) -> list[Page]:
    """Return a page for each model on each board outside the tracks."""
    pages = []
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
    """Return a page for each different dataset, linked by the id of each board and standing."""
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
                links |= {id(one): link for one in run.standings if one.dataset == facts.name}
    return pages, links
