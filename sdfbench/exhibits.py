"""Tables and charts as plain data, which the report layer draws and result files store."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

__all__ = ["Cell", "Chart", "Exhibit", "Table", "Trace", "TraceKind", "cell", "trace"]

Cell = str | bool | int | float | None
TraceKind = Literal["line", "points", "bars", "band", "reference", "backdrop", "ranges"]


def cell(value: object) -> Cell:
    """Convert to a value that strict JSON holds; a number that is not finite becomes None."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value if isinstance(value, str | bool | int | float | None) else str(value)


class Shown(str):
    """A cell's text, which keeps for the downloads the value, or the two ends, that it shortens."""

    values: tuple[Cell, ...] = ()


def shown(text: str, *values: object) -> Shown:
    result = Shown(text)
    result.values = tuple(map(cell, values))
    return result


@dataclass(frozen=True, kw_only=True)
class Described:
    """What lets a table or a chart stand alone, in a download or a paper.

    Attributes:
        units: A sentence on the units. A chart's axes give them otherwise.
        model, sample: What was estimated, and on which data. The report fills these in.
        name: The name of its files, less the extension. The report fills this in too.
    """

    units: str = ""
    model: str = ""
    sample: str = ""
    name: str = ""


@dataclass(frozen=True)
class Table(Described):
    """Rows under column headings, with a note that says how to read them.

    Floats are shown with `digits` decimals, or in scientific notation if that would hide them.
    A column headed "note" refers to `numbered_notes`, from 1.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    digits: int = 3
    numbered_notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        rows = [[cell(value) for value in row] for row in self.rows]
        if any(len(row) != len(self.columns) for row in rows):
            raise ValueError(f"Each row of table {self.title!r} needs {len(self.columns)} cells.")
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "columns", [str(name) for name in self.columns])

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([list(row) for row in self.rows], columns=list(self.columns))


@dataclass(frozen=True)
class Trace:
    """One series of a chart; build it with `trace`."""

    label: str
    x: Sequence[float | None]
    y: Sequence[float | None]
    kind: TraceKind = "line"
    upper: Sequence[float | None] = ()
    names: Sequence[str] = ()
    panel: str = ""


def trace(
    label: str,
    x: ArrayLike | pd.PeriodIndex,
    y: ArrayLike,
    kind: TraceKind = "line",
    *,
    upper: ArrayLike = (),
    names: Sequence[str] = (),
    panel: str = "",
) -> Trace:
    """Return one series of a chart. Periods are plotted as years.

    A "band" fills from `y` to `upper`, in the colour of the next line. A "reference" is a thin
    dashed line. A "backdrop" is a grey histogram behind the chart, on a scale of its own.
    "ranges" are horizontal bars from `x` to `upper`, in the colour of the next points.
    `names` label "points" or "bars" one by one. An empty `label` stays out of the legend.
    A series in other units goes in a `panel` below, whose y axis has that label.
    """
    if isinstance(x, pd.PeriodIndex):
        x = np.asarray(x.year + x.day_of_year / 366)
    xs, ys, uppers = (
        [float(v) if np.isfinite(v) else None for v in np.asarray(values, dtype=float)]
        for values in (x, y, upper)
    )
    if len(xs) != len(ys) or len(uppers) != (len(xs) if kind in ("band", "ranges") else 0):
        raise ValueError(f"Trace {label!r} needs one y for each x, and a band one upper too.")
    return Trace(label, xs, ys, kind, uppers, list(names), panel)


@dataclass(frozen=True)
class Chart(Described):
    """Traces on one pair of axes, with a note that says how to read them.

    `categories` name the values 0, 1, ... of y, from the top down. `logarithmic` lists the axes
    that are so. That of y also is if its lines are positive and span a factor of a thousand.
    """

    title: str
    x_label: str
    y_label: str
    traces: Sequence[Trace]
    note: str = ""
    categories: Sequence[str] = ()
    logarithmic: Sequence[Literal["x", "y"]] = ()


Exhibit = Table | Chart
