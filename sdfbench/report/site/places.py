"""Give each board, track and model its title and its place in the site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sdfbench.report import boards, standings
from sdfbench.report.columns import Column
from sdfbench.report.document import Link
from sdfbench.report.names import Names, told_apart
from sdfbench.results.boards import Board, Results
from sdfbench.results.ranking import MEASURES
from sdfbench.results.schema import Provenance
from sdfbench.results.standings import Entry, Standing

_HASH_SHOWN = 8


@dataclass(frozen=True)
class PlacedBoard:
    """A board, with the path of its page, less the extension, and those of its models' pages.

    On a track's board, a model's page is its report card. `prefix` starts the names of its
    exhibits' files, and `columns` are those that the user chose to lead it.
    """

    board: Board
    origin: Provenance
    title: str
    stem: str
    model_paths: dict[str, str]
    prefix: str = ""
    columns: Sequence[Column] | None = None

    @property
    def link(self) -> Link:
        return Link(self.title, f"{self.stem}.html")


@dataclass(frozen=True)
class PlacedTrack:
    """A standing and any boards. `anchor` names its section on the first page and on each card."""

    standing: Standing
    title: str
    name: str
    anchor: str
    boards: list[PlacedBoard]
    cards: dict[str, str]

    @property
    def link(self) -> Link:
        return Link(self.name, f"index.html#{self.anchor}")

    def entry(self, model: str) -> Entry | None:
        return next((entry for entry in self.standing.rows if entry.model == model), None)

    def card(self, model: str) -> str:
        """Return the path of this track's section of a model's report card."""
        return f"{self.cards[model]}#{self.anchor}"

    def why_unranked(self, entry: Entry) -> str:
        return standings.why_unranked(entry, self.standing)


@dataclass(frozen=True)
class Places:
    """`others` are the boards outside the tracks, and `cards` the report cards' paths by model."""

    tracks: list[PlacedTrack]
    others: list[PlacedBoard]
    cards: dict[str, str]

    @property
    def boards(self) -> list[PlacedBoard]:
        return [*(one for track in self.tracks for one in track.boards), *self.others]


def place(
    runs: Sequence[Results],
    names: Names,
    *,
    joined: bool = False,
    columns: Sequence[Column] | None = None,
) -> Places:
    """Files have short names in the folder of one run, and full ones if results are `joined`."""
    held = [(run, standing) for run in runs for standing in run.standings]
    models = dict.fromkeys(entry.model for _, standing in held for entry in standing.rows)
    cards = {model: f"{names.new('models', model)}.html" for model in models}
    found = [(run, board) for run in runs for board in run.boards]
    titles = _board_titles([board for _, board in found])
    placed = []
    for (run, board), title in zip(found, titles, strict=True):
        stem = names.new("boards", title.replace(" to ", " "))
        origin = replace(run.provenance, command=board.command or run.provenance.command)
        prefix = f"{board.track or board.dataset} {board.assets}" if len(found) > 1 else ""
        if joined:
            prefix = stem.removeprefix("boards/")
        placed.append(PlacedBoard(board, origin, title, stem, {}, prefix, columns))

    tracks = []
    on_tracks = [
        [one for one in placed if any(one.board is board for board in run.boards_of(standing))]
        for run, standing in held
    ]
    data = [
        data_label(own[0].board) if own else f"data {standing.fingerprint}"
        for (_, standing), own in zip(held, on_tracks, strict=True)
    ]
    entered = [_entered(standing) for _, standing in held]
    titles = told_apart([standings.title(standing) for _, standing in held], entered, data)
    short = told_apart([_short(standing) for _, standing in held], entered, data)
    for (_, standing), own, title, name in zip(held, on_tracks, titles, short, strict=True):
        anchor = names.new("track", name).replace("/", "-")
        tracks.append(PlacedTrack(standing, title, name, anchor, own, cards))
        for one in own:
            one.model_paths.update({r.model: f"{cards[r.model]}#{anchor}" for r in one.board.rows})
    others = [one for one in placed if not any(one is o for own in on_tracks for o in own)]
    for one in others:
        one.model_paths.update(
            {row.model: f"{names.new(one.stem, row.model)}.html" for row in one.board.rows}
        )
    return Places(tracks, others, cards)


def _board_titles(some: Sequence[Board]) -> list[str]:
    """Give the data and the whole window, and whatever else tells a board from the others."""
    return told_apart(
        [boards.title(board) for board in some],
        [f"track {board.track}" if board.track else "" for board in some],
        [f"scaled by {board.scaling}" if board.conditional else "" for board in some],
        [data_label(board) for board in some],
        [f"by {MEASURES[board.rank_by].name}" for board in some],
    )


def data_label(board: Board) -> str:
    return f"data {board.data_hash[:_HASH_SHOWN]}"


def _entered(standing: Standing) -> str:
    newcomers = [entry.model for entry in standing.rows if entry.newcomer]
    return f"with {', '.join(newcomers)}" if newcomers else ""


def _short(standing: Standing) -> str:
    if standing.standard:
        return standing.track
    return f"{standing.track}, {standing.start} to {standing.end} (not standard)"
