"""A track's section of the first page: its verdict, and its standing."""

from collections import defaultdict
from collections.abc import Sequence

from sdfbench.report import standings
from sdfbench.report.document import Block, Bullets, Code, Details, Link, Links
from sdfbench.report.site.board_tables import flag_key, flag_names
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.widgets import Anchor, Look, News, Notice, StyledTable, Verdict
from sdfbench.results.boards import Row
from sdfbench.results.standings import STATISTICAL, Entry, Standing
from sdfbench.results.verdict import named

_MODEL, _FLAGS, _SCORE = 1, 2, 3


def not_standard(standing: Standing) -> list[Block]:
    text = (
        f"Not standard: this run covers {standing.start} to {standing.end}, which is not the "
        f"window of the track {standing.track}. Do not compare its scores with published ones."
    )
    return [] if standing.standard else [Notice(text)]


def newcomers(tracks: Sequence[PlacedTrack], cards: dict[str, str]) -> list[Block]:
    """Say how each newcomer did, and lead to its report card."""
    entered = defaultdict(list)
    for track in tracks:
        for entry in track.standing.rows:
            if entry.newcomer:
                entered[entry.model].append((track, entry))
    links = []
    for model, own in entered.items():
        told = [(track, entry) for track, entry in own if entry.rank] or own[:1]
        said = [f"On {track.name}, {placing(track, entry)}" for track, entry in told]
        if rest := [pair[0].name for pair in own if pair not in told]:
            said.append(f"Its card says why it has no rank on {named(rest)}.")
        links.append(Link(f"Report card: {model}", cards[model], " ".join(said)))
    return [News(links)]


def placing(track: PlacedTrack, entry: Entry) -> str:
    """Say where a model ranks, or why it does not."""
    if entry.rank is None:
        return f"{entry.model} has no rank. {track.why_unranked(entry)}"
    return f"{entry.model} {standings.placing(entry, track.standing)}."


def section(track: PlacedTrack) -> list[Block]:
    standing = track.standing
    entries = standings.shown(standing)
    unranked = [
        Link(entry.model, track.card(entry.model), track.why_unranked(entry))
        for entry in standing.rows
        if entry.rank is None
    ]
    rows: list[Entry | Row] = [*standing.rows]
    rows += [row for one in track.boards for row in one.board.rows]
    failed = dict.fromkeys(row.model for row in rows if row.status == "failed")
    flags = flag_key(flag for entry in entries for flag in entry.known_flags)
    verdicts = [Link(b.title, b.link.path, " ".join(b.board.verdict)) for b in track.boards]
    return [
        Anchor(track.title, track.anchor),
        *not_standard(standing),
        Verdict(" ".join(standing.verdict)),
        *([Notice(f"Failed: {', '.join(failed)}. See No rank, below.")] if failed else []),
        *([_table(track, entries)] if entries else []),
        *([Details("What the flags mean", [Bullets(flags)])] if flags else []),
        *([Details(f"No rank ({len(unranked)})", [Links(unranked)])] if unranked else []),
        *([Details("Each board's verdict", [Links(verdicts)])] if verdicts else []),
        Details("Reproduce it", [Code(standing.command or track.boards[0].origin.command)]),
    ]


def _table(track: PlacedTrack, entries: Sequence[Entry]) -> StyledTable:
    links, looks = {}, {}
    for r, entry in enumerate(entries):
        links[r, _MODEL] = track.card(entry.model)
        looks[r, _MODEL] = Look(badge="self-reported" if entry.self_reported else "")
        looks[r, _FLAGS] = Look(hint=flag_names(entry.known_flags))
        looks[r, _SCORE] = Look(heat=entry.score if entry.rank else None)
    leader = [(r, _SCORE) for r, e in enumerate(entries) if e.model == track.standing.leader]
    return StyledTable(
        standings.table(track.standing, entries=entries),
        links,
        frozenset(leader),
        looks=looks,
        kinds={r: kind for r, entry in enumerate(entries) if (kind := _kind(entry))},
        names=_MODEL,
    )


def _kind(entry: Entry) -> str:
    if entry.newcomer:
        return "newcomer"
    if entry.rank is None:
        return "aside"
    return STATISTICAL if entry.family == STATISTICAL else ""
