"""The SDF over the business cycle: section 6.2.1 of the paper, and its Figures 3 to 5."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdfbench import NotApplicable
from sdfbench.exhibits import Chart, Exhibit, Table, trace
from sdfbench.modelling import Array
from sdfbench_models.ezw import wealth as w
from sdfbench_models.ezw.estimate import Estimate

GDP = "gdp_growth"
_RECESSION = "recession"
_QUARTERS = 5
_FEWEST_ROWS = 3
_SDF, _PREMIUM = "SDF", "risk premium"
# Each chart's title and y axis, and the series that it shows.
_CHARTS = (
    (
        "The SDF over the cycle",
        "Rolling mean of the SDF",
        (_SDF, "recursive part", "power utility"),
    ),
    (
        "The market's risk premium over the cycle",
        "% a period",
        (_PREMIUM, "premium, recursive part", "premium, power utility"),
    ),
    (
        "Minus the SDF's correlation with the market, over its mean",
        "−Corr(SDF, market) / E[SDF]",
        ("correlation term",),
    ),
    (
        "Volatility over the cycle",
        "Rolling s.d. of the SDF",
        ("s.d. of SDF", "s.d. of excess return"),
    ),
)
# The recursive part all but equals the whole and would hide it, so each part has a panel.
_PANELS = {
    "recursive part": "Recursive part",
    "power utility": "Power utility",
    "premium, recursive part": "Recursive, %",
    "premium, power utility": "Power, %",
    "s.d. of excess return": "S.d. of return",
}


@dataclass(frozen=True, eq=False)
class Cycles:
    """Rolling statistics by name, and the rolling mean of the growth that measures the cycle.

    Each array has one value for each run of `width` periods.
    """

    width: int
    series: dict[str, Array]
    growth: Array

    @classmethod
    def of(cls, found: Estimate, growth: Array) -> "Cycles":
        """Compute, within each run of five quarters, the moments of the SDF m and its two factors.

        With Re the market's return over the bill, the risk premium and its parts are

            -Cov(m, Re) / E[m] = (-Corr(m, Re) / E[m]) Std(m) Std(Re).

        The premium is left out if the dataset has no market return.
        """
        sample = found.sample
        width = max(round(_QUARTERS * sample.periods_per_year / 4), _FEWEST_ROWS)
        power, recursive = found.components()
        sdf, power, recursive, growth = (
            sliding_window_view(x, width) for x in (power * recursive, power, recursive, growth)
        )
        mean = sdf.mean(axis=1)
        series = {_SDF: mean, "recursive part": recursive.mean(axis=1)}
        series |= {"power utility": power.mean(axis=1), "s.d. of SDF": sdf.std(axis=1)}
        try:
            excess = sliding_window_view(w.market_returns(sample) - sample["tbill"], width)
        except NotApplicable:
            return cls(width, series, growth.mean(axis=1))
        surprise = excess - excess.mean(axis=1, keepdims=True)
        parts = {_PREMIUM: sdf, "premium, recursive part": recursive}
        for name, factor in (parts | {"premium, power utility": power}).items():
            series[name] = -100 * (factor * surprise).mean(axis=1) / factor.mean(axis=1)
        with np.errstate(all="ignore"):
            spreads = sdf.std(axis=1) * excess.std(axis=1)
            series["correlation term"] = series[_PREMIUM] / 100 / spreads
        series["s.d. of excess return"] = excess.std(axis=1)
        return cls(width, series, growth.mean(axis=1))

    @property
    def correlations(self) -> dict[str, float]:
        """Each series' correlation with growth. A negative one is countercyclical."""
        return {name: w.correlation(x, self.growth) for name, x in self.series.items()}


def cycle_exhibits(found: Estimate) -> list[Exhibit]:
    sample = found.sample
    try:
        growth, measure, caveat = np.log(sample[GDP]), "GDP growth", ""
    except NotApplicable:
        growth, measure = found.log_growth, "consumption growth"
        caveat = (
            f" The paper uses GDP growth, which needs a column {GDP} over the window. The SDF "
            "falls with consumption growth by construction."
        )
    cycles = Cycles.of(found, growth)
    method = f"Each point covers the last {cycles.width} periods."
    exhibits: list[Exhibit] = [
        Table(
            "The business cycle",
            ["series", f"correlation with {measure}"],
            list(cycles.correlations.items()),
            f"Both series are rolling statistics of {cycles.width} periods.{caveat}",
            digits=2,
            units="Correlations run from -1 to 1.",
        )
    ]
    periods, backdrop = sample.periods[cycles.width - 1 :], []
    if _RECESSION in sample:
        recessions = sample.history(_RECESSION, 0, gaps=True)[cycles.width - 1 :]
        backdrop = [trace("recessions", periods, np.nan_to_num(recessions), "backdrop")]
    for title, y_label, names in _CHARTS:
        shown = {name: cycles.series[name] for name in names if name in cycles.series}
        if not shown:
            continue
        traces = [*backdrop]
        traces += [
            trace(name, periods, x, panel=_PANELS.get(name, "")) for name, x in shown.items()
        ]
        traces.append(trace(measure, periods, 100 * cycles.growth, panel="Growth, %"))
        exhibits.append(Chart(title, "Year", y_label, traces, method))
    return exhibits
