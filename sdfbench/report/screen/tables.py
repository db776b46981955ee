"""The tables, the frame and the chart of a screen."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from statistics import NormalDist

import numpy as np
import pandas as pd

from sdfbench.exhibits import Cell, Chart, Table, shown, trace
from sdfbench.report.cells import MISSING, fixed, probability, show
from sdfbench.report.factors.tables import PERIOD
from sdfbench.report.screen.findings import is_weak
from sdfbench.results.screen import LEVEL, Candidate, Screened

_WEAK = "†"


def to_frame(result: Screened) -> pd.DataFrame:
    rows = [asdict(one) for one in result.candidates]
    for one in result.untested:
        start, end = one.window or (None, None)
        rows.append({"name": one.name, "not_tested": one.reason, "start": start, "end": end})
    keys = [field.name for field in fields(Candidate)]
    frame = pd.DataFrame(rows, columns=[*keys, "not_tested", "start", "end"])
    kinds = dict.fromkeys(keys[1:], "float64") | dict.fromkeys(["traded", "passes"], "boolean")
    return frame.astype(kinds)


def candidates(result: Screened, listed: Sequence[Candidate], title: str) -> Table:
    """Tabulate some candidates, with the columns that their kinds need."""
    traded, others = any(one.traded for one in listed), not all(one.traded for one in listed)
    columns: dict[str, list[Cell]] = {"candidate": [one.name for one in listed]}
    if traded:
        columns["alpha"] = [fixed(one.alpha and 100 * one.alpha, 2) for one in listed]
        columns["appraisal ratio"] = [fixed(one.appraisal_ratio, 2) for one in listed]
    if others:
        columns["SDF coefficient"] = [show(one.coefficient, 2) for one in listed]
        columns["p, rank"] = [probability(one.p_rank) for one in listed]
    columns["t"] = [fixed(one.t, 2) for one in listed]
    columns["p"] = [probability(one.p) for one in listed]
    columns["p, corrected"] = [probability(one.p_adjusted) for one in listed]
    columns["adds"] = [_adds(one) for one in listed]
    columns["score with it"] = [_score(one) for one in listed]
    units, notes = [], []
    if traded:
        on = "factors" if result.alphas_on == "factors" else "held-out portfolio"
        units.append(
            f"Alphas are on the {on} of {result.base}, in percent a {PERIOD[result.frequency]}; "
            "the appraisal ratio is an alpha's yearly Sharpe ratio."
        )
        notes.append("Alphas are corrected by Romano and Wolf's (2005) step-down.")
    if others:
        units.append("A coefficient is per unit of the candidate.")
        notes.append(
            "One that is not traded must pass the rank test and the robust t-test, each with "
            "Holm's correction."
        )
    notes.append(f"The correction covers all {len(result.candidates)} tested.")
    if any(one.passes and one.p_strict > LEVEL for one in listed):
        notes.append("Narrowly: it fails a test that allows for more serial correlation.")
    if result.search:
        notes.append(f"On the track's assets {result.base} scores {result.search.base_score:.2f}.")
    if any(map(is_weak, listed)):
        notes.append(f"{_WEAK} Those assets hardly load on it, so its score is luck.")
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), rows, " ".join(notes), units=" ".join(units))


def untested(result: Screened) -> Table:
    rows = [[one.name, one.reason, *(one.window or (None, None))] for one in result.untested]
    units = "From and to are the --start and --end that would take a candidate in."
    return Table("Not tested", ["candidate", "why", "from", "to"], rows, units=units)


def chart(result: Screened) -> Chart:
    """Plot each |t| in order, beside what as many useless candidates would give."""
    ordered = sorted(result.candidates, key=lambda one: -abs(one.t))
    places, t = np.arange(1, len(ordered) + 1), np.abs([one.t for one in ordered])
    passes = np.array([one.passes for one in ordered])
    luck = [NormalDist().inv_cdf(1 - (place - 0.5) / (2 * len(t))) for place in places]
    alone = NormalDist().inv_cdf(1 - LEVEL / 2)
    traces = [trace("", [0.5, len(t) + 0.5], [alone, alone], "reference")]
    for name, kept in ((f"Adds to {result.base}", passes), ("Not shown to add", ~passes)):
        if kept.any():
            names = [ordered[i].name if i < 3 else "" for i in np.flatnonzero(kept)]
            traces.append(trace(name, places[kept], t[kept], "points", names=names))
    note = f"The dashed line is the {LEVEL:.0%} hurdle of a single test."
    if len(t) > 1:
        traces.append(trace("By luck alone", places, luck))
        note += " The curve is what as many useless, independent candidates would give."
    return Chart("Candidates against luck", "Candidates, by |t|", "|t|", traces, note)


def _adds(candidate: Candidate) -> str:
    if candidate.passes:
        return "yes" if candidate.p_strict <= LEVEL else "narrowly"
    return "no"


def _score(candidate: Candidate) -> str:
    if candidate.score is None:
        return MISSING
    mark = _WEAK if is_weak(candidate) else ""
    return shown(fixed(candidate.score, 2) + mark, candidate.score)
