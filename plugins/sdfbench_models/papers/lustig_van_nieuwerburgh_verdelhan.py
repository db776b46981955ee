"""The appendix of Lustig, Van Nieuwerburgh and Verdelhan: two calibrations, and Table 4."""

import numpy as np

from sdfbench import Sample
from sdfbench.exhibits import Table
from sdfbench.replication import Findings, Rerun
from sdfbench_models.affine import AffineModel, wealth
from sdfbench_models.economies import CampbellCochrane, LongRunRisk
from sdfbench_models.linearisation import constants
from sdfbench_models.papers.published import Sheet

_QUARTERS, _BURN_IN = 236, 16
_NOTE = (
    "Table 4 is estimated on 1953Q3 to 2006Q4, when constant-maturity yields exist. Only the "
    "appendix was at hand; the manual's page on the affine model lists the choices that it "
    "leaves open."
)


def compare(sheet: Sheet, run: Rerun) -> Findings:
    for table, values in (("Long-run risk", _long_run_risk()), ("External habit", _habit(run))):
        for item, value in values.items():
            sheet.record(table, item, value)
    with sheet.part("Table 4"):
        sample = Sample(run.dataset("us-quarterly-full"), "six-bill", "1953Q3", "2006Q4")
        _, found = AffineModel().estimate(sample)
        for item, value in wealth.moments(found.model, found.states).items():
            sheet.record("Table 4", item, value)
    return sheet.findings([_NOTE], [_implications()])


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
    rng, moments = np.random.default_rng(effort.seed), []
    for done in range(effort.draws):
        effort.progress(done / effort.draws)
        s = c.states(rng.standard_normal(_QUARTERS))[-(_QUARTERS - _BURN_IN) :]
        moments.append(
            [c.wealth_premium(s).mean(), c.equity_premium(s).mean(), c.log_bill(s).std()]
        )
    names = ("consumption risk premium, %", "equity premium, %", "s.d. of the risk-free rate, %")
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
    )
