"""Say in words how a standing is read, and where a model stands in it."""

from collections.abc import Sequence

from sdfbench.exhibits import shown
from sdfbench.report.cells import MISSING, fixed
from sdfbench.results.standings import (
    SCORE_LEVEL,
    STATISTICAL,
    TEST_LEVEL,
    Entry,
    Interval,
    Standing,
)
from sdfbench.results.verdict import best_entrants

# As `sdfbench recover --study standing` measures it.
COVERAGE = "In simulations it covers 70% to 88% of the time, since the folds share training rows."
_KEY = (
    "Each model is fitted to a track's whole cross-section, and the portfolio that its SDF implies "
    "is held in periods that the fit did not see. The score is the share of the attainable squared "
    "Sharpe ratio that it earns: a constant scores 0, and a perfect model 1. Sharpe ratios are "
    "yearly. A scale above 1 means that the SDF is too calm. Real time is the Sharpe ratio over "
    f"the second half, from earlier data alone. The tests are at {TEST_LEVEL:.0%}, corrected for "
    f"the number of models. The interval is the Sharpe ratio's. {COVERAGE}"
)
_KEY_OF_BOARDS = (
    "This standing was stored by an earlier method, which fitted each model anew on each board. "
    "Its score is the mean share of a constant SDF's squared mispricing that a model removes, "
    "after paying for its parameters. Run the track again for scores on held-out periods."
)
INTERVAL = f"{SCORE_LEVEL:.0%} interval"


def key(standings: Sequence[Standing]) -> str:
    """Say how to read the standings' tables."""
    keys = (_KEY if standing.method == "held-out" else _KEY_OF_BOARDS for standing in standings)
    return " ".join(dict.fromkeys(keys))


def title(standing: Standing) -> str:
    kind = f"version {standing.version}" if standing.standard else "NOT STANDARD: another window"
    return f"Track {standing.track} ({kind}), {standing.start} to {standing.end}"


def marks(entry: Entry) -> str:
    return "".join(flag.mark for flag in entry.known_flags)


def score_text(score: float | None) -> str:
    return fixed(score, 1 if score is not None and score <= -10 else 2)


def interval_text(interval: Interval | None) -> str:
    if not interval:
        return MISSING
    return shown(f"[{score_text(interval[0])}, {score_text(interval[1])}]", *interval)


def labelled(entry: Entry) -> str:
    """Return a model's name, marked if it is self-reported or statistical."""
    if entry.self_reported:
        return f"{entry.model}+"
    return f"{entry.model}^" if entry.family == STATISTICAL else entry.model


def label_key(entries: Sequence[Entry]) -> list[str]:
    notes = []
    if any(entry.family == STATISTICAL and not entry.self_reported for entry in entries):
        notes.append("^ A statistical rival, built from the test assets.")
    if any(entry.self_reported for entry in entries):
        notes.append("+ Self-reported.")
    return notes


def against_leader(entry: Entry, standing: Standing) -> str:
    if entry.model == standing.leader:
        return "leads"
    if entry.behind_leader is None or standing.leader is None:
        return MISSING
    if entry.behind_leader:
        return "behind"
    return "above" if (entry.rank or 0) < (standing[standing.leader].rank or 0) else "close"


def attainable(standing: Standing) -> str:
    return (
        f"The attainable Sharpe ratio of its {standing.n_assets} assets is "
        f"{score_text(standing.attainable_sharpe)}."
    )


def placing(entry: Entry, standing: Standing) -> str:
    """Say where a ranked model stands, as in "ranks 3 of 20, within noise of carhart"."""
    text = f"ranks {entry.rank} of {sum(other.rank is not None for other in standing.rows)}"
    if entry.model == standing.leader or not entry.behind_by:
        return text
    if standing.method == "boards":
        low, high = entry.behind_by
        position = "behind" if low > 0 else "above" if high < 0 else "close"
    else:
        position = against_leader(entry, standing)
    words = {"behind": "clearly behind", "above": "above", "close": "within noise of"}
    return f"{text}, {words[position]} {standing.leader}"


def record_text(entry: Entry) -> str:
    if not (record := entry.since_publication):
        return ""
    text = (
        f"From {record.start} to {record.end} its real-time Sharpe ratio is "
        f"{score_text(record.sharpe)} {interval_text(record.sharpe_interval)}"
    )
    if record.capm_sharpe is not None:
        text += f", and the CAPM's {score_text(record.capm_sharpe)}"
    return f"{text}."


def why_unranked(entry: Entry, standing: Standing) -> str:
    if not entry.window_that_works:
        return entry.message
    start, end = entry.window_that_works
    return (
        f"It lacks some periods. On this track, --start {start} --end {end} would work, in a run "
        "that is not standard."
    )


def verdict(standing: Standing) -> list[str]:
    """Return the sentences on the built-in models, without the self-reported entries' lines."""
    starts = tuple(f"{e.model} is self-reported" for e in standing.rows if e.self_reported)
    first = (i for i, text in enumerate(standing.verdict) if text.startswith(starts))
    return standing.verdict[: next(first, None)]


def few_entrants(rows: Sequence[Entry]) -> list[Entry]:
    """Keep the built-in models, submitted entries, any that failed, and the best of the rest."""
    tried = [e for e in rows if e.newcomer and e.self_reported and not e.submission]
    hidden = {e.model for e in tried} - {e.model for e in best_entrants(tried)}
    return [entry for entry in rows if entry.model not in hidden or entry.status == "failed"]
