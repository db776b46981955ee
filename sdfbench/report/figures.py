"""Draw a chart as SVG."""

import io
import warnings
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdfbench.arrays import Array
from sdfbench.exhibits import Chart, Trace
from sdfbench.report.cells import printable

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = ("o", "s", "^", "D", "v", "P")
_GREY = "#6b7280"
_LONGEST_NAME = 32


def to_svg(chart: Chart) -> str:
    """Return the same bytes for the same chart. The title and note are left to the caption."""
    with (
        rc_context({"text.parse_math": False, "svg.hashsalt": "sdfbench", "font.size": 10}),
        warnings.catch_warnings(),
    ):
        # A character that the font lacks is drawn as a box; the tables still have the name.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6.0, max(3.7, 0.22 * len(chart.categories))), layout="constrained")
        _draw(figure.add_subplot(), chart)
        out = io.StringIO()
        figure.savefig(out, format="svg", metadata={"Date": None, "Creator": None})
    return out.getvalue()


def _draw(axes: Axes, chart: Chart) -> None:
    colours, markers = cycle(PALETTE), cycle(_MARKERS)
    colour = next(colours)
    legend = []
    for series in chart.traces:
        x, y = _values(series.x), _values(series.y)
        match series.kind:
            case "band":
                upper = _values(series.upper)
                drawn: object = axes.fill_between(x, y, upper, color=colour, alpha=0.18, lw=0)
            case "reference":
                [drawn] = axes.plot(x, y, color=_GREY, lw=0.9, ls="--")
            case "ranges":
                drawn = axes.hlines(y, x, _values(series.upper), color=colour, alpha=0.45, lw=2)
            case "backdrop":
                drawn = _backdrop(axes, x, y)
            case "line":
                [drawn] = axes.plot(x, y, color=colour, lw=1.6 if len(x) < 150 else 1)
            case "points":
                [drawn] = axes.plot(x, y, next(markers), color=colour, ms=5 if len(x) < 60 else 2)
                _name_points(axes, series)
            case "bars":
                drawn = axes.bar(x, y, 0.8 * _spacing(x), color=colour)
                if series.names:
                    names = [printable(name) for name in series.names]
                    axes.set_xticks(x, names, rotation=45, ha="right", rotation_mode="anchor")
        if series.kind in ("line", "points", "bars"):
            colour = next(colours)
        if series.label:
            legend.append((drawn, printable(series.label)[:_LONGEST_NAME]))
    axes.set(xlabel=printable(chart.x_label), ylabel=printable(chart.y_label), axisbelow=True)
    if chart.categories:
        names = [printable(name)[:_LONGEST_NAME] for name in chart.categories]
        axes.set_yticks(range(len(names)), names)
        axes.set_ylim(len(names) - 0.5, -0.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e7eb", lw=0.6)
    if len(legend) > 1:
        handles, labels = zip(*legend, strict=True)
        columns = max(1, min(len(legend), 72 // (6 + max(map(len, labels)))))
        axes.figure.legend(handles, labels, loc="outside upper left", ncols=columns, frameon=False)


def _values(values: Sequence[float | None]) -> Array:
    return np.array(values, dtype=np.float64)


def _spacing(x: Array) -> float:
    return float(np.diff(np.sort(x)).min()) if len(x) > 1 else 1.0


def _backdrop(axes: Axes, x: Array, y: Array) -> object:
    """Fill the bottom third of the axes, whatever their scale."""
    heights = y / np.nanmax(y) / 3
    scale = axes.get_xaxis_transform()
    return axes.bar(x, heights, _spacing(x), transform=scale, color="#d1d5db", ec="white", zorder=0)


def _name_points(axes: Axes, series: Trace) -> None:
    """Leave out a name that would cover an earlier one."""
    spans = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    named: list[tuple[float, float]] = []
    for name, x, y in zip(series.names, series.x, series.y, strict=False):
        if x is None or y is None:
            continue
        text = printable(name)[:_LONGEST_NAME]
        width, height = 0.016 * len(text) * spans[0], 0.045 * spans[1]
        if all(abs(x - a) > width or abs(y - b) > height for a, b in named):
            named.append((x, y))
            axes.annotate(text, (x, y), (4, 3), textcoords="offset points", size=8, color="#374151")
