"""Choose a chart's scales so that no value squashes the rest, and find lines that coincide."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Literal

import numpy as np

from sdfbench.arrays import Array
from sdfbench.exhibits import Chart, Trace

Axis = Literal["x", "y"]
Range = tuple[float, float] | None

# A value is an outlier if it lies this many times the width of the bulk beyond it.
_FENCE = 3
# An axis is clipped only if all but the outliers would get less than this share of it.
_SQUASHED = 0.25
_MARGIN = 0.08
# Positive lines get a logarithmic axis if their top is this many times their lower quartile.
_WIDEST_RATIO = 1000
# One line covers another if, over a third of their length, they are within this share of the axis.
_TOUCHING = 0.012


def values(numbers: Sequence[float | None]) -> Array:
    return np.array(numbers, dtype=np.float64)


def logarithmic_axes(chart: Chart) -> list[Axis]:
    axes = list(chart.logarithmic)
    if "y" not in axes and {series.kind for series in chart.traces} == {"line"}:
        heights = _sorted(chart.traces, "y")
        positive = len(heights) and heights[0] > 0
        if positive and heights[-1] > _WIDEST_RATIO * np.quantile(heights, 0.25):
            axes.append("y")
    return axes


def covers_an_earlier_line(chart: Chart, line: Trace) -> bool:
    lines = [series for series in chart.traces if series.kind == "line"]
    heights = _sorted(lines, "y")
    if not len(heights):
        return False
    for earlier in takewhile(lambda series: series is not line, lines):
        if list(earlier.x) == list(line.x):
            touching = np.abs(values(earlier.y) - values(line.y)) <= _TOUCHING * np.ptp(heights)
            if touching.mean() > 1 / 3:
                return True
    return False


def clipped_ranges(chart: Chart) -> tuple[Range, Range]:
    """Return the limits of x and y that leave outliers out; None where everything can be shown."""
    x, y = _clipped(chart, "x", []), _clipped(chart, "y", [])
    # A reference line that runs out to an outlier would still stretch the other axis.
    lines = [series for series in chart.traces if series.kind == "reference"]
    return x or (y and _clipped(chart, "x", lines)), y or (x and _clipped(chart, "y", lines))


def _clipped(chart: Chart, axis: Axis, stretching: Sequence[Trace]) -> Range:
    kinds = {series.kind for series in chart.traces}
    # The places of categories and bars, and the grid of a curve, are not measurements.
    if chart.categories if axis == "y" else not kinds & {"points", "ranges"} or "bars" in kinds:
        return None
    shown = [series for series in chart.traces if series.kind not in ("reference", "backdrop")]
    everything = _sorted(shown, axis)
    if len(everything) < 4:
        return None
    few = 1 + len(_sorted([s for s in shown if s.kind not in ("line", "band")], axis)) // 7
    few = min(few + len(everything) // 100, (len(everything) - 2) // 2)
    low, high = everything[few], everything[-1 - few]
    reach = _FENCE * (high - low)
    kept = everything[(everything >= low - reach) & (everything <= high + reach)]
    if "bars" in kinds:
        kept = np.append(kept, 0)
    span = float(np.ptp(kept))
    if not 0 < span < _SQUASHED * np.ptp(_sorted([*shown, *stretching], axis)):
        return None
    return float(kept.min() - _MARGIN * span), float(kept.max() + _MARGIN * span)


def _sorted(traces: Sequence[Trace], axis: Axis) -> Array:
    reaching = "ranges" if axis == "x" else "band"
    parts = [getattr(series, axis) for series in traces]
    parts += [series.upper for series in traces if series.kind == reaching]
    numbers = values([number for part in parts for number in part])
    return np.sort(numbers[np.isfinite(numbers)])
