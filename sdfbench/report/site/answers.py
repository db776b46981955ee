"""The few questions that the front page answers, across all its tracks."""

from collections import defaultdict
from collections.abc import Sequence

from sdfbench.report.document import Tile
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.standings import score_text
from sdfbench.results.standings import BASELINE, CONSUMPTION, STATISTICAL, Entry
from sdfbench.results.verdict import named

CAPM = "capm"
_MOST_LEADERS = 3


def leader(track: PlacedTrack) -> Entry | None:
    """Return the leader, unless it does no better than a constant."""
    entry = track.entry(track.standing.leader or "")
    return entry if entry and (entry.score or 0) > 0 else None


def beats_constant(track: PlacedTrack, entry: Entry) -> bool:
    """A standing of the earlier method has no such test, and goes by the score's interval."""
    if track.standing.method == "held-out":
        return bool(entry.beats_constant)
    return bool(entry.rank and entry.score_interval and entry.score_interval[0] > 0)


def who_leads(tracks: Sequence[PlacedTrack]) -> Tile:
    question, led = "Which models lead?", defaultdict(list)
    leaders = [(track, entry) for track in tracks if (entry := leader(track))]
    for track, entry in leaders:
        led[track.roster.names[entry.model]].append(track)
    if not led:
        return Tile(
            question, "None", "No economic model that may lead does better than a constant."
        )
    order = sorted(led, key=lambda name: -len(led[name]))
    first = [name for name in order if len(led[name]) == len(led[order[0]])]
    if len(tracks) == 1:
        said = [f"Its score is {score_text(leaders[0][1].score)}, where a perfect model's is 1."]
    else:
        who = "It leads" if len(first) == 1 else "Each leads"
        said = [f"{who} {_some(len(led[order[0]]), len(tracks))}."]
    if rest := order[len(first) :]:
        said.append(f"{named(rest, _MOST_LEADERS - 1)} {_verb('lead', rest)} elsewhere.")
    if tied := sum(_is_tied(track, entry) for track, entry in leaders):
        said.append(f"Some rival is within noise of the leader{_on(tied, tracks)}.")
    if behind := sum(_is_outscored(track, entry) for track, entry in leaders):
        said.append(f"A purely statistical model scores higher{_on(behind, tracks)}.")
    return Tile(question, named(first, _MOST_LEADERS), " ".join(said))


def consumption(tracks: Sequence[PlacedTrack]) -> Tile:
    question = "Does any consumption model beat a constant?"
    ranked = [
        (track, entry)
        for track in tracks
        for entry in track.standing.rows
        if entry.family == CONSUMPTION and entry.rank and not entry.self_reported
    ]
    if not ranked:
        return Tile(question, "Not tested", "No consumption model can be ranked on these data.")
    constant = "A constant SDF gives every asset the same expected return."
    winners = defaultdict(list)
    for track, entry in ranked:
        if beats_constant(track, entry):
            winners[track.roster.names[entry.model]].append(track.name)
    count = len({entry.model for _, entry in ranked})
    if winners:
        who = named([f"{name} (on {named(on)})" for name, on in winners.items()])
        text = f"Of the {count} with a rank, {who} {_verb('beat', list(winners))} it."
        return Tile(question, "Yes", f"{constant} {text}")
    where = list(dict.fromkeys(track.name for track, _ in ranked))
    text = f"None of the {count} models" if count > 1 else "The one model"
    text += " does clearly better" if count > 1 else " does not do clearly better"
    if len(tracks) > 1:
        text += (
            f", on the {'track' if len(where) == 1 else 'tracks'} {named(where)}"
            if len(where) < len(tracks)
            else ", on any track"
        )
    return Tile(question, "No", f"{constant} {text}.")


def since_publication(tracks: Sequence[PlacedTrack]) -> list[Tile]:
    gaps = [
        record.sharpe - record.capm_sharpe
        for track in tracks
        for entry in track.standing.rows
        if entry.economic and not entry.self_reported and entry.model != CAPM
        if (record := entry.since_publication) and record.capm_sharpe is not None
    ]
    if not gaps:
        return []
    ahead = f"In {sum(gap > 0 for gap in gaps)} of {_counted(len(gaps), 'record')}"
    text = (
        "The CAPM prices assets by the market alone. A record is one economic model's Sharpe ratio "
        "on one track, in the years after its paper."
    )
    return [Tile("Do models beat the CAPM once published?", ahead, text)]


def _is_tied(track: PlacedTrack, best: Entry) -> bool:
    def close(entry: Entry) -> bool:
        if track.standing.method == "held-out":
            return entry.behind_leader is False
        return bool(entry.behind_by and entry.behind_by[0] <= 0)

    return any(
        close(entry)
        for entry in track.standing.rows
        if entry.rank and entry is not best and not entry.self_reported
        if entry.family not in (BASELINE, STATISTICAL)
    )


def _is_outscored(track: PlacedTrack, best: Entry) -> bool:
    return any(
        entry.family == STATISTICAL and not entry.self_reported and entry.rank < (best.rank or 0)
        for entry in track.standing.rows
        if entry.rank
    )


def _some(count: int, total: int) -> str:
    if count < total:
        return f"{count} of the {total} tracks"
    return "both tracks" if total == 2 else f"all {total} tracks"


def _on(count: int, tracks: Sequence[PlacedTrack]) -> str:
    return f" on {_some(count, len(tracks))}" if len(tracks) > 1 else ""


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _verb(verb: str, subjects: Sequence[str]) -> str:
    return f"{verb}s" if len(subjects) == 1 else verb
