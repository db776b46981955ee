"""Choose the rows of a panel on which a board is computed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.data.asset_sets import AssetChoice
from sdfbench.data.balance import what_is_complete
from sdfbench.data.panel import Panel
from sdfbench.errors import InputError
from sdfbench.periods import label, parse_period

_COMPLETE = "`complete = true` in the manifest"


def choose_window(
    panel: Panel, chosen: AssetChoice, start: str | None, end: str | None
) -> tuple[int, int]:
    """Return the window's first row and the row after its last; every asset must fill it."""
    periods, assets = panel.periods, list(chosen.columns)
    position = {name: i for i, name in enumerate(panel.frame.columns.tolist())}
    returns = panel.frame.to_numpy()[:, [position[name] for name in assets]]
    complete = np.flatnonzero(np.isfinite(returns).all(axis=1))
    if not complete.size:
        advice = what_is_complete(panel.frame[assets].notna(), _COMPLETE)
        raise InputError(f"No period of {panel.name} has all the assets. {advice}")
    earliest, latest = periods[complete[0]], periods[complete[-1]]
    defaults = [panel.windows.get(name, (panel.start, panel.end)) for name in chosen.sets]
    starts, stops = zip(*defaults or [(panel.start, panel.end)], strict=True)
    filled = periods[complete[0] : complete[-1] + 1]
    ends = []
    for argument, text, default, nearest, innermost in (
        ("start", start, starts, earliest, max),
        ("end", end, stops, latest, min),
    ):
        texts = [t for t in (default if text is None else [text]) if t is not None]
        period = innermost(
            (parse_period(t, filled, f"The {argument}", last=argument == "end") for t in texts),
            default=nearest,
        )
        if not earliest <= period <= latest:
            raise InputError(
                f"The {argument} {label(period)} is outside the data: {panel.name} has these "
                f"assets from {label(earliest)} to {label(latest)}. The nearest valid period is "
                f"{label(min(max(period, earliest), latest))}."
            )
        ends.append(period)
    first, stop = int((periods < ends[0]).sum()), int((periods <= ends[1]).sum())
    if first >= stop:
        raise InputError(
            f"The window from {label(ends[0])} to {label(ends[1])} is empty. "
            "Give a start that comes before the end."
        )
    _check_returns(panel, returns[first:stop], assets, periods[first:stop])
    return first, stop


def _check_returns(panel: Panel, inside: Array, assets: list[str], periods: pd.PeriodIndex) -> None:
    def first_of(wrong: NDArray[np.bool_], fault: str) -> str:
        row, column = np.argwhere(wrong)[0]
        return f"In {panel.name}, {assets[column]} {fault} in {label(periods[row])}"

    filled = np.isfinite(inside)
    if not filled.all():
        advice = what_is_complete(pd.DataFrame(filled, periods), _COMPLETE)
        raise InputError(f"{first_of(~filled, 'has no value')}, inside the window. {advice}")
    if not panel.excess and (losses := inside < 0).any():
        raise InputError(
            f"{first_of(losses, 'loses more than 100%')}. Check its units, or choose a window "
            "without that period."
        )
