"""The front page of a site with standings: the answers, the pictures, and the ways in."""

from collections import defaultdict
from collections.abc import Sequence

from sdfbench.report import standings
from sdfbench.report.description import describe
from sdfbench.report.document import (
    Block,
    Bullets,
    Details,
    Heading,
    Link,
    Links,
    Paragraph,
    Tile,
    Tiles,
)
from sdfbench.report.html import Page
from sdfbench.report.site import answers, citing, matrices, track, track_tables
from sdfbench.report.site.overview import verdicts
from sdfbench.report.site.places import PlacedTrack, Places
from sdfbench.report.site.terms import terms
from sdfbench.report.widgets import Anchor, News
from sdfbench.results.standings import Entry
from sdfbench.results.verdict import best_entrants, named

TRACKS = Anchor("The tracks", "tracks")
# A single track's standing is shown whole if it has no more rows than this.
_MOST_ROWS = 40
_REFRESHED = "Last refreshed"


def front_page(
    places: Places, more: Sequence[Link], skipped: Sequence[str], repository: str, joined: bool
) -> Page:
    tracks = places.tracks
    said = [answers.who_leads(tracks), answers.consumption(tracks)]
    fits_whole = len(tracks) == 1 and len(standings.shown(tracks[0].standing)) <= _MOST_ROWS
    document: list[Block] = [
        Paragraph(_about(tracks)),
        *dict.fromkeys(block for one in tracks for block in track.notices(one)),
        Tiles([*said, *answers.since_publication(tracks)], answers=True),
        *_newcomers(tracks, joined),
        *track.failures(tracks, entrants=not joined),
        *(_one_track(tracks[0]) if fits_whole else _pictures(tracks)),
        *_never_ranked(tracks),
        TRACKS,
        Tiles([_tile(one) for one in tracks]),
        Bullets(skipped),
        *citing.using_it(tracks, repository),
    ]
    if places.others:
        document += [Heading("Other boards"), terms("Board"), verdicts(places.others)]
    if more:
        document += [Heading("More"), Links(more)]
    return Page("Which model prices the assets best?", document)


def _about(tracks: Sequence[PlacedTrack]) -> str:
    models = {e.model for one in tracks for e in one.standing.rows if e.rank}
    where = f"{len(tracks)} tracks" if len(tracks) > 1 else "one track"
    text = (
        "A stochastic discount factor (SDF) is one series that should price every asset. sdfbench "
        f"ranks {len(models)} models of it on {where}. A track is a fixed set of real returns"
    )
    if all(one.standing.method == "held-out" for one in tracks):
        text += ", and each model is scored on periods that it was not fitted to"
    return f"{text}."


def _one_track(only: PlacedTrack) -> list[Block]:
    blocks = [*track_tables.standing(only), *track.key(only), *track_tables.records(only)]
    opening: list[Block] = [Heading(f"Track {only.name}"), Paragraph(only.coverage)]
    return [*opening, *track_tables.described(only, blocks)]


def _pictures(tracks: Sequence[PlacedTrack]) -> list[Block]:
    entries = matrices.in_order(tracks)
    names = ["Leader", "Weak", "Statistical rival"]
    if any(one.standing.method == "held-out" for one in tracks):
        names[:0] = (
            ["Sharpe", standings.INTERVAL] if len(tracks) <= matrices.MOST_WITH_BARS else ["Sharpe"]
        )
    if any(entry.self_reported for entry in entries):
        names.append("Self-reported")
    blocks: list[Block] = [*matrices.scores(tracks), terms(*names)]
    if records := matrices.records(tracks):
        blocks += [Anchor("The record since publication", "record"), *records]
    models = [tracks[0].roster.names[entry.model] for entry in entries]
    sample = tracks[0].sample
    if len(tracks) > 1:
        sample = f"tracks {named([one.name for one in tracks], len(tracks))}"
    return describe(blocks, model=models, sample=sample, prefix="")


def _tile(one: PlacedTrack) -> Tile:
    headline = "No leader"
    if entry := answers.leader(one):
        headline = f"{one.roster.names[entry.model]}, {standings.score_text(entry.score)}"
    remarks = [text for text in one.standing.verdict if text.startswith(_REFRESHED)]
    if entry and not answers.beats_constant(one, entry):
        remarks.insert(0, "Even its leader does not clearly beat a constant.")
    return Tile(one.name, headline, " ".join([one.coverage, *remarks]), one.path)


def _never_ranked(tracks: Sequence[PlacedTrack]) -> list[Block]:
    roster = tracks[0].roster
    entries = {entry.model: entry for one in tracks for entry in one.standing.rows}
    ranked = {entry.model for one in tracks for entry in one.standing.rows if entry.rank}
    links = [Link(roster.label(e), roster.cards[m]) for m, e in entries.items() if m not in ranked]
    summary = f"Models without a rank ({len(links)}); each one's card says why"
    return [Details(summary, [Links(links, inline=True)])] if links else []


def _newcomers(tracks: Sequence[PlacedTrack], joined: bool) -> list[Block]:
    """Say how each newcomer did, or only the best of many, and lead to its report card.

    On a `joined` site, which is published, a submitted entry gets no such place above the rest.
    """
    entered: dict[str, list[tuple[PlacedTrack, Entry]]] = defaultdict(list)
    for one in tracks:
        for entry in one.standing.rows:
            if entry.newcomer and not (joined and entry.submission):
                entered[entry.model].append((one, entry))
    for own in entered.values():
        own.sort(key=lambda pair: (pair[1].rank is None, pair[1].rank))
    best = [own[0][1] for own in entered.values()]
    best.sort(key=lambda entry: (entry.rank is None, entry.rank))
    links = []
    for entry in best_entrants(best):
        one, _ = entered[entry.model][0]
        where = f"On {one.name}"
        if sum(own.rank is not None for _, own in entered[entry.model]) > 1:
            where = f"At its best, on {one.name}"
        text, said = f"Report card: {one.roster.label(entry)}", f"{where}, {one.placing(entry)}"
        links.append(Link(text, one.card(entry.model), said))
    if rest := len(best) - len(links):
        note = "The best of many was searched for, which flatters its score."
        links.append(Link(f"{rest} more entrants", tracks[0].path, note))
    return [News(links)]
