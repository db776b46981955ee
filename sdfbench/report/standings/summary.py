"""The standings of several tracks side by side: a row a model, and a column a track."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from sdfbench.exhibits import Table
from sdfbench.report.cells import MISSING
from sdfbench.report.standings.words import (
    few_entrants,
    label_key,
    labelled,
    score_text,
)
from sdfbench.results.flags import WEAK_FACTOR
from sdfbench.results.standings import (
    Standing,
)


def summary_frame(standings: Sequence[Standing], statistic: str = "score") -> pd.DataFrame:
    """Return a statistic with a row for each model and a column for each track.

    A model has a value only where it is ranked. The rows follow the best place that each reaches.
    """
    places: dict[str, list[float]] = defaultdict(list)
    for standing in standings:
        for entry in standing.rows:
            if entry.rank:
                places[entry.model].append(entry.rank)
    models = pd.Index(sorted(places, key=lambda model: sorted(places[model])), name="model")
    values = [{e.model: getattr(e, statistic) for e in s.rows if e.rank} for s in standings]
    frame = pd.DataFrame(values, columns=models, dtype=float).T
    return frame.set_axis(pd.Index([s.track for s in standings], name="track"), axis="columns")


def summary_table(standings: Sequence[Standing], verbose: bool = True) -> Table:
    kept = {e.model: e for s in standings for e in (s.rows if verbose else few_entrants(s.rows))}
    entries = [kept[model] for model in summary_frame(standings).index if model in kept]
    rows = [[labelled(e), *(_summary_cell(s, e.model) for s in standings)] for e in entries]
    note = (
        "A star marks a track's leader, and brackets a model that is weak there. A dash means that "
        "the model has no rank on that track, so no mean is taken across tracks."
    )
    # A heading may then wrap at its hyphens.
    tracks = [s.track.replace("-", "- ") if len(standings) > 5 else s.track for s in standings]
    note = " ".join([note, *label_key(entries)])
    sample = ", ".join(standing.track for standing in standings)
    return Table("Scores across tracks", ["model", *tracks], rows, note, sample=sample)


def _summary_cell(standing: Standing, model: str) -> str:
    entry = next((entry for entry in standing.rows if entry.model == model and entry.rank), None)
    if entry is None:
        return MISSING
    if model == standing.leader:
        return f"{score_text(entry.score)}*"
    if WEAK_FACTOR.code in entry.flags:
        return f"({score_text(entry.score)})"
    return score_text(entry.score)
