"""Draw a chart with matplotlib."""

import io
import warnings
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import NullFormatter

from sdfbench.arrays import Array
from sdfbench.exhibits import Chart, Trace
from sdfbench.report.cells import printable
from sdfbench.report.labels import Label, name_points
from sdfbench.report.scales import (
    Range,
    clipped_ranges,
    covers_an_earlier_line,
    logarithmic_axes,
    values,
)

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = ("o", "s", "^", "D", "v", "P")
_DASHES = ((3, 3), (1, 2.5), (6, 6))
_GREY = "#6b7280"
_LONGEST_NAME = 32
_GRID, _FILL, _NAMES = "#e5e7eb", "#d1d5db", "#374151"
# What each colour becomes in a page that is read in dark mode.
_DARK = {"#ffffff": "#111827", "#000000": "#e5e7eb", _GRID: "#2f3a4b", _FILL: "#4b5563"}
_DARK |= {_NAMES: "#d1d5db", _GREY: "#9ca3af", PALETTE[0]: "#3b96e0", PALETTE[5]: "#b0e0fa"}
_MOST_LABELLED_OUTLIERS = 4
# Journals refuse the Type 3 fonts that a PDF would have by default.
_STYLE = {"text.parse_math": False, "svg.hashsalt": "sdfbench", "font.size": 10, "pdf.fonttype": 42}
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None, "Creator": None}}
# A chart is wanted both as files and in a page, and drawing it is slow.
_RECENT: OrderedDict[str, dict[str, bytes]] = OrderedDict()
_MOST_RECENT = 128


def to_figure(chart: Chart, *, titled: bool = False) -> Figure:
    """Draw a chart. Unless `titled`, the title is left to a caption, as the note always is."""
    panels = _panels(chart)
    with _drawing():
        n_named = sum(len(list(filter(None, s.names))) for s in chart.traces if s.kind == "points")
        height = max(3.7, 0.22 * len(chart.categories), min(0.25 * n_named, 5.5))
        height += 1.1 * (len(panels) - 1)
        figure = _ShownFigure(figsize=(6.0, height), layout="constrained")
        ratios = [2, *[1] * (len(panels) - 1)]
        grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=ratios)
        colours = cycle(PALETTE)
        legend: dict[str, Any] = {}
        for axes, panel in zip(grid[:, 0], panels, strict=True):
            legend |= _draw(axes, panel, colours)
        grid[-1, 0].set_xlabel(printable(chart.x_label))
        if len(legend) > 1:
            columns = max(1, min(len(legend), 72 // (6 + max(map(len, legend)))))
            handles, labels = list(legend.values()), list(legend)
            figure.legend(handles, labels, loc="outside upper left", ncols=columns, frameon=False)
        if titled:
            grid[0, 0].set_title(printable(chart.title), loc="left", size=11)
        # Laid out once and then left alone, the figure is not drawn twice for each file.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        for axes, panel in zip(grid[:, 0], panels, strict=True):
            _name_points(axes, [series for series in panel.traces if series.kind == "points"])
    return figure


def _panels(chart: Chart) -> list[Chart]:
    """Give each panel a chart of its own. A backdrop stands behind them all."""
    backdrops = [series for series in chart.traces if series.kind == "backdrop"]
    panels = []
    for name in dict.fromkeys(["", *(series.panel for series in chart.traces)]):
        own = [s for s in chart.traces if s.panel == name and s.kind != "backdrop"]
        panels.append(replace(chart, y_label=name or chart.y_label, traces=[*backdrops, *own]))
    return panels


def to_files(chart: Chart, kinds: Sequence[str] = ("svg", "pdf")) -> dict[str, bytes]:
    """Return the chart in each format: the same bytes for the same chart."""
    files = _RECENT.setdefault(repr(replace(chart, name="", note="")), {})
    if len(_RECENT) > _MOST_RECENT:
        _RECENT.popitem(last=False)
    if missing := [kind for kind in kinds if kind not in files]:
        files |= _drawn(chart, missing)
    return {kind: files[kind] for kind in kinds}


def _drawn(chart: Chart, kinds: Sequence[str]) -> dict[str, bytes]:
    files = {}
    about = "; ".join(printable(fact) for fact in (chart.model, chart.sample) if fact)
    with style.context("default"):
        figure = to_figure(chart)
        for kind in kinds:
            subject = {"Description" if kind == "svg" else "Subject": about}
            metadata = {**_UNDATED[kind], "Title": printable(chart.title), **subject}
            with _drawing():
                figure.savefig(out := io.BytesIO(), format=kind, metadata=metadata)
            files[kind] = out.getvalue()
    return files


def to_svg(chart: Chart) -> str:
    """Return the chart for a page, in which it follows the reader's light or dark mode."""
    svg = to_files(chart, ["svg"])["svg"].decode()
    rules = "".join(
        f'[style*="{part}: {light}"]{{{part}:{dark}!important}}'
        for light, dark in _DARK.items()
        for part in ("fill", "stroke")
    )
    # Black is the default fill, and so is not written on text.
    dark = f"@media (prefers-color-scheme:dark){{svg{{fill:{_DARK['#000000']}}}{rules}}}"
    return svg.replace("</style>", f"{dark}</style>", 1)


class _ShownFigure(Figure):
    """A figure that a notebook shows, whether or not pyplot has been set up there."""

    def _repr_png_(self) -> bytes:
        with _drawing():
            self.savefig(out := io.BytesIO(), format="png", dpi=110)
        return out.getvalue()


@contextmanager
def _drawing() -> Iterator[None]:
    with style.context(_STYLE), warnings.catch_warnings():
        # A character that the font lacks is drawn as a box; the tables still have the name.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _draw(axes: Axes, chart: Chart, colours: Iterator[str]) -> dict[str, object]:
    """Draw one panel, and return its entries for the legend."""
    markers, dashes = cycle(_MARKERS), cycle(_DASHES)
    colour = ""
    legend: dict[str, object] = {}
    logarithmic = logarithmic_axes(chart)
    for name in logarithmic:
        axes.set(**{f"{name}scale": "log"})
        ticks = getattr(axes, f"{name}axis")
        ticks.set_major_formatter(
            lambda value, _: f"{value:,.10g}" if value < 1e7 else f"{value:.0e}"
        )
        ticks.set_minor_formatter(NullFormatter())
    x_range, y_range = (None, None) if logarithmic else clipped_ranges(chart)
    outliers: list[_Outlier] = []
    axes.set(**{key: ends for key, ends in (("xlim", x_range), ("ylim", y_range)) if ends})
    for series in chart.traces:
        x, y = values(series.x), values(series.y)
        if series.kind not in ("reference", "backdrop"):
            colour = colour or next(colours)
        match series.kind:
            case "band":
                upper = values(series.upper)
                drawn: object = axes.fill_between(x, y, upper, color=colour, alpha=0.18, lw=0)
            case "reference":
                [drawn] = axes.plot(x, y, color=_GREY, lw=0.9, ls="--")
            case "ranges":
                drawn = axes.hlines(y, x, values(series.upper), color=colour, alpha=0.45, lw=2)
            case "backdrop":
                drawn = _backdrop(axes, x, y)
            case "line":
                [line] = axes.plot(x, y, color=colour, lw=1.6 if len(x) < 150 else 1)
                if covers_an_earlier_line(chart, series):
                    line.set_dashes(next(dashes))
                drawn = line
            case "points":
                [drawn] = axes.plot(x, y, next(markers), color=colour, ms=5 if len(x) < 60 else 2)
            case "bars":
                drawn = axes.bar(x, y, 0.8 * _spacing(x), color=colour)
                if series.names:
                    names = [printable(name) for name in series.names]
                    axes.set_xticks(x, names, rotation=45, ha="right", rotation_mode="anchor")
        if series.kind in ("line", "points", "bars"):
            outliers += _outliers(series, colour, x_range, y_range)
            colour = ""
        if series.label:
            legend[printable(series.label)[:_LONGEST_NAME]] = drawn
    axes.set(ylabel=printable(chart.y_label), axisbelow=True)
    if chart.categories:
        names = [printable(name)[:_LONGEST_NAME] for name in chart.categories]
        axes.set_yticks(range(len(names)), names)
        axes.set_ylim(len(names) - 0.5, -0.5)
    _mark(axes, outliers)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=_GRID, lw=0.6)
    return legend


class _Outlier(NamedTuple):
    """A value `distance` axis lengths beyond the edge, at the `place` where it leaves."""

    distance: float
    place: tuple[float, float]
    arrow: str
    text: str
    colour: str


def _outliers(series: Trace, colour: str, *ranges: Range) -> Iterator[_Outlier]:
    points = np.column_stack([values(series.x), values(series.y)])
    lows, highs = np.array([ends or (-np.inf, np.inf) for ends in ranges]).T
    edges = np.clip(points, lows, highs)
    beyond = (points - edges) / (highs - lows)
    for i in np.flatnonzero(np.abs(beyond).max(axis=1) > 0).tolist():
        axis = int(np.abs(beyond[i]).argmax())
        named = series.kind == "points" and i < len(series.names)
        name = f"{printable(series.names[i])[:_LONGEST_NAME]}: " if named else ""
        text = name + f"{points[i, axis]:,.4g}".replace("-", "−")
        arrow = ("<>", "v^")[axis][int(beyond[i, axis] > 0)]
        yield _Outlier(abs(beyond[i, axis]), tuple(edges[i]), arrow, text, colour)


def _mark(axes: Axes, outliers: Sequence[_Outlier]) -> None:
    """Put an arrowhead on the edge for each outlier, and write the farthest ones' values."""
    for one in outliers:
        axes.plot(*one.place, one.arrow, color=one.colour, mec="white", ms=8, clip_on=False)
    farthest = {one.place: one for one in sorted(outliers, reverse=True)}
    for place, one in list(farthest.items())[:_MOST_LABELLED_OUTLIERS]:
        right = place[0] > np.mean(axes.get_xlim())
        axes.annotate(
            "; ".join(other.text for other in outliers if other.place == place),
            place,
            (-9 if right else 9, {"^": -6, "v": 7}.get(one.arrow, 0)),
            textcoords="offset points",
            ha="right" if right else "left",
            va="center",
            size=8,
            color=_NAMES,
            bbox={"fc": "white", "ec": "none", "pad": 1},
            annotation_clip=False,
        )


def _spacing(x: Array) -> float:
    return float(np.diff(np.sort(x)).min()) if len(x) > 1 else 1.0


def _backdrop(axes: Axes, x: Array, y: Array) -> object:
    """Fill the bottom third of the axes, whatever their scale."""
    heights = y / (np.nanmax(y) or 1) / 3
    scale = axes.get_xaxis_transform()
    return axes.bar(x, heights, _spacing(x), transform=scale, color=_FILL, ec="white", zorder=0)


def _name_points(axes: Axes, traces: Sequence[Trace]) -> None:
    """Name the points within the axes. One beyond them has its name beside its arrowhead."""
    (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
    points = [
        Label(printable(name)[:_LONGEST_NAME], x, y)
        for series in traces
        for x, y, name in zip_longest(series.x, series.y, series.names, fillvalue="")
        if isinstance(x, float | int) and isinstance(y, float | int)
        if left <= x <= right and bottom <= y <= top
    ]
    if labels := [point for point in points if point.text]:
        name_points(axes, labels, np.array([point[1:] for point in points]), _NAMES)
