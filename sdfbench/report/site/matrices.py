"""The front page's two pictures, with a row for each model and a column for each track."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table, shown
from sdfbench.report import standings
from sdfbench.report.cells import MISSING
from sdfbench.report.site.answers import CAPM, leader
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.site.track_tables import RECORD_LEGEND, SCORE_UNITS, record_heat, score_bar
from sdfbench.report.widgets import Look, StyledTable
from sdfbench.results.flags import WEAK_FACTOR
from sdfbench.results.standings import BASELINE, STATISTICAL, Entry

# Of self-reported rows, a picture shows this many submitted entries, and this many others.
_MOST_SUBMITTED, _MOST_OTHERS = 30, 10
# More tracks than this leave no room for each score's interval.
MOST_WITH_BARS = 3
_FIRST = 2
_WEAK = "A dagger marks a model that is weak on that track."

_Filler = Callable[[PlacedTrack, Entry], tuple[Cell, Look]]


def in_order(tracks: Sequence[PlacedTrack]) -> list[Entry]:
    """Return an entry of each model that has a rank somewhere.

    Economic families come first, then the statistical rivals and then the entrants. Within each,
    models go by the tracks that they lead, and then by the best places that they reach.
    """
    entries, places = {}, defaultdict(list)
    leads = Counter(track.standing.leader for track in tracks)
    for track in tracks:
        for entry in track.standing.rows:
            if entry.rank and entry.family != BASELINE:
                entries[entry.model] = entry
                places[entry.model].append(entry.rank)
    order = sorted(entries.values(), key=lambda e: (-leads[e.model], sorted(places[e.model])))
    families = list(dict.fromkeys(entry.family for entry in order))

    def group(entry: Entry) -> tuple[int, int]:
        if entry.self_reported:
            return 2, 0
        return int(entry.family == STATISTICAL), families.index(entry.family)

    return sorted(order, key=group)


def scores(tracks: Sequence[PlacedTrack]) -> list[StyledTable]:
    with_bars = len(tracks) <= MOST_WITH_BARS

    def fill(track: PlacedTrack, entry: Entry) -> tuple[Cell, Look]:
        if not entry.rank:
            return MISSING, Look(hint=track.why_unranked(entry))
        text = standings.score_text(entry.score)
        look = Look(heat=entry.score, hint=track.placing(entry))
        if with_bars:
            look = replace(look, bar=score_bar(entry))
        if entry is leader(track):
            return shown(f"{text}*", entry.score), look
        return _unless_weak(track, entry, entry.score, look)

    note = (
        f"A star marks a track's leader. {_WEAK} A dash means that it has no rank there, most "
        "often for want of data. Tracks differ, so no mean is taken across them."
    )
    entries, note = _few_entrants(in_order(tracks), note)
    if not entries:
        return []
    styled = _matrix("Scores across tracks", tracks, entries, fill, note, SCORE_UNITS)
    marked = frozenset(
        (r, _FIRST + c)
        for r, entry in enumerate(entries)
        for c, track in enumerate(tracks)
        if (best := leader(track)) and best.model == entry.model
    )
    legend = "The deeper the blue, the higher the score."
    if with_bars:
        legend += f" The bars are {standings.INTERVAL}s."
    lead = ""
    if all(track.standing.method == "held-out" for track in tracks):
        lead = (
            "An SDF implies a portfolio. Its score is the share of the best possible squared "
            "Sharpe ratio that this portfolio earns on unseen periods, from 0 to 1."
        )
    return [replace(styled, marked=marked, legend=legend, lead=lead)]


def records(tracks: Sequence[PlacedTrack]) -> list[StyledTable]:
    def fill(track: PlacedTrack, entry: Entry) -> tuple[Cell, Look]:
        if (gap := _gap(entry)) is None:
            why = entry.reasons.get("since_publication") or track.why_unranked(entry)
            return MISSING, Look(hint=why)
        return _unless_weak(
            track,
            entry,
            gap,
            Look(heat=record_heat(entry.since_publication), hint=standings.record_text(entry)),
        )

    recorded = {e.model: e for t in tracks for e in t.standing.rows if _gap(e) is not None}
    order = dict.fromkeys([*(entry.model for entry in in_order(tracks)), *recorded])
    note = (
        f"{_WEAK} A record starts after the model's paper, and never before the middle of the "
        "track. It is evidence and never a rank: over a few years, even the true model seldom "
        "comes first."
    )
    entries, note = _few_entrants([recorded[m] for m in order if m in recorded and m != CAPM], note)
    if not entries:
        return []
    title = "Sharpe ratio since publication, less the CAPM's"
    units = "Yearly Sharpe ratios in real time, over the same periods for both."
    styled = _matrix(title, tracks, entries, fill, note, units)
    legend = f"{RECORD_LEGEND} A track's page has the periods and the intervals."
    lead = (
        "Each model is refitted on earlier periods alone, as an investor could have done, and its "
        "portfolio is held from the year after its paper. Some records are only a year or two long."
    )
    return [replace(styled, legend=legend, lead=lead)]


def _gap(entry: Entry) -> float | None:
    record = entry.since_publication
    return record.sharpe - record.capm_sharpe if record and record.capm_sharpe is not None else None


def _unless_weak(
    track: PlacedTrack, entry: Entry, value: float | None, look: Look
) -> tuple[Cell, Look]:
    """A weak model's number gets a dagger and no colour. The earlier method had no such rule."""
    text = standings.score_text(value)
    if WEAK_FACTOR.code in entry.flags and track.standing.method == "held-out":
        return shown(f"{text}†", value), replace(look, heat=None)
    return text, look


def _few_entrants(entries: Sequence[Entry], note: str) -> tuple[list[Entry], str]:
    submitted = [entry.model for entry in entries if entry.submission]
    others = [entry.model for entry in entries if entry.self_reported and not entry.submission]
    if hidden := {*submitted[_MOST_SUBMITTED:], *others[_MOST_OTHERS:]}:
        note += (
            f" It leaves out the {len(hidden)} worst placed self-reported entries; each track's "
            "page has them all."
        )
    return [entry for entry in entries if entry.model not in hidden], note


def _matrix(
    title: str,
    tracks: Sequence[PlacedTrack],
    entries: Sequence[Entry],
    fill: _Filler,
    note: str,
    units: str,
) -> StyledTable:
    roster, links, looks = tracks[0].roster, {}, {}
    cells: list[list[Cell]] = [[roster.label(entry), entry.family] for entry in entries]
    for c, track in enumerate(tracks, _FIRST):
        links[-1, c], looks[-1, c] = track.path, Look(hint=track.coverage)
        for r, entry in enumerate(entries):
            cell: Cell = MISSING
            if own := track.entry(entry.model):
                cell, looks[r, c] = fill(track, own)
            cells[r].append(cell)
    columns = ["model", "family", *(track.name for track in tracks)]
    styled = StyledTable(
        Table(title, columns, cells, note, units=units),
        links,
        looks=looks,
        numbers=frozenset(range(_FIRST, len(columns))),
        wide_only=frozenset({1}),
        filtered=True,
    )
    return roster.dressed(styled, entries)
