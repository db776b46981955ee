"""The charts of a portfolio rule. Figure numbers are those of Brandt (1999)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError, InputError
from sdfbench.estimation.kernel import Investor, Observations, Rule
from sdfbench.estimation.kernel.rule import FEWEST_SPANS
from sdfbench.exhibits import Chart, Trace, trace
from sdfbench.portfolios.choices import BAND, PERCENTILES, QUARTILES, percentile_states
from sdfbench.portfolios.history import History
from sdfbench.results.portfolios import BACKTEST_SHARES, Choice, Performance, Position, StateChoice

_BINS = 24
_SHARE, _HORIZON = "Share of savings, %", "Horizon, years"
_RISK_AVERSIONS = (1, 2, 5, 10)
_WIDTHS = {"25% narrower": 0.75, "as used": 1.0, "25% wider": 1.25}
_LONGEST_YEARS, _HORIZONS = 4, 16


def rules(
    data: Observations,
    rule: list[StateChoice],
    unconditional: Choice,
    current: Position | None = None,
) -> list[Chart]:
    """Draw the shares against each predictor, as in Figure 2."""
    charts = []
    for predictor, values in zip(data.predictors, data.states.T, strict=True):
        rows = [row for row in rule if row.predictor == predictor]
        states, traces = [row.state for row in rows], [_histogram(values)]
        for asset in data.assets:
            shares = 100 * np.array([row.shares[asset] for row in rows])
            reach = 100 * BAND * np.array([row.shares_se[asset] for row in rows], dtype=float)
            traces.append(trace("", states, shares - reach, "band", upper=shares + reach))
            traces.append(trace(asset, states, shares))
        if len(data.assets) == 1:
            flat = [100 * unconditional.share] * 2
            traces.append(trace("unconditional", [values.min(), values.max()], flat, "reference"))
        if current and len(data.assets) == len(data.predictors) == 1 and not current.outside_data:
            where = [current.states[predictor]], [100 * current.share]
            traces.append(trace(current.period or "the given state", *where, "points"))
        note = "With a pointwise 95% band, over the predictor's histogram."
        charts.append(Chart(f"The rule in {predictor}", predictor, _SHARE, traces, note))
    return charts


def backtest(periods: pd.PeriodIndex, records: Sequence[Performance]) -> list[Chart]:
    """Draw what each strategy held and earned out of sample."""
    shares, wealth = [], []
    for record in (record for record in records if record.returns):
        dates = periods[: len(record.returns)]
        shares.append(trace(record.strategy, dates, 100 * np.sum([*record.shares.values()], 0)))
        wealth.append(trace(record.strategy, dates, np.cumprod(1 + np.array(record.returns))))
    return [
        Chart(BACKTEST_SHARES, "Year", _SHARE, shares, "The total in risky assets."),
        Chart("Wealth out of sample", "Year", "Value of 1 invested", wealth, "After any costs."),
    ]


def bandwidths(single: Observations, investor: Investor, used: float, span: int) -> list[Chart]:
    """Draw the myopic share at a narrower and a wider bandwidth, as in Figure 3."""
    if math.isinf(used):
        return []
    grids = percentile_states(single.compounded(span), PERCENTILES)
    lines = {
        name: _totals(partial(Rule, single, investor, used * times, span), grids)
        for name, times in _WIDTHS.items()
    }
    return [
        Chart(
            f"Sensitivity to the bandwidth, in {predictor}",
            predictor,
            _SHARE,
            [
                _histogram(single.states[:, k]),
                *(trace(name, grids[k, :, k], totals[k]) for name, totals in lines.items()),
            ],
            "The total share of an investor with one decision left, as in Brandt's Figure 3.",
        )
        for k, predictor in enumerate(single.predictors)
    ]


def horizons(history: History, investor: Investor, bandwidth: float) -> list[Chart]:
    """Draw the share of an investor who decides once, by her horizon, as in Figures 1 and 4."""
    single, per_year = history.single, history.periods_per_year
    longest = min(_LONGEST_YEARS * per_year, len(single) // FEWEST_SPANS)
    spans = sorted({max(round(longest * k / _HORIZONS), 1) for k in range(_HORIZONS + 1)})
    years, quartiles = np.array(spans) / per_year, percentile_states(single, QUARTILES)
    note = (
        "The total share of an investor who decides once and holds to the horizon, as in Brandt's "
        "Figure {}. Long horizons rest on few separate returns. A gap has no estimate."
    )

    def totals(who: Investor, width: float, states: Array) -> Array:
        return np.array([_totals(partial(Rule, single, who, width, n), states) for n in spans])

    lines = [
        trace(
            f"risk aversion {gamma:g}",
            years,
            totals(replace(investor, risk_aversion=gamma), math.inf, quartiles[0, 0]),
        )
        for gamma in sorted({*_RISK_AVERSIONS, investor.risk_aversion})
    ]
    by_state = totals(investor, bandwidth, quartiles)
    return [
        Chart("The unconditional share by horizon", _HORIZON, _SHARE, lines, note.format(1)),
        *(
            Chart(
                f"The share by horizon, at quartiles of {predictor}",
                _HORIZON,
                _SHARE,
                _by_quartile(years, by_state[:, k]),
                note.format(4),
            )
            for k, predictor in enumerate(single.predictors)
        ),
    ]


def hedging_demands(rule: Rule, history: History, decisions: int) -> list[Chart]:
    """Draw the total hedging demand with up to this many decisions left, as in Figure 5."""
    if decisions < 2:
        return []
    quartiles = percentile_states(rule.data, QUARTILES)
    path = islice(rule.by_horizon(np.vstack(list(quartiles))), decisions)
    totals = 100 * np.array([step.shares.sum(axis=1) for step in path])
    demands = (totals - totals[0]).reshape(decisions, *quartiles.shape[:2])
    years = np.arange(1, decisions + 1) * rule.data.span / history.periods_per_year
    return [
        Chart(
            f"Hedging demand by horizon, at quartiles of {predictor}",
            _HORIZON,
            "Percentage points of savings",
            _by_quartile(years, demands[:, k]),
            "The share in risky assets, less that of an investor with one decision left.",
        )
        for k, predictor in enumerate(rule.data.predictors)
    ]


def _totals(estimate: Callable[[], Rule], states: Array) -> Array:
    """Return the myopic total share in percent, in (..., K) states; NaN without an estimate."""
    try:
        shares = estimate().at(states.reshape(-1, states.shape[-1])).shares
    except (EstimationError, InputError):
        return np.full(states.shape[:-1], np.nan)
    return np.asarray(100 * shares.sum(axis=1).reshape(states.shape[:-1]))


def _by_quartile(years: Array, values: Array) -> list[Trace]:
    return [trace(f"{q}th percentile", years, y) for q, y in zip(QUARTILES, values.T, strict=True)]


def _histogram(values: Array) -> Trace:
    counts, edges = np.histogram(values, _BINS)
    return trace("", (edges[1:] + edges[:-1]) / 2, counts, "backdrop")
