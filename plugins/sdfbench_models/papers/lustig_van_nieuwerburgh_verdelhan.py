"""The appendix of Lustig, Van Nieuwerburgh and Verdelhan: two calibrations, and Table 4."""

import numpy as np

from sdfbench import Sample
from sdfbench.exhibits import Table
from sdfbench.modelling import Array
from sdfbench.replication import Findings, Rerun
from sdfbench_models.affine import AffineModel, wealth
from sdfbench_models.economies import CampbellCochrane, LongRunRisk
from sdfbench_models.economies.campbell_cochrane import Calibration
from sdfbench_models.economies.markets import NODES, WEIGHTS
from sdfbench_models.linearisation import constants
from sdfbench_models.papers.published import Sheet

_QUARTERS, _BURN_IN = 236, 16
_PREMIA = (
    "consumption risk premium, %",
    "consumption risk premium, exact strips, %",
    "equity premium, %",
)
_NOTES = (
    "A fault of the paper: the habit model's equity premium of 3.30% does not follow from its "
    "method of summing strips. Its premium of 2.67% on total wealth holds only for the log-linear "
    "solution.",
    "Table 4 is estimated on 1953Q3 to 2006Q4, when constant-maturity yields exist. Only the "
    "appendix was at hand; the manual's page on the affine model lists each departure from it.",
)


def compare(sheet: Sheet, run: Rerun) -> Findings:
    for table, values in (("Long-run risk", _long_run_risk()), ("External habit", _habit(run))):
        for item, value in values.items():
            sheet.record(table, item, value)
    _judge_calibrations(sheet)
    with sheet.part("Table 4"):
        sample = Sample(run.dataset("us-quarterly-full"), "six-bill", "1953Q3", "2006Q4")
        _, found = AffineModel().estimate(sample)
        for item, value in wealth.moments(found.model, found.states).items():
            sheet.record("Table 4", item, value)
        _judge_wealth(sheet, 100 * float(np.mean(sample["market"] - sample["tbill"])))
    data = "calibrations, and US data from 1953Q3 to 2006Q4"
    return sheet.findings(_NOTES, [_implications()], data)


def _judge_calibrations(sheet: Sheet) -> None:
    tables = ("Long-run risk", "External habit")
    risk, habit = (sheet.ours(table, "A0") for table in tables)
    sheet.judge(
        "solutions",
        [sheet.reproduced(table, "A0", "A1") for table in tables],
        f"Their log-linear solutions give {risk:.2f} and {habit:.2f}.",
    )
    linear, exact, equity = (sheet.ours("External habit", item) for item in _PREMIA)
    sheet.judge(
        "premia",
        sheet.reproduced("External habit", *_PREMIA),
        f"Sums of strips give {exact:.2f}% and {equity:.2f}%. The log-linear solution gives "
        f"{linear:.2f}% on total wealth.",
    )


def _judge_wealth(sheet: Sheet, equity_premium: float) -> None:
    """Wealth counts as far safer than stocks if its premium is under half of theirs."""
    mean, premium = (sheet.ours("Table 4", item) for item in ("mean of wc", _PREMIA[0]))
    sheet.judge(
        "level",
        [*sheet.reproduced("Table 4", "mean of wc"), premium < equity_premium / 2],
        f"Here they are {mean:.2f} and {premium:.2f}%, against {equity_premium:.2f}% on stocks, "
        "under restrictions that were chosen with these figures in view.",
    )
    items = ("s.d. of wc, %", "autocorrelation of wc, 1 quarter")
    spread, persistence = (sheet.ours("Table 4", item) for item in items)
    sheet.judge(
        "movement",
        sheet.reproduced("Table 4", *items),
        f"Here they are {spread:.0f}% and {persistence:.2f}.",
    )


def _exact_wealth_premium(c: Calibration, ratios: Array, s: Array) -> Array:
    """Return ln E[R] - ln Rf of the consumption claim, whose price `ratios` are on `c.grid`."""
    following, _ = c.step(s[:, None], NODES)
    payoffs = (1 + np.interp(following, c.grid, ratios)) * np.exp(c.mu + c.sigma * NODES)
    return np.asarray(np.log(payoffs @ WEIGHTS / np.interp(s, c.grid, ratios)) - c.log_bill(s))


def _long_run_risk() -> dict[str, float]:
    c = LongRunRisk.calibration
    values = {"beta": c.beta, "mu, %": 100 * c.mu, "sigma, %": 100 * c.sigma, "rho_x": c.rho_x}
    values |= {
        "phi_e": c.phi_e,
        "nu": c.nu,
        "sigma_w, millionths": 1e6 * c.sigma_w,
        "phi_d": c.phi_d,
    }
    values |= {"A0": c.wealth.mean, "A1": c.wealth.on_growth, "A2": c.wealth.on_variance}
    return values | dict(zip(("kappa0", "kappa1"), constants(c.wealth.mean), strict=True))


def _habit(run: Rerun) -> dict[str, float]:
    c, effort = CampbellCochrane.calibration, run.effort("the habit model", quick=500, paper=5000)
    rng, moments, ratios = np.random.default_rng(effort.seed), [], c.strips(1, 0)
    for done in range(effort.draws):
        effort.progress(done / effort.draws)
        s = c.states(rng.standard_normal(_QUARTERS))[-(_QUARTERS - _BURN_IN) :]
        premia = (c.wealth_premium(s), _exact_wealth_premium(c, ratios, s), c.equity_premium(s))
        moments.append([*np.mean(premia, axis=1), c.log_bill(s).std()])
    names = (*_PREMIA, "s.d. of the risk-free rate, %")
    values = {"beta": c.beta, "mu, %": 100 * c.mu, "sigma, %": 100 * c.sigma, "rho_s": c.rho_s}
    values |= {"A0": c.wealth.mean, "A1": c.wealth.slope, "steady-state surplus": c.wealth.surplus}
    values |= dict(zip(names, 100 * np.mean(moments, axis=0), strict=True))
    return values | dict(zip(("kappa0", "kappa1"), constants(c.wealth.mean), strict=True))


def _implications() -> Table:
    risk, habit, steady = LongRunRisk.calibration, CampbellCochrane.calibration, np.zeros(1)
    shares = [
        100 * np.array(v) / sum(v) for v in (c.variance_decomposition() for c in (risk, habit))
    ]
    by_strips = np.log1p(np.interp(0, habit.grid, habit.strips(1, 0)))
    price = np.log1p(np.interp(0, habit.grid, habit.price_dividend))
    return Table(
        "The two calibrations at their steady states",
        ["measure", "long-run risk", "external habit"],
        [
            ["risk-free rate, % a quarter", 100 * risk.bill[0], 100 * habit.log_bill(steady)[0]],
            ["log wealth-consumption ratio, log-linear", risk.wealth.mean, habit.wealth.mean],
            ["the same, by strips", None, by_strips],
            ["log price-dividend ratio, with the dividend", risk.equity.mean, price],
            ["percent of Var(wc) due to expected growth", shares[0][0], shares[1][0]],
            ["percent of Var(wc) due to discount rates", shares[0][1], shares[1][1]],
        ],
        "In the habit model the log-linear ratio is far from the sum of strips.",
        units="Each row's name gives its units.",
    )
