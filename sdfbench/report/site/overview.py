"""The site's first page: the standings if there are any, and then the other boards."""

from collections.abc import Sequence
from dataclasses import replace

from sdfbench.exhibits import Table
from sdfbench.report import charts, standings
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.columns import marks
from sdfbench.report.document import Block, Bullets, Heading, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.site import track
from sdfbench.report.site.board import ranking
from sdfbench.report.site.board_tables import flag_names, flags_of
from sdfbench.report.site.places import PlacedBoard, Places
from sdfbench.report.widgets import Anchor, Look, StyledTable
from sdfbench.results.boards import Row

_ABOUT = (
    "A stochastic discount factor (SDF) should price every asset. Each model here is scored by its "
    "Hansen-Jagannathan (HJ) distance, the largest pricing error that it leaves."
)
_KEY = (
    "The HJ distance, with the rank in brackets and then any flags; lower is better. The first of "
    "the rows that compete is shaded. A dagger marks a model that a rival beats, or that is "
    "outside the 90% confidence set. A dash means that it does not apply. Compare down a column "
    "only: boards have different assets."
)
_OTHERS = Anchor("Other boards", "other-boards")


def overview(places: Places, more: Sequence[Link], skipped: Sequence[str]) -> Page:
    document: list[Block] = [Paragraph(_ABOUT)]
    if places.tracks:
        parts = [replace(one.link, text=f"Track {one.name}") for one in places.tracks]
        parts += [Link(_OTHERS.text, f"index.html#{_OTHERS.name}")] * bool(places.others)
        document = [
            Paragraph(standings.key([one.standing for one in places.tracks])),
            *track.newcomers(places.tracks, places.cards),
            Links(parts if len(parts) > 1 else [], inline=True),
            *(block for one in places.tracks for block in track.section(one)),
        ]
        if places.others:
            document += [_OTHERS, Paragraph(_ABOUT), _verdicts(places.others)]
    elif len(places.others) > 1:
        document += [_verdicts(places.others), _matrix(places.others)]
    elif places.others:
        [only] = places.others
        whole = Link("The whole board", only.link.path, "Who beats whom, and the pricing errors.")
        document += [Heading(only.title), *ranking(only), Links([whole])]
        document += charts.distances(only.board)
    document.append(Bullets(skipped))
    if more:
        document += [Heading("More"), Links(more)]
    return Page("Which SDF prices the assets best?", document)


def _verdicts(placed: Sequence[PlacedBoard]) -> Links:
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
            looks[r, c] = Look(hint=row.message or flag_names(flags_of(row)))
            marked |= {(r, c)} if row.competes and row.rank == first else set()
    cells = [[name, *(_cell(rows.get(name)) for rows in by_board)] for name in models]
    flags = dict.fromkeys(flag for one in placed for r in one.board.rows for flag in flags_of(r))
    note = _KEY + f" Flags: {', '.join(f'{f.mark} {f.name}' for f in flags)}." * bool(flags)
    table = Table("Every model on every board", ["model", *(p.title for p in placed)], cells, note)
    numbers = frozenset(range(1, len(placed) + 1))
    return StyledTable(table, links, frozenset(marked), looks=looks, numbers=numbers, filtered=True)


def _cell(row: Row | None) -> str:
    if row is None or row.status != "ok":
        return "failed" if row and row.status == "failed" else MISSING
    behind = bool(row.beaten_by) or row.in_confidence_set is False
    return f"{fixed(row.hj)} ({row.rank or MISSING}){'†' * behind} {marks(row)}".strip()
