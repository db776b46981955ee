"""Print, as Markdown, what changed between two results: changes.py BEFORE AFTER.

That is the verdicts and standings, the report card of each new or changed model, and the ranks on
other boards.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from sdfbench.errors import InputError
from sdfbench.exhibits import Cell, Table
from sdfbench.report import standings
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.document import Block, Bullets, Details, Heading, LinkedTable, Paragraph
from sdfbench.report.markup import to_markdown
from sdfbench.report.names import Names
from sdfbench.report.site.card import card
from sdfbench.report.site.places import Places, place
from sdfbench.results.boards import Results
from sdfbench.results.files import read_stored
from sdfbench.results.standings import Entry

# What is shown of each model, by its track or board and its name.
Shown = dict[tuple[str, str], str]


def changes(before_path: str | Path, after_path: str | Path) -> str:
    """An earlier version may have written no BEFORE, or one without standings."""
    after = _read(Path(after_path))
    found = Path(before_path).exists()
    before = _read(Path(before_path)) if found else Places([], [], {})
    document: list[Block] = []
    if not found:
        document.append(Paragraph(f"There is no {before_path}, so every model counts as new."))
    if before.tracks:
        document += _verdicts(before, after)
        ranks = _on_tracks(before), _on_tracks(after)
        document += _differences("track", *ranks, "the score and Sharpe ratio")
    elif after.tracks:
        document.append(Paragraph("There are no earlier standings to compare these with."))
        for track in after.tracks:
            verdict = Paragraph(" ".join(track.standing.verdict))
            document += [Heading(track.title), verdict, standings.table(track.standing)]
    if after.others or not (before.tracks or after.tracks):
        document += _differences("board", _on_boards(before), _on_boards(after), "HJ")
    for model in after.cards:
        if news := _news(model, before, after):
            document += [Heading(f"Report card: {model} ({news})")]
            document += _plain(card(model, after.tracks))
    return to_markdown(document)


def _read(path: Path) -> Places:
    stored = read_stored(path)
    if not isinstance(stored, Results):
        raise InputError(f"{path} holds no boards. Give a result of benchmark, run or score.")
    if any(len(stored.boards_of(one)) not in (0, len(one.boards)) for one in stored.standings):
        raise InputError(f"{path} lacks some boards of its standings. Run its command again.")
    return place([stored], Names())


def _on_tracks(places: Places) -> Shown:
    return {
        (f"{track.name}, version {track.standing.version}", _named(entry)): _shown(entry)
        for track in places.tracks
        for entry in track.standing.rows
    }


def _named(entry: Entry) -> str:
    return f"{entry.model} (self-reported)" if entry.self_reported else entry.model


def _shown(entry: Entry) -> str:
    if entry.status != "ok":
        return entry.status
    numbers = ", ".join(map(standings.score_text, (entry.score, entry.sharpe)))
    return f"{entry.rank or 'no rank'} ({numbers}) {standings.marks(entry)}".strip()


def _verdicts(before: Places, after: Places) -> list[Block]:
    """Quote the verdicts on the built-in models that are not as they were."""
    earlier = {track.name: standings.verdict(track.standing) for track in before.tracks}
    lines = [
        f"{track.name}: {' '.join(verdict)}"
        for track in after.tracks
        if (verdict := standings.verdict(track.standing)) != earlier.get(track.name)
    ]
    return [Heading("Changed verdicts"), Bullets(lines)] if lines else []


def _on_boards(places: Places) -> Shown:
    return {
        (one.title, row.model): f"{row.rank} ({fixed(row.hj)})" if row.rank else row.status
        for one in places.others
        for row in one.board.rows
    }


def _differences(kind: str, before: Shown, after: Shown, number: str) -> list[Block]:
    rows: list[list[Cell]] = [
        [*key, before.get(key, MISSING), after.get(key, MISSING)]
        for key in after | before
        if before.get(key) != after.get(key)
    ]
    table = Table("", [kind, "model", "before", "after"], rows, f"Rank, and {number} in brackets.")
    return [Heading(f"Changed ranks on the {kind}s"), table if rows else Paragraph("None.")]


def _news(model: str, before: Places, after: Places) -> str:
    """Say whether a model is new, or its own results changed. A rank that others moved does not."""
    on_boards = (row.model for one in before.boards for row in one.board.rows)
    if model not in (*before.cards, *on_boards):
        return "new"
    earlier = {track.name: track.entry(model) for track in before.tracks}
    same = (
        _own(earlier[t.name]) == _own(t.entry(model)) for t in after.tracks if t.name in earlier
    )
    return "" if all(same) else "changed"


def _own(entry: Entry | None) -> object:
    if entry is None:
        return None
    numbers = [entry.score, entry.sharpe, entry.scale, entry.sharpe_real_time, *entry.scores]
    return list(map(fixed, numbers)), entry.status, entry.flags, entry.family, entry.submission


def _plain(blocks: Sequence[Block]) -> Iterator[Block]:
    """Turn what only a page can show into what Markdown can, and go one level of heading down."""
    for block in blocks:
        match block:
            case Heading(text):
                yield Paragraph(f"{text}:")
            case LinkedTable(table):
                yield table
            case Details(summary, folded):
                yield from [Paragraph(f"{summary}:"), *_plain(folded)]
            case _:
                yield block


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        print(changes(sys.argv[1], sys.argv[2]), end="")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
