"""Brandt (1999), Tables I to VII and Figure 4."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import islice, product

import numpy as np

from sdfbench import Panel
from sdfbench.estimation.kernel import Investor, Rule
from sdfbench.modelling import Array
from sdfbench.portfolios import History, timing_return
from sdfbench.replication import Findings, Rerun
from sdfbench_models.economies import brandt as design
from sdfbench_models.papers.brandt_simulation import simulated_shares
from sdfbench_models.papers.published import Sheet

_PREDICTORS = ("dividend yield", "default premium", "term premium", "excess return")
_ASSETS = ("market", "tbill")
_GAMMAS = (1, 2, 5, 10)
_QUARTILES = ("25%", "50%", "75%")
_ON_DATA = ("Table II", "Table III", "Table IV", "Table V", "Figure 4", "Table VI", "Table VII")
_MISPRINTS = (
    "The paper's own faults: equation 15 prints a product as a sum; the design of Table I, as "
    "printed, gives true shares of -0.60 to 2.29; and the text puts the term premium's effect at "
    "31 points, where Table V has 41."
)
# The paper calls estimates that are this far from the truth a near match.
_NEAR = 0.05
# A change in the share holds if it is at least half of the published one.
_LEAST_DIP, _LEAST_RISE, _LEAST_SLOPE = 0.10 / 2, 0.23 / 2, 0.39 / 2


class _Data:
    """The paper's window of the monthly data, and each predictor's bandwidth."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.bandwidth = cache(self._bandwidth)

    def history(self, predictor: str, months: int = 1) -> History:
        """The lagged excess return is that of the previous rebalancing period."""
        frame = self._panel.frame
        market, bill = (frame[name].rolling(months).apply(np.prod, raw=True) for name in _ASSETS)
        panel = replace(self._panel, frame=frame.assign(excess_return=market - bill))
        column = predictor.replace(" ", "_")
        return History.of_panel(panel, [], [column], "1947-01", "1996-12")

    def rule(self, predictor: str, gamma: float, months: int) -> Rule:
        single = self.history(predictor, months).single
        return Rule(single, Investor(gamma), self.bandwidth(predictor), months)

    def _bandwidth(self, predictor: str) -> float:
        return Rule(self.history(predictor).single, Investor(5)).bandwidth


def compare(sheet: Sheet, run: Rerun) -> Findings:
    _simulation(sheet, run)
    notes = [_MISPRINTS]
    with sheet.part(*_ON_DATA):
        data = _Data(run.dataset("us-monthly-full"))
        _describe(sheet, data)
        _unconditional(sheet, data)
        _conditional(sheet, data, run)
        _by_horizon(sheet, data)
        _hedging(sheet, data, run)
        widths = ", ".join(f"{name} {data.bandwidth(name):.2g}" for name in _PREDICTORS)
        notes.append(f"Bandwidths, cross-validated on monthly returns at gamma 5: {widths}.")
        notes += [_consumption_error(data), _out_of_sample(data)]
    return sheet.findings(notes, sample="simulations, and US data from 1947-01 to 1996-12")


def _row(
    sheet: Sheet, table: str, item: str, columns: Iterable[str], values: Iterable[float]
) -> None:
    """Record a row, leaving out the cells that the paper leaves empty."""
    waiting = set(sheet.items(table))
    for column, value in zip(columns, values, strict=True):
        if f"{item}, {column}" in waiting:
            sheet.record(table, f"{item}, {column}", value)


def _ours(sheet: Sheet, table: str, item: str, columns: Iterable[str]) -> Array:
    return np.array([sheet.ours(table, f"{item}, {column}") for column in columns])


def _simulation(sheet: Sheet, run: Rerun) -> None:
    effort = run.effort("Table I", quick=1000, paper=5000, span=(0, 0.3))
    rng, columns = np.random.default_rng(effort.seed), [f"{p}%" for p in design.PERCENTILES]
    _row(sheet, "Table I", "true share", columns, design.true_shares(design.LOG_STATES))
    panels = {"A": design.Brandt(), "B": design.BrandtPersistent()}
    for done, (panel, periods) in enumerate(product(panels, (300, 600, 1200))):
        effort.progress(done / 6)
        drawn = simulated_shares(panels[panel], periods, effort.draws, rng)
        for method, shares in zip(
            ("kernel", "regression"), np.ma.masked_invalid(drawn), strict=True
        ):
            for name, values in (("mean", shares.mean(axis=0)), ("s.d.", shares.std(axis=0))):
                item = f"panel {panel}, T = {periods}, {method}, {name}"
                _row(sheet, "Table I", item, columns, values.filled(np.nan))
    truth = design.true_shares(design.LOG_STATES)
    means = [
        _ours(sheet, "Table I", f"panel {panel}, T = 600, kernel, mean", columns)
        for panel in panels
    ]
    gaps = np.abs(means - truth).max(axis=1)
    sheet.judge(
        "estimator",
        gaps <= _NEAR,
        f"The largest gap is {gaps[0]:.2f} with an independent predictor and {gaps[1]:.2f} with a "
        f"persistent one, where a near match is {_NEAR}.",
    )


def _describe(sheet: Sheet, data: _Data) -> None:
    observed = [data.history(name).single for name in _PREDICTORS]
    now = 100 * np.hstack([np.asarray(single.end_states) for single in observed])
    before = np.hstack([single.states for single in observed])
    z, correlations = (now - now.mean(axis=0)) / now.std(axis=0), np.corrcoef(now.T, before.T)
    rows = {"mean": now.mean(axis=0), "s.d.": now.std(axis=0)}
    rows |= {"skewness": (z**3).mean(axis=0), "kurtosis": (z**4).mean(axis=0)}
    rows |= {f"{p}%": np.percentile(now, p, axis=0) for p in (5, 25, 50, 75, 95)}
    names = [*_PREDICTORS, *(f"lagged {name}" for name in _PREDICTORS)]
    rows |= {f"correlation with {n}": row[:4] for n, row in zip(names, correlations, strict=True)}
    for item, values in rows.items():
        _row(sheet, "Table II", item, _PREDICTORS, values)


def _unconditional(sheet: Sheet, data: _Data) -> None:
    for gamma, months in product(_GAMMAS, (1, 3, 6, 12, 24, 48)):
        rule, where = data.rule(_PREDICTORS[0], gamma, months), f"gamma {gamma}, {months} months"
        sheet.record("Table III", f"share, {where}", rule.unconditional_shares.item())
        sheet.record("Table III", f"consumption, {where}", rule.unconditional_consumption()[0])
    month, year, longest = _ours(
        sheet, "Table III", "share, gamma 5", (f"{n} months" for n in (1, 12, 48))
    )
    evidence = f"It is {month:.0%}, {year:.0%} and {longest:.0%}."
    sheet.judge("horizon", [month - year >= _LEAST_DIP, longest - month >= _LEAST_RISE], evidence)
    for gamma, months, predictor in product(_GAMMAS, (1, 12), _PREDICTORS):
        rule = data.rule(predictor, gamma, months)
        for degree in (1, 2, 3):
            item = f"J, degree {degree}, gamma {gamma}, {months} months, {predictor}"
            sheet.record("Table IV", item, rule.overidentification_test(degree).statistic)
    least = {
        name: min(data.rule(name, 5, n).overidentification_test(3).p_value for n in (1, 12))
        for name in _PREDICTORS
    }
    sheet.judge(
        "state",
        [p_value <= 0.05 for p_value in least.values()],
        "At risk aversion 5, the lesser of the two cubic J tests' p-values is "
        + ", ".join(f"{p_value:.3f} for the {name}" for name, p_value in least.items())
        + ".",
    )


def _states(rule: Rule) -> Array:
    """Return the three quartiles, and then every observed state."""
    observed = rule.data.states
    return np.vstack([np.percentile(observed, [25, 50, 75], axis=0), observed])


def _at_quartiles(sheet: Sheet, table: str, item: str, values: Array) -> None:
    _row(sheet, table, item, [*_QUARTILES, "average"], [*values[:3, 0], values[3:].mean()])


def _conditional(sheet: Sheet, data: _Data, run: Rerun) -> None:
    effort = run.effort("slopes", quick=500, paper=5000, span=(0.35, 0.5))
    rng = np.random.default_rng(effort.seed)
    for done, predictor in enumerate(_PREDICTORS):
        effort.progress(done / 4)
        for gamma in _GAMMAS:
            rule = data.rule(predictor, gamma, 1)
            shares = rule.at(_states(rule)).shares
            _at_quartiles(sheet, "Table V", f"{predictor}, gamma {gamma}", shares)
        pairs = _states(rule)[[[0, 1], [1, 2]]]
        test = data.rule(predictor, 5, 1).slope_test(pairs, effort.draws, rng)
        p_values = np.where(test.observed > 0, test.p_above(), test.p_below())
        item = f"{predictor}, p-value of the slope"
        _row(sheet, "Table V", item, ("25% to 50%", "50% to 75%"), p_values)
    rule = data.rule(_PREDICTORS[0], 5, 1)
    low, _, high = _ours(sheet, "Table V", f"{_PREDICTORS[0]}, gamma 5", _QUARTILES)
    [p_value] = rule.slope_test(_states(rule)[[[0, 2]]], effort.draws, rng).p_above()
    wider = Rule(rule.data, Investor(5), 2 * rule.bandwidth).at(_states(rule)[[0, 2]]).shares
    evidence = (
        f"It goes from {low:.0%} to {high:.0%}, with a one-sided p-value of {p_value:.2f}. At "
        f"twice our bandwidth it goes from {wider[0, 0]:.0%} to {wider[1, 0]:.0%}."
    )
    sheet.judge("dividend yield", [high - low >= _LEAST_SLOPE, p_value <= 0.1], evidence)


def _by_horizon(sheet: Sheet, data: _Data) -> None:
    for months in (3, 24, 48):
        rule = data.rule(_PREDICTORS[0], 5, months)
        low, _, high = rule.at(_states(rule)[:3]).shares[:, 0]
        sheet.record("Figure 4", f"25%, {months} months", low)
        sheet.record("Figure 4", f"75%, {months} months", high)


def _demands(rule: Rule, steps: int) -> Array:
    """Return hedging demands in points, (steps, S, 1), by the number of decisions left."""
    path = rule.by_horizon(_states(rule))
    shares = np.array([step.shares for step in islice(path, steps)])
    return np.asarray(100 * (shares - shares[0]))


def _hedging(sheet: Sheet, data: _Data, run: Rerun) -> None:
    effort = run.effort("hedging demands", quick=100, paper=5000, span=(0.5, 0.95))
    rng = np.random.default_rng(effort.seed)
    for done, (predictor, months) in enumerate(product(_PREDICTORS, (3, 6, 12, 24))):
        effort.progress(done / 16)
        rule, item = data.rule(predictor, 5, months), f"{predictor}, {2 * months} months"
        _at_quartiles(sheet, "Table VI", item, _demands(rule, 2)[1])
        test = rule.hedging_test(_states(rule)[:3], effort.draws, rng)
        _row(sheet, "Table VI", f"{item}, p-value", _QUARTILES, test.p_above())
    for months in (3, 6, 12, 24):
        demands = _demands(data.rule(_PREDICTORS[0], 5, months), 240 // months)
        for years in (2, 4, 10, 20):
            item = f"every {months} months, {years} years"
            _at_quartiles(sheet, "Table VII", item, demands[12 * years // months - 1])
    _judge_hedging(sheet)


def _judge_hedging(sheet: Sheet) -> None:
    horizons = [f"{years} years, average" for years in (2, 4, 10, 20)]
    demands = _ours(sheet, "Table VII", "every 12 months", horizons)
    cells = [f"{n} months, p-value, {q}" for n in (6, 12, 24, 48) for q in _QUARTILES]
    significant = _ours(sheet, "Table VI", _PREDICTORS[0], cells) <= 0.05
    sheet.judge(
        "hedging",
        [(np.diff(demands, prepend=0) > 0).all(), significant.all()],
        f"With yearly rebalancing it goes from {demands[0]:.1f} points at two years to "
        f"{demands[-1]:.1f} at 20, and {significant.sum()} of the {len(cells)} two-period demands "
        "are significant at 5%.",
    )


def _consumption_error(data: _Data) -> str:
    _, error = data.rule(_PREDICTORS[0], 5, 1).unconditional_consumption()
    return (
        "Table III's standard errors of consumption are far too large. At risk aversion 5 and one "
        f"month it prints 0.11, and ours is {error:.4f}."
    )


def _out_of_sample(data: _Data) -> str:
    timed = ", ".join(
        f"{timing_return(data.history(name), Investor(5)):.1%} with the {name}"
        for name in _PREDICTORS
    )
    fixed = timing_return(data.history(_PREDICTORS[0]), Investor(5), math.inf)
    return (
        "The paper has no test out of sample. From 1972, the monthly rules' certainty-equivalent "
        f"returns a year are {timed}, against {fixed:.1%} for a fixed share."
    )
