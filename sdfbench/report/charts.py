"""The standard charts of a board and a row."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.exhibits import Chart, Trace, trace
from sdfbench.periods import PERIODS_PER_YEAR
from sdfbench.results.boards import Board, Row

_MOST_NAMED_POINTS, _WORST_NAMED = 30, 10


def sdf_over_time(board: Board, row: Row) -> list[Chart]:
    if not (row.sdf and board.periods):
        return []
    code = {"monthly": "M", "quarterly": "Q", "annual": "Y"}.get(board.frequency, "D")
    periods = pd.PeriodIndex(board.periods, freq=code)
    traces = [trace("", periods, row.sdf)]
    if row.negative_share:
        traces.append(trace("", periods[[0, -1]], [0, 0], "reference"))
    return [Chart("The SDF over time", "Year", "SDF", traces)]


def distances(board: Board) -> list[Chart]:
    """Chart each model's distance with its interval, and then out of sample."""
    rows = board.scored()
    if not rows:
        return []
    ends = np.array([row.hj_interval or (np.nan, np.nan) for row in rows]).reshape(-1, 2)
    traces, notes = _points("HJ", rows, "hj"), ["Lower is better."]
    penalised = _points("penalised", rows, "hj_penalised")
    if np.isfinite(ends).any():
        label = "95% interval for the true HJ"
        traces.insert(0, trace(label, ends[:, 0], range(len(rows)), "ranges", upper=ends[:, 1]))
        if penalised:
            notes.append(
                "Noise raises a sample's HJ, so the interval for the true one lies lower, and may "
                "end below the point."
            )
    if penalised:
        notes.append("The penalised distance is HJ after paying for the parameters.")
    names = [row.model for row in rows]
    chart = Chart("Distances", "Distance", "", traces + penalised, " ".join(notes), names)
    return [chart, *_out_of_sample(board)]


def _points(label: str, rows: Sequence[Row], key: str) -> list[Trace]:
    numbers = np.array([getattr(row, key) for row in rows], dtype=float)
    return [trace(label, numbers, range(len(rows)), "points")] if np.isfinite(numbers).any() else []


def _out_of_sample(board: Board) -> list[Chart]:
    rows = board.scored()
    later = _points("out of sample", rows, "hj_out_of_sample")
    if not later:
        return []
    if (constant := board.hj_constant_out_of_sample) is not None:
        ends = [-0.5, len(rows) - 0.5]
        later.append(trace("a constant, out of sample", [constant] * 2, ends, "reference"))
    note = (
        f"Out of sample means from {board.out_of_sample_start}, with estimates from earlier "
        "periods. A shorter window alone raises a distance, so compare models."
    )
    traces, names = _points("in sample", rows, "hj") + later, [row.model for row in rows]
    return [Chart("In and out of sample", "HJ distance", "", traces, note, names)]


def volatility_bound(board: Board) -> list[Chart]:
    if not board.bounds:
        return []
    bounds, rows = board.bounds, board.scored()
    means, sds = np.array([(row.sdf_mean, row.sdf_sd) for row in rows], dtype=float).T
    traces = [
        trace("bound", bounds.means, bounds.plain),
        trace("with positivity", bounds.means, np.array(bounds.positive, dtype=float), "reference"),
        trace("models", means, sds, "points", names=[row.model for row in rows]),
    ]
    note = "An SDF that prices the assets lies on or above the bound."
    return [Chart("The volatility bound", "Mean of the SDF", "Standard deviation", traces, note)]


def predicted_returns(board: Board, row: Row) -> list[Chart]:
    if not row.predicted_returns:
        return []
    per_year = {str(name): count for name, count in PERIODS_PER_YEAR.items()}[board.frequency]
    predicted, actual = (
        100 * per_year * (np.array(means) - (not board.excess))
        for means in (row.predicted_returns, board.mean_returns)
    )
    traces, named_points = against_the_diagonal(predicted, actual, board.asset_names)
    note = "A model that priced every asset would put them all on the dashed line."
    kind = "excess return" if board.excess else "return"
    return [
        Chart(
            f"Actual against predicted returns: {row.model}",
            f"Predicted mean {kind}, % a year",
            f"Actual mean {kind}, % a year",
            traces,
            f"{note} {named_points}".strip(),
            model=row.model,
        )
    ]


def against_the_diagonal(
    predicted: Array, actual: Array, assets: Sequence[str]
) -> tuple[list[Trace], str]:
    """Return a scatter of assets about the 45-degree line, and a note if only some are named."""
    ends = [min(predicted.min(), actual.min()), max(predicted.max(), actual.max())]
    names, note = list(assets), ""
    if len(names) > _MOST_NAMED_POINTS:
        worst = set(np.argsort(-np.abs(actual - predicted))[:_WORST_NAMED].tolist())
        names = [name if i in worst else "" for i, name in enumerate(assets)]
        note = f"Of {len(names)} assets, the {_WORST_NAMED} farthest from it are named."
    points = trace("", predicted, actual, "points", names=names)
    return [trace("", ends, ends, "reference"), points], note
