"""A model's report card: one page for all the tracks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sdfbench.report import boards, charts, diagnosis, standings
from sdfbench.report.description import describe
from sdfbench.report.document import (
    Block,
    Bullets,
    Copyable,
    Details,
    Heading,
    Link,
    Links,
    Paragraph,
)
from sdfbench.report.html import Page
from sdfbench.report.site import answers, card_tables, citing, record
from sdfbench.report.site.board import fold
from sdfbench.report.site.card_tables import Entered
from sdfbench.report.site.model import about
from sdfbench.report.site.places import PlacedTrack, Places
from sdfbench.report.site.terms import COLUMNS, meaning, terms
from sdfbench.report.site.track import notices
from sdfbench.report.widgets import Note, Notice, Verdict
from sdfbench.results.boards import Row
from sdfbench.results.flags import FLAGS, WEAK_FACTOR
from sdfbench.results.standings import BASELINE, STATISTICAL, Entry
from sdfbench.results.submissions import Submission
from sdfbench.results.verdict import best_entrants, named

# With more tracks than this, the verdict counts them.
_MOST_TOLD = 2


def card_page(model: str, places: Places, studies: Sequence[Link], joined: bool) -> Page:
    """`studies` lead to the results of `sdfbench fit` and `sdfbench factors` that hold it."""
    elsewhere = [
        Link(one.title, one.model_paths[model])
        for one in places.others
        if any(row.model == model for row in one.board.scored())
    ]
    document = card(model, places.tracks, joined)
    for heading, links in (("On other boards", elsewhere), ("In depth", studies)):
        if links:
            document += [Heading(heading), Links(links)]
    if cited := [citing.sentence(t, e) for t, e in _entered(model, places.tracks) if e.rank]:
        note = Note("Each track's page has its BibTeX entry, and the commands that reproduce it.")
        sentences: list[Block] = [Copyable([text]) for text in cited]
        if len(sentences) > _MOST_TOLD:
            sentences = [Details("A sentence for each track", sentences)]
        document += [citing.CITE, *sentences, note]
    name = places.tracks[0].roster.names[model]
    return Page(f"Report card: {name}", document, places.cards[model], listed_as=name)


def card(model: str, tracks: Sequence[PlacedTrack], joined: bool = False) -> list[Block]:
    """Drawing is slow: unless the site is `joined`, only the best few newcomers get charts."""
    entered, name = _entered(model, tracks), tracks[0].roster.names[model]
    scored = [(t, e) for t, e in entered if any(e is one for one in standings.shown(t.standing))]
    blocks: list[Block] = [
        *_introduction(entered),
        *dict.fromkeys(block for track, _ in entered for block in notices(track)),
        Verdict(_verdict(entered)),
        *card_tables.standings_table(scored),
    ]
    if any(track.standing.method == "held-out" for track, _ in scored):
        words = terms(*COLUMNS, "Leader", "Weak")
        blocks.append(Details("What the columns mean", [words]))
    blocks += [
        Bullets(_flags(entered)),
        *_unranked(entered),
        *card_tables.records(scored),
        *fold(
            "Warnings", _by_track([(t, text) for t, e in entered for text in e.warnings], entered)
        ),
        *(Details("Estimates", [table]) for table in card_tables.estimates(scored)),
        *_diagnoses(entered, joined),
        *_on_boards(entered),
    ]
    sample = "; ".join(track.sample for track, _ in scored)
    if len(scored) > _MOST_TOLD:
        sample = f"tracks {named([track.name for track, _ in scored], len(scored))}"
    return describe(blocks, model=name, sample=sample, prefix=model)


def _entered(model: str, tracks: Sequence[PlacedTrack]) -> Entered:
    return [(track, entry) for track in tracks if (entry := track.entry(model))]


def _introduction(entered: Entered) -> list[Block]:
    track, entry = entered[0]
    # A standing of the earlier method leaves a model's description to its boards.
    known: list[Entry | Row] = [entry for _, entry in entered]
    known += [row for one, _ in entered for _, row in one.rows(entry.model)]
    source = next((one for one in known if one.description), entry)
    text = about(source)
    if track.roster.names[entry.model] != entry.model:
        text += f" Its name in sdfbench is {entry.model}."
    blocks: list[Block] = [Paragraph(text.strip())]
    if submission := next((e.submission for _, e in entered if e.submission), None):
        blocks += _credit(submission, text)
    if any(entry.self_reported for _, entry in entered):
        blocks.append(Notice(f"This entry is self-reported. {meaning('Self-reported')}"))
    if source.family == STATISTICAL:
        blocks.append(Notice(f"This is a statistical rival. {meaning('Statistical rival')}"))
    return blocks


def _credit(submission: Submission, already_said: str) -> list[Block]:
    authors = named(submission.authors, len(submission.authors)) if submission.authors else "no one"
    text = f"By {authors}. Fixed on {submission.date}. Licence: {submission.licence}."
    if submission.description not in already_said:
        text = f"{submission.description} {text}".strip()
    paper = Link(submission.paper, submission.url)
    if paper.is_outside:
        return [Paragraph(text), Links([paper], inline=True)]
    return [Paragraph(text if paper.text in already_said else f"{text} Paper: {paper.text}")]


def _verdict(entered: Entered) -> str:
    ranked = [(track, entry) for track, entry in entered if entry.rank]
    name = entered[0][0].roster.names[entered[0][1].model]
    if not ranked:
        return f"{name} has no rank."
    led = [track.name for track, entry in ranked if entry is answers.leader(track)]
    if len(ranked) <= _MOST_TOLD:
        said = [f"On {track.name}, {track.placing(entry)}" for track, entry in ranked]
    else:
        said = [f"{name} has a rank on {len(ranked)} tracks."]
        if behind := sum(bool(entry.behind_leader) for _, entry in ranked):
            said.append(f"It is clearly behind the leader on {behind}.")
    if led:
        said.insert(
            len(said) if len(ranked) <= _MOST_TOLD else 1,
            f"It leads the economic models on {named(led)}.",
        )
    beaten = [track.name for track, entry in ranked if answers.beats_constant(track, entry)]
    if len(beaten) == len(ranked):
        said.append(f"It beats a constant{' on each' if len(ranked) > 1 else ''}.")
    elif beaten:
        said.append(f"It beats a constant on {len(beaten)} of them.")
    elif all(WEAK_FACTOR.code in entry.flags for _, entry in ranked):
        said.append(
            "It is weak, so what it earns may be luck, and it is not said to beat a constant."
        )
    elif ranked[0][1].family != BASELINE:
        said.append(
            "It does not clearly beat a constant, once the number of models is allowed for."
        )
    return " ".join(said)


def _diagnoses(entered: Entered, joined: bool) -> list[Block]:
    """Say why it scores what it does: in full on its first track, and folded on the others."""
    blocks: list[Block] = []
    for track, entry in entered:
        if entry.diagnosis is None or entry.family == BASELINE:
            continue
        names = track.roster.names
        rival = names.get(entry.diagnosis.rival or "", entry.diagnosis.rival)
        readable = replace(
            entry, model=names[entry.model], diagnosis=replace(entry.diagnosis, rival=rival)
        )
        said = Bullets(diagnosis.sentences(readable))
        if blocks:
            blocks.append(Details(f"On {track.name}", [said]))
            continue
        blocks += [Heading("Where it falls short"), Paragraph(f"On {track.name}:"), said]
        if _is_drawn(track, entry) or (joined and not entry.self_reported):
            blocks += describe(diagnosis.chart(readable), sample=track.sample)
    return blocks


def _flags(entered: Entered) -> list[str]:
    said = [
        (track, f"Flag {flag.mark}, {flag.name}. {flag.meaning}")
        for flag in FLAGS.values()
        for track, entry in entered
        if flag.code in entry.flags
    ]
    return _by_track(said, entered)


def _unranked(entered: Entered) -> list[Block]:
    tracks = defaultdict(list)
    for track, entry in entered:
        if entry.rank is None:
            tracks[track.why_unranked(entry)].append(track.name)
    lines = [f"No rank on {named(on, len(on))}. {why}" for why, on in tracks.items()]
    if len(lines) > _MOST_TOLD and any(entry.rank for _, entry in entered):
        return [Details(f"No rank on {sum(map(len, tracks.values()))} tracks", [Bullets(lines)])]
    return [Bullets(lines)]


def _by_track(said: Sequence[tuple[PlacedTrack, str]], entered: Entered) -> list[str]:
    """Give each remark once, with the tracks on which it holds."""
    tracks = defaultdict(list)
    for track, text in said:
        tracks[text].append(track.name)
    if len(entered) == 1:
        return list(tracks)
    return [f"{text} (On {named(on, len(on))}.)" for text, on in tracks.items()]


def _on_boards(entered: Entered) -> list[Block]:
    model = entered[0][1].model
    rows = {
        f"{track.name}: {name}" if len(entered) > 1 else name: (one, row)
        for track, _ in entered
        for name, (one, row) in zip(track.standing.boards, track.rows(model), strict=False)
    }
    failed = [
        f"Failed on {name}. {r.message}" for name, (_, r) in rows.items() if r.status == "failed"
    ]
    placed = {name: one for name, (one, row) in rows.items() if row.status == "ok"}
    if not placed:
        return [Bullets(failed)]
    scored = {name: one.board for name, one in placed.items()}
    labels = {e.model: track.roster.label(e) for track, _ in entered for e in track.standing.rows}
    return [
        Heading("On the boards"),
        terms("Board"),
        Bullets(failed),
        card_tables.by_board(model, placed),
        *record.rivals(model, scored, labels),
        *record.beside_a_constant(model, scored),
        *fold("Flags on the boards", record.flags_in_words(model, scored)),
        *fold("Warnings and caveats", record.remarks(model, scored)),
        *(
            Details("Estimates on each board", [t])
            for t in card_tables.board_estimates(model, scored)
        ),
        *(_charts(model, scored) if any(_is_drawn(*pair) for pair in entered) else []),
    ]


def _is_drawn(track: PlacedTrack, entry: Entry) -> bool:
    newcomers = [other for other in track.standing.rows if other.newcomer]
    return any(entry is other for other in best_entrants(newcomers))


def _charts(model: str, scored: record.Named) -> list[Block]:
    name, board = max(scored.items(), key=lambda pair: len(pair[1].asset_names))
    row = board[model]
    drawn = [*charts.sdf_over_time(board, row), *charts.predicted_returns(board, row)]
    sample = boards.title(board)
    return [replace(chart, title=f"{chart.title}, on {name}", sample=sample) for chart in drawn]
