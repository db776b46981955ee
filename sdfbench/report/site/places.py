"""Give each board, track and model its title and its place in the site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sdfbench.report import boards, standings
from sdfbench.report.columns import Column
from sdfbench.report.document import Link
from sdfbench.report.names import Names, told_apart
from sdfbench.report.site.readers import without_advice
from sdfbench.report.site.roster import Roster
from sdfbench.results.boards import Board, Results, Row
from sdfbench.results.ranking import MEASURES
from sdfbench.results.schema import Provenance
from sdfbench.results.standings import Entry, Standing
from sdfbench.results.verdict import named

_HASH_SHOWN = 8


@dataclass(frozen=True)
class PlacedBoard:
    """A board, with the path of its page, less the extension, and those of its models' pages.

    On a track's board, a model's page is its report card. `prefix` starts the names of its
    exhibits' files, and `columns` are those that the user chose to lead it. If the rows have
    names for readers, `keys` gives their names in results.
    """

    board: Board
    origin: Provenance
    title: str
    stem: str
    model_paths: dict[str, str]
    prefix: str = ""
    columns: Sequence[Column] | None = None
    keys: Mapping[str, str] = field(default_factory=dict)

    @property
    def link(self) -> Link:
        return Link(self.title, f"{self.stem}.html")


@dataclass(frozen=True)
class PlacedTrack:
    """A standing and any boards, with the `path` of its page. No other track has its `name`."""

    standing: Standing
    origin: Provenance
    title: str
    name: str
    path: str
    boards: list[PlacedBoard]
    roster: Roster

    @property
    def link(self) -> Link:
        return Link(self.name, self.path)

    @property
    def sample(self) -> str:
        """Identify the standing in a caption."""
        standing = self.standing
        text, version = f"track {self.name}", f", version {standing.version}"
        if version not in text:
            text += version
        return f"{text}, {standing.start} to {standing.end}" if standing.standard else text

    @property
    def coverage(self) -> str:
        """Say in a line what the track covers."""
        standing = self.standing
        what = standing.description or f"The dataset {standing.dataset}, {named(standing.boards)}"
        assets = f"{standing.n_assets} assets, " if standing.n_assets else ""
        window = f"{standing.start} to {standing.end}"
        return f"{what.removesuffix('.')}. {assets}{window}; version {standing.version}."

    @property
    def n_ranked(self) -> int:
        return sum(entry.rank is not None for entry in self.standing.rows)

    def entry(self, model: str) -> Entry | None:
        return next((entry for entry in self.standing.rows if entry.model == model), None)

    def rows(self, model: str) -> list[tuple[PlacedBoard, Row]]:
        """Return a model's row on each of the boards."""
        return [(one, one.board[model]) for one in self.boards]

    def card(self, model: str) -> str:
        return self.roster.cards[model]

    def why_unranked(self, entry: Entry) -> str:
        """Only an entrant needs to hear how to mend it."""
        why = standings.why_unranked(entry, self.standing)
        return why if entry.newcomer or entry.self_reported else without_advice(why)

    def for_readers(self, placed: PlacedBoard) -> PlacedBoard:
        """Return one of its boards, with the models' names for readers."""
        board = self.roster.renamed_board(placed.board, self.standing)
        keys = {
            new.model: old.model for new, old in zip(board.rows, placed.board.rows, strict=True)
        }
        paths = {label: placed.model_paths[key] for label, key in keys.items()}
        return replace(placed, board=board, model_paths=paths, keys=keys)

    def placing(self, entry: Entry) -> str:
        """Say where a model ranks, or why it does not."""
        name = self.roster.names[entry.model]
        if entry.rank is None:
            return f"{name} has no rank. {self.why_unranked(entry)}"
        return f"{name} {standings.placing(replace(entry, model=name), self.readable)}."

    @cached_property
    def readable(self) -> Standing:
        """The standing, with the models' names for readers."""
        return self.roster.renamed(self.standing)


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
    roster = Roster.of([standing for _, standing in held], names)
    cards = dict(roster.cards)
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
    versions = [f"version {standing.version}" for _, standing in held]
    titles = told_apart([standings.title(standing) for _, standing in held], entered, data)
    short = told_apart([_short(standing) for _, standing in held], versions, entered, data)
    for (run, standing), own, title, name in zip(held, on_tracks, titles, short, strict=True):
        path = f"{names.new('tracks', name)}.html"
        tracks.append(PlacedTrack(standing, run.provenance, title, name, path, own, roster))
        for one in own:
            one.model_paths.update({row.model: cards[row.model] for row in one.board.rows})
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
    return f"with {named(newcomers, 2)}" if newcomers else ""


def _short(standing: Standing) -> str:
    if standing.standard:
        return standing.track
    return f"{standing.track}, {standing.start} to {standing.end} (not standard)"
