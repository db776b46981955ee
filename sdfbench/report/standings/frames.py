"""Standings as one flat frame."""

from collections.abc import Sequence

import pandas as pd

from sdfbench.results.standings import (
    Interval,
    Standing,
)

_TESTS = ("behind_leader", "beats_constant", "self_reported")


def to_frame(standings: Sequence[Standing]) -> pd.DataFrame:
    """Return one row for each model on each track, with a column for each board's score."""
    records = []
    for standing in standings:
        for entry in standing.rows:
            record = entry.since_publication
            records.append(
                {key: getattr(standing, key) for key in ("track", "version", "standard")}
                | {key: getattr(entry, key) for key in ("rank", "model", "family", "score")}
                | _ends("score", entry.score_interval)
                | {"flags": "; ".join(entry.flags), "message": entry.message}
                | dict(zip(standing.boards, entry.scores, strict=True))
                | {"sharpe": entry.sharpe}
                | _ends("sharpe", entry.sharpe_interval)
                | {key: getattr(entry, key) for key in ("scale", "sharpe_real_time", *_TESTS)}
                | {"since": record and record.start, "until": record and record.end}
                | {"sharpe_since": record and record.sharpe}
                | {"capm_sharpe_since": record and record.capm_sharpe}
            )
    frame = pd.DataFrame(records)
    text = ("track", "version", "standard", "model", "family", "flags", "message", "since", "until")
    kinds = dict.fromkeys(frame.columns.difference(list(text)), "float64")
    return frame.astype(kinds | {"rank": "Int64"} | dict.fromkeys(_TESTS, "boolean"))


def _ends(name: str, interval: Interval | None) -> dict[str, float | None]:
    low, high = interval or (None, None)
    return {f"{name}_low": low, f"{name}_high": high}
