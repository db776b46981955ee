"""The standard charts of a board and of a row."""

import numpy as np
import pandas as pd

from sdfbench.data.periods import PERIODS_PER_YEAR
from sdfbench.engine.results import Board, Row
from sdfbench.exhibits import Chart, trace

_MOST_NAMED_POINTS = 14


def sdf_over_time(board: Board, row: Row) -> list[Chart]:
    if not (row.sdf and board.periods):
        return []
    code = {"monthly": "M", "quarterly": "Q", "annual": "Y"}.get(board.frequency, "D")
    periods = pd.PeriodIndex(board.periods, freq=code)
    traces = [trace("", periods, row.sdf)]
    if row.negative_share:
        traces.append(trace("", periods[[0, -1]], [0, 0], "reference"))
    return [Chart("The SDF over time", "Year", "SDF", traces)]


def predicted_returns(board: Board, row: Row) -> list[Chart]:
    if not row.predicted_returns:
        return []
    per_year = {str(name): count for name, count in PERIODS_PER_YEAR.items()}[board.frequency]
    predicted, actual = (
        100 * per_year * (np.array(means) - (not board.excess))
        for means in (row.predicted_returns, board.mean_returns)
    )
    ends = [min(predicted.min(), actual.min()), max(predicted.max(), actual.max())]
    names = board.asset_names if len(actual) <= _MOST_NAMED_POINTS else []
    traces = [
        trace("", ends, ends, "reference"),
        trace("", predicted, actual, "points", names=names),
    ]
    kind = "excess return" if board.excess else "return"
    return [
        Chart(
            "Actual against predicted mean returns",
            f"Predicted mean {kind}, % a year",
            f"Actual mean {kind}, % a year",
            traces,
            "A model that priced every asset would put them all on the dashed line.",
        )
    ]
