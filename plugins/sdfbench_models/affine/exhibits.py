"""The tables and charts of a fitted affine model."""

import numpy as np

from sdfbench import EstimationError, Sample
from sdfbench.exhibits import Cell, Chart, Exhibit, Table, trace
from sdfbench.modelling import Effort
from sdfbench_models.affine import pricing as p
from sdfbench_models.affine import wealth
from sdfbench_models.affine.estimate import Estimate
from sdfbench_models.affine.risk_prices import EQUITY_SHOCKS, MATURITIES

_SHORT_NAMES = ("CP", "y", "infl", "spread", "pd", "market", "fm c", "fm l", "Δc", "Δl")
_INCOME_RATIO = "income_consumption_ratio"
_BY_ROW = "Figures are for a quarter, and in decimals unless their row says percent."
_STATES = "The states are demeaned, in decimals a quarter, and the shocks have unit variance."
_QUARTERS = tuple(range(1, 121))


def affine_exhibits(found: Estimate, sample: Sample, effort: Effort) -> list[Exhibit]:
    try:
        of_wealth = [_moments(found, effort), *_wealth(found, sample)]
    except EstimationError as reason:
        of_wealth = [Table("Wealth", ["moment", "value"], [], str(reason))]
    return [*of_wealth, *_parameters(found), *_curves(found)]


def _moments(found: Estimate, effort: Effort) -> Table:
    values, drawn = wealth.moments(found.model, found.states), found.bootstrap(effort)
    errors = drawn.values.std(axis=0, ddof=1) if len(drawn.values) > 1 else [None] * len(values)
    note = (
        f"wc is the log ratio of wealth to quarterly consumption. Errors are from {drawn.count} "
        f"draws of the VAR's shocks, less {drawn.failures} in which wealth is infinite or the "
        "search failed; leaving those out makes the errors too small."
    )
    rows: list[list[Cell]] = [[k, v, e] for (k, v), e in zip(values.items(), errors, strict=True)]
    columns = ["moment", "value", "std. error"]
    return Table("The wealth-consumption ratio", columns, rows, note, units=_BY_ROW)


def _wealth(found: Estimate, sample: Sample) -> list[Exhibit]:
    model, states = found.model, found.states[1:]
    flow = model.growth_of(p.CONSUMPTION)
    ratio = wealth.log_linear_ratio(model, flow)
    linear, exact = ratio.at(states), wealth.sum_of_strips(model, flow, states)
    growth, discounting = wealth.variance_shares(model, ratio, states)
    rows: list[list[Cell]] = [
        ["largest gap between wc and the sum of strips", np.abs(linear - exact).max()],
        ["percent of Var(wc) due to expected growth", growth],
        ["percent of Var(wc) due to discount rates", discounting],
        ["mean log price-dividend ratio of stocks, observed", model.means[p.PRICE_DIVIDEND]],
    ]
    traces = [
        trace("log-linear", sample.periods, linear),
        trace("sum of strips", sample.periods, exact),
    ]
    notes = []
    try:
        stocks = np.log(np.expm1(wealth.sum_of_strips(model, model.dividends, states)))
        rows.append(["the same, from dividend strips", stocks.mean()])
    except EstimationError as reason:
        notes.append(f"Dividends: {reason}")
    try:
        human = wealth.sum_of_strips(model, model.growth_of(p.INCOME), states)
        rows.append(["mean log ratio of human wealth to labour income", human.mean()])
        if _INCOME_RATIO in sample:
            share = sample[_INCOME_RATIO] * np.exp(human - exact)
            rows.append(["mean share of human wealth in all wealth", share.mean()])
            notes.append("Nothing in the estimation keeps that share below one.")
    except EstimationError as reason:
        notes.append(f"Labour income: {reason}")
    premium = 100 * wealth.risk_premium(model, flow, ratio, states)
    return [
        Table(
            "Strips, human wealth and variance",
            ["measure", "value"],
            rows,
            " ".join(notes),
            units=_BY_ROW,
        ),
        Chart("The log wealth-consumption ratio", "Year", "wc", traces),
        Chart(
            "The consumption risk premium",
            "Year",
            "% a quarter",
            [trace("", sample.periods, premium)],
        ),
    ]


def _parameters(found: Estimate) -> list[Table]:
    model = found.model
    prices: list[list[Cell]] = [
        [_SHORT_NAMES[j], *np.round([model.l0[j], *model.l1[j, :6]], 2)]
        for j in (*found.free.bond_shocks, *EQUITY_SHOCKS)
    ]
    var: list[list[Cell]] = [
        [name, *row.round(3)] for name, row in zip(_SHORT_NAMES, model.psi, strict=True)
    ]
    key = "; ".join(f"{short}: {name}" for short, name in zip(_SHORT_NAMES, p.STATES, strict=True))
    errors = 40_000 * np.sqrt(np.nanmean(found.yield_errors**2, axis=0))
    note = "The rest are zero. These price the bonds and strips, before any projection of the SDF."
    return [
        Table("Prices of risk", ["shock", "L0", *_SHORT_NAMES[:6]], prices, note, 2, units=_STATES),
        Table("The VAR", ["state", *_SHORT_NAMES], var, f"{key}.", units=_STATES),
        Table(
            "Fit of the yields",
            ["years", "root mean squared error, basis points"],
            [[quarters // 4, error] for quarters, error in zip(MATURITIES, errors, strict=True)],
            digits=1,
            units="Errors are in basis points a year.",
        ),
    ]


def _curves(found: Estimate) -> list[Chart]:
    model, years, centre = found.model, np.array(_QUARTERS) / 4, np.zeros((1, len(p.STATES)))

    def curve(flow: p.Flow) -> np.ndarray:
        return np.asarray(400 * model.yields(flow, _QUARTERS, centre)[0])

    observed = 400 * np.nanmean(found.yields, axis=0)
    bonds = [
        trace("nominal", years, curve(model.nominal_bond)),
        trace("real", years, curve(model.real_bond)),
        trace("observed", np.array(MATURITIES) / 4, observed, "points"),
    ]
    strips = [
        trace("consumption", years, curve(model.growth_of(p.CONSUMPTION))),
        trace("dividends", years, curve(model.dividends)),
    ]
    note = "A strip's yield is minus its log price over today's cash flow, per year."
    return [
        Chart("Mean yield curves", "Maturity, years", "% a year", bonds),
        Chart("Mean yields of strips", "Maturity, years", "% a year", strips, note),
    ]
