"""A track's page: what it covers, its verdict, its standing, and how to cite and reproduce it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sdfbench.report import standings
from sdfbench.report.document import Block, Bullets, Details, Heading, Link, Links, Paragraph
from sdfbench.report.html import Page
from sdfbench.report.site import citing, track_tables
from sdfbench.report.site.board_tables import flag_key
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.site.terms import COLUMNS, terms
from sdfbench.report.widgets import Note, Notice, Verdict
from sdfbench.results.standings import Standing
from sdfbench.results.verdict import named


def not_standard(standing: Standing) -> list[Block]:
    text = (
        f"Not standard: this run covers {standing.start} to {standing.end}, which is not the "
        f"window of the track {standing.track}. Do not compare its scores with published ones."
    )
    return [] if standing.standard else [Notice(text)]


def notices(track: PlacedTrack) -> list[Block]:
    """Return what a reader must know before the numbers, here and on the front page."""
    standing, blocks = track.standing, not_standard(track.standing)
    if standing.method != "held-out":
        blocks.append(Notice(standings.key([standing])))
    return blocks


def failures(tracks: Sequence[PlacedTrack], entrants: bool = True) -> list[Block]:
    """Name the models that failed, with or without the self-reported `entrants`."""
    failed: dict[str, None] = {}
    for track in tracks:
        on_boards = {
            r.model for one in track.boards for r in one.board.rows if r.status == "failed"
        }
        for entry in track.standing.rows:
            if entry.self_reported and not entrants:
                continue
            if entry.status == "failed" or entry.model in on_boards:
                failed[track.roster.label(entry)] = None
    return [Notice(f"Failed: {named(list(failed))}. A model's card says why.")] if failed else []


def key(track: PlacedTrack) -> list[Block]:
    """Define the words of the standing's table."""
    standing = track.standing
    flags = flag_key(flag for entry in standings.shown(standing) for flag in entry.known_flags)
    blocks: list[Block] = []
    if standing.method == "held-out":
        names = [*COLUMNS, "Leader", "Weak", "Statistical rival"]
        if any(entry.self_reported for entry in standing.rows):
            names.append("Self-reported")
        blocks.append(terms(*names))
    if flags:
        blocks.append(Details("What the flags mean", [Bullets(flags)]))
    return blocks


def track_page(track: PlacedTrack, dataset: Link | None, repository: str, joined: bool) -> Page:
    standing, readable = track.standing, track.readable
    verdict = standings.verdict(readable)
    links = [Link(a.text, f"{track.path}#{a.name}") for a in (citing.CITE, citing.REPRODUCE)]
    if dataset:
        links.insert(0, Link(f"About the data, {dataset.text}", dataset.path))
    document: list[Block] = [
        Paragraph(track.coverage),
        *notices(track),
        Verdict(" ".join(verdict)),
        Bullets([text for text in readable.verdict if text not in verdict]),
        *failures([track]),
        *map(Notice, standing.warnings),
        Links(links, inline=True),
        *track_tables.standing(track),
        *key(track),
        *_unranked(track),
    ]
    if chart := track_tables.chart(track):
        document.append(Details("The scores as a figure", chart))
    document += [*track_tables.records(track), *_boards(track)]
    document += [*citing.cite(track), *citing.reproduce(track, repository, joined)]
    document += map(Note, dict.fromkeys([*standing.file_notes, *standing.notes]))
    return Page(f"Track {track.name}", track_tables.described(track, document), track.path)


def _unranked(track: PlacedTrack) -> list[Block]:
    """List the models without a rank, giving a shared reason once."""
    by_reason = defaultdict(list)
    for entry in track.standing.rows:
        if entry.rank is None:
            link = Link(track.roster.label(entry), track.card(entry.model))
            by_reason[track.why_unranked(entry)].append(link)
    alone = [replace(own[0], note=why) for why, own in by_reason.items() if len(own) == 1]
    blocks: list[Block] = [Links(alone)]
    for reason, links in by_reason.items():
        if len(links) > 1:
            blocks += [Links(links, inline=True), Note(reason)]
    count = sum(map(len, by_reason.values()))
    return [Details(f"No rank ({count})", blocks)] if count else []


def _boards(track: PlacedTrack) -> list[Block]:
    tables = track_tables.by_board(track)
    if not (tables or track.boards):
        return []
    links = [
        Link(name, one.link.path, " ".join(track.for_readers(one).board.verdict))
        for name, one in zip(track.standing.boards, track.boards, strict=False)
    ]
    blocks: list[Block] = [Heading("Its boards"), terms("Board"), Links(links), *tables]
    if not track.boards:
        blocks.append(Note("This run left out the boards' own tables."))
    return blocks
