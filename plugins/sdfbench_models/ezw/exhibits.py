"""The tables and charts of a fitted EZW model."""

import numpy as np

from sdfbench import NotApplicable
from sdfbench.exhibits import Cell, Chart, Exhibit, Table, trace
from sdfbench.modelling import Effort
from sdfbench_models.ezw import wealth as w
from sdfbench_models.ezw.cycles import cycle_exhibits
from sdfbench_models.ezw.estimate import Estimate

_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}


def ezw_exhibits(found: Estimate, effort: Effort) -> list[Exhibit]:
    return [
        _intervals(found, effort),
        _value_table(found),
        *_wealth_returns(found),
        *_forecasts(found),
        *_profiles(found),
        _law_of_motion(found),
        _components(found),
        *cycle_exhibits(found),
    ]


def _intervals(found: Estimate, effort: Effort) -> Table:
    drawn, free = found.bootstrap(effort), found.design.free
    estimates = found.profile.best.preferences._asdict().items()
    rows: list[list[Cell]] = [
        [name, value, *(interval if name in free else (None, None))]
        for (name, value), interval in zip(estimates, drawn.intervals, strict=True)
    ]
    note = (
        f"Percentiles of {drawn.count} circular-block draws, each of which re-estimates both "
        f"steps; {drawn.failures} failed. The discount factor and rho are chosen from a grid, so "
        "an interval that spans it means that the data do not tell."
        if drawn.count
        else "The intervals need bootstrap draws, and none were asked for."
    )
    units = "The discount factor is for one period; rho is the inverse of the EIS."
    columns = ["parameter", "estimate", "2.5%", "97.5%"]
    return Table("Bootstrap intervals", columns, rows, note, units=units)


def _value_table(found: Estimate) -> Table:
    series = {
        "V/C": np.exp(found.path(found.sample).log_value[1:]),
        "W/C": np.exp(found.wealth().log_ratio[1:]),
    }
    return Table(
        "Continuation value and wealth, over consumption",
        ["ratio", "mean", "s.d.", "autocorrelation"],
        [[name, x.mean(), x.std(), w.autocorrelation(x)] for name, x in series.items()],
        "The levels depend on the discount factor and rho, and are no better known than those.",
        units="Each is a multiple of one period's consumption.",
    )


def _wealth_returns(found: Estimate) -> list[Exhibit]:
    sample, wealth = found.sample, found.wealth()
    series = {"wealth": wealth.returns}
    units = "Means and standard deviations are annualised, in decimals."
    try:
        market = w.market_returns(sample)
    except NotApplicable as reason:
        market = np.ones(len(sample))
        note = f"The return on human wealth needs the market's. {reason}"
    else:
        series |= {f"human, share {s}": wealth.human_returns(market, s) for s in w.HUMAN_SHARES}
        series["market"] = market
        note = "Human wealth is a fixed share of all wealth, and the market is the rest."
    rows: list[list[Cell]] = [
        [name, *w.summary(gross, sample.periods_per_year), w.correlation(gross, market)]
        for name, gross in series.items()
    ]
    columns = ["return on", "mean", "s.d.", "autocorrelation", "correlation with market"]
    shown = [name for name in series if name in ("wealth", f"human, share {w.HUMAN_SHARES[1]}")]
    traces = [trace(name, sample.periods, 100 * (series[name] - 1)) for name in reversed(shown)]
    return [
        Table("Implied returns", columns, rows, note, units=units),
        Chart("Implied returns on wealth", "Year", "Return, % a period", traces),
    ]


def _forecasts(found: Estimate) -> list[Table]:
    wealth, per_quarter = found.wealth(), found.sample.periods_per_year / 4
    title = "Long-horizon regressions on ln W/C"
    columns = ["periods", "return: slope", "t", "adj. R²", "growth: slope", "t", "adj. R²"]
    horizons = sorted({max(round(h * per_quarter), 1) for h in w.HORIZON_QUARTERS})
    terms = round(w.LAST_TERM * per_quarter) + 1
    try:
        rows: list[list[Cell]] = [[horizon] for horizon in horizons]
        for row, horizon in zip(rows, horizons, strict=True):
            for fit in wealth.forecasts(horizon):
                row += [fit.slopes[0], fit.slopes[0] / fit.errors[0], fit.adjusted_r_squared]
        shares = wealth.variance_shares(terms)
    except NotApplicable as reason:
        return [Table(title, columns, [], str(reason))]
    note = "Newey-West t statistics, with as many lags as periods. They take ln W/C as known."
    return [
        Table(title, columns, rows, note, units="Returns, growth and W/C are in logs."),
        Table(
            "Variance of ln W/C",
            ["due to", "percent"],
            [["later returns on wealth", shares[0]], ["later consumption growth", shares[1]]],
            f"The discounted sums stop after {terms} periods, so the two need not add to 100.",
            digits=1,
            units="Shares of the variance are in percent.",
        ),
    ]


def _profiles(found: Estimate) -> list[Chart]:
    nodes, best = found.profile.nodes, found.profile.best.preferences
    points = np.array([node.preferences for node in nodes])
    own = (points[:, 0] == best.discount) & (points[:, 2] == best.rho)
    label = f"discount {best.discount:.4g}, rho {best.rho:g}"
    charts = []
    for title, name, values in (
        ("Profile of the distance", "HJ distance", found.distances()),
        ("Profile of the first step", "Criterion", np.array([node.criterion for node in nodes])),
    ):
        traces = [trace(label, points[own, 1], values[own])]
        if not own.all():
            traces.append(trace("the other pairs", points[~own, 1], values[~own], "points"))
        note = "Each point has its own first step. A jump is a change to another of its minima."
        charts.append(Chart(title, "Risk aversion", name, traces, note))
    return charts


def _law_of_motion(found: Estimate) -> Chart:
    best, log_value = found.profile.best, found.path(found.sample).log_value
    level = best.preferences.log_level(best.point[0])
    lagged = np.linspace(log_value.min(), log_value.max(), 60)
    traces = []
    for name, share in _QUARTILES.items():
        growth = float(np.quantile(found.log_growth, share))
        following = level + found.design.sieve.law(best.point, lagged - level, growth)
        traces.append(trace(name, np.exp(lagged), np.exp(following)))
    note = "F, with consumption growth held at its quartiles."
    return Chart("V/C against its lag", "V/C last period", "V/C", traces, note)


def _components(found: Estimate) -> Chart:
    power, recursive = found.components()
    periods = found.sample.periods
    traces = [
        trace("recursive part", periods, recursive),
        trace("power utility", periods, power, panel="Power utility"),
    ]
    note = "The SDF is their product. The power-utility part is discount x growth^-rho."
    return Chart("The SDF's two components", "Year", "Recursive part", traces, note)
