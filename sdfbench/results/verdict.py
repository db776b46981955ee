"""Say in at most three short sentences what a board or a standing shows."""

import math
from collections.abc import Sequence

from sdfbench.results.boards import Board, Row
from sdfbench.results.flags import READS_ASSETS, TOO_GOOD
from sdfbench.results.standings import BASELINE, CONSUMPTION, STATISTICAL, Entry, Standing

_A_SEARCH, _FEW_ENTRANTS, _BEST_ENTRANTS = 5, 8, 3
_MOST_NAMED = 4
_DECIMALS = 7


def verdict(board: Board) -> list[str]:
    """Say who is best net of parameters, who is beaten by whom, and who cannot be separated.

    Only rows that compete are named, and only tested ones are called beaten or unbeaten.
    """
    rows = sorted((row for row in board.rows if row.competes), key=_penalised)
    if not rows:
        flagged = "Every model that was scored has a flag that keeps it out of the verdict."
        return [flagged if board.scored() else "No model could be scored."]
    if len(rows) == 1:
        only = "scored" if len(board.scored()) == 1 else "in the competition"
        return [f"{rows[0].model}, the only model {only}, has an HJ distance of {rows[0].hj:.3f}."]
    tested = [row for row in rows if row.p_beaten is not None]
    tested.sort(key=lambda row: row.family == STATISTICAL)
    return [text for text in (_best(rows), _beaten(tested), _unbeaten(tested)) if text]


def standing_verdict(standing: Standing) -> list[str]:
    """Say who leads, who cannot be told from it, and whether a consumption model beats a constant.

    Those sentences speak of built-in models alone. Self-reported entries get lines of their own.
    """
    ranked = [entry for entry in standing.rows if entry.rank]
    built_in = [entry for entry in ranked if not entry.self_reported]
    return [*_lead(standing, built_in), _consumption(built_in), *_self_reported(ranked)]


def named(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Join names as a sentence would, counting those past the first few."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _penalised(row: Row) -> float:
    return round(row.hj_penalised or 0, _DECIMALS)


def _simplest(row: Row) -> tuple[float, float]:
    return row.n_params or math.inf, row.hj or 0


def _best(rows: Sequence[Row]) -> str:
    economic = [row for row in rows if row.family != STATISTICAL]
    field = economic if len(economic) > 1 else rows
    best = [row for row in field if _penalised(row) == _penalised(field[0])]
    paying = "is best after paying for its" if len(best) == 1 else "are best after paying for their"
    text = f"{named([row.model for row in best])} {paying} parameters"
    if any(row.n_params is None for row in best):
        text += ", as far as they can be counted"
    if any(READS_ASSETS.code in row.flags for row in best):
        text += ", though built from the test assets"
    if _penalised(rows[0]) < _penalised(best[0]):
        text += ", statistical rivals aside"
    return f"{text}."


def _beaten(rows: Sequence[Row]) -> str:
    """Credit each loser to the best row that beats it, an economic model before a statistical."""
    left = sorted((row for row in rows if row.beaten_by), key=_simplest)
    if not left:
        return "No model is beaten by more than chance could explain." if rows else ""
    clauses = []
    for winner in rows:
        if losers := [row.model for row in left if winner.model in row.beaten_by]:
            clauses.append((winner.model, losers))
            left = [row for row in left if row.model not in losers]
    (first, losers), *others = clauses
    said = [f"{first} beats {named(losers)}"]
    if rest := [loser for _, losers in others for loser in losers]:
        who = f"{others[0][0]} beats" if len(others) == 1 else "others beat"
        said.append(f"{who} {named(rest) if len(rest) < 3 else f'{len(rest)} more'}")
    return f"{'; '.join(said)}."


def _unbeaten(rows: Sequence[Row]) -> str:
    names = [row.model for row in rows if not row.beaten_by]
    if len(names) < 2:
        return f"{names[0]} alone is unbeaten." if names else ""
    return f"The data cannot separate {named(names)}."


def _lead(standing: Standing, built_in: Sequence[Entry]) -> list[str]:
    if standing.leader is None:
        if any(entry.economic for entry in built_in):
            return ["No model leads: every economic model that has a rank is weak."]
        return ["No built-in economic model has a rank."]
    leader = standing[standing.leader]
    if not leader.score:
        return ["No economic model that may lead prices held-out periods better than a constant."]
    ahead = [entry for entry in built_in if (entry.rank or 0) < (leader.rank or 0)]
    field = ""
    if ahead:
        field = " the economic models"
    if any(entry.economic for entry in ahead):
        field += " that are not weak"
    close = [
        "a constant" if entry.family == BASELINE else entry.model
        for entry in sorted(built_in, key=lambda entry: entry.family != BASELINE)
        if entry.family != STATISTICAL and entry is not leader and not entry.behind_leader
    ]
    return [
        f"{leader.model} leads{field}, with a score of {leader.score:.2f} and a Sharpe ratio of "
        f"{leader.sharpe:.2f}.",
        f"The data cannot tell it from {named(close)}."
        if close
        else "Every other economic model is behind it.",
    ]


def _consumption(built_in: Sequence[Entry]) -> str:
    models = [entry for entry in built_in if entry.family == CONSUMPTION]
    winners = [entry.model for entry in models if entry.beats_constant]
    if not models:
        return "No consumption model can be ranked on these data."
    if not winners:
        return "No consumption model beats a constant."
    verb = "beats" if len(winners) == 1 else "beat"
    return f"Of the consumption models, {named(winners)} {verb} a constant."


def _self_reported(ranked: Sequence[Entry]) -> list[str]:
    entries = [entry for entry in ranked if entry.self_reported]
    lines = []
    for entry in best_entrants(entries):
        text = f"{entry.model} is self-reported: it scores {entry.score:.2f}"
        if TOO_GOOD.code in entry.flags:
            text += ", more than any statistical rival"
        lines.append(f"{text}, and nothing shows that it was not mined from these returns.")
    if len(entries) >= _A_SEARCH:
        lines.append(
            f"The best of {len(entries)} entrants was searched for, which flatters its score; "
            "sdfbench screen corrects for the search."
        )
    return lines


def best_entrants(entrants: Sequence[Entry]) -> Sequence[Entry]:
    """Return all of a few entrants in their order, or only the best of many."""
    return entrants if len(entrants) <= _FEW_ENTRANTS else entrants[:_BEST_ENTRANTS]
