"""Chen, Favilukis and Ludvigson (2012), and its appendix."""

import math
from functools import cache, partial
from types import MappingProxyType

import numpy as np

from sdfbench import Model, Sample
from sdfbench.exhibits import Exhibit
from sdfbench.modelling import Array, Effort
from sdfbench.replication import Findings, Rerun
from sdfbench.scoring import fit_row
from sdfbench.stats import aic_distance
from sdfbench_models.consumption import Crra, ScaledCcapm
from sdfbench_models.ezw import EpsteinZinWeil
from sdfbench_models.ezw import wealth as w
from sdfbench_models.ezw.cycles import GDP, Cycles, cycle_exhibits
from sdfbench_models.ezw.estimate import Estimate
from sdfbench_models.ezw.preferences import Preferences
from sdfbench_models.factors import FamaFrench3
from sdfbench_models.papers import chen_favilukis_ludvigson_claims as claims
from sdfbench_models.papers import quarterly
from sdfbench_models.papers.published import Sheet

_CONSUMPTION = {"aggregate": "consumption_growth", "stockholder": "stockholder_growth"}
_WEALTH_TABLES = {"identity": "Table 5", "hj": "Table 6"}
_BY_CONSUMPTION = ("Table 2", "Table 3", "Table 4", "Table 5", "Table 6", "Table A.1")
_CYCLE = "Figures 3 to 5"
# Table 2's estimates. Here they are inputs, at which the first step is run once more.
_PUBLISHED = {
    ("aggregate", "identity"): Preferences(0.99, 57.5, 0.6),
    ("aggregate", "hj"): Preferences(0.999, 60, 0.5),
    ("stockholder", "identity"): Preferences(0.994, 20, 0.9),
    ("stockholder", "hj"): Preferences(0.998, 17, 0.68),
}
_AT_PUBLISHED = ", published preferences"
_CONDITIONAL_GAP = "Conditional distances are lower than the paper's throughout; why is not known."
_LEVEL = (
    "With a discount factor near one, a small change in the SDF's mean moves this level many "
    "times over."
)
_UNCAPPED = "The paper seems to cap the discount factor at one; see the capped row."
_NOTES = (
    "A fault of the paper: its Table 4 gives Fama-French an HJ+ of 0.341, below the HJ of 0.363 in "
    "its Table 3. HJ+ cannot be less than HJ.",
    "That the paper capped CRRA's discount factor at one is an inference from its distances.",
    "The returns on wealth depend on the discount factor and rho, which the data do not identify, "
    "so Tables 5 and 6 are also computed at the published preferences.",
    quarterly.NOTE,
    "The window is 1952Q3 to 2005Q1, which leaves two lags of cay for the instruments.",
    "Stockholder consumption applies the paper's published weights to growth from a quarter's "
    "first month to its last. The survey data are not here.",
)


class _CappedCrra(Crra):
    """Power utility with a discount factor of at most one."""

    parameters = MappingProxyType({**Crra.parameters, "discount": (0.0, 1.0)})


def compare(sheet: Sheet, run: Rerun) -> Findings:
    def sample(conditional: bool = False) -> Sample:
        panel = quarterly.with_papers_cay(run)
        return Sample(panel, "six-bill", "1952Q3", "2005Q1", conditional=conditional, seed=run.seed)

    @cache
    def estimate(who: str, weighting: str) -> Estimate:
        return EpsteinZinWeil(consumption=_CONSUMPTION[who], weighting=weighting).estimate(sample())

    for half, (who, column) in enumerate(_CONSUMPTION.items()):
        with sheet.part(*_BY_CONSUMPTION, containing=who):
            for quarter, (weighting, table) in enumerate(_WEALTH_TABLES.items(), start=2 * half):
                found, where = estimate(who, weighting), f"{who}, {weighting}"
                span = (quarter / 4, (quarter + 1) / 4)
                effort = run.effort("preferences", quick=20, paper=100, span=span)
                _preferences(sheet, found, effort, where)
                _wealth(sheet, table, found, who)
                model = EpsteinZinWeil(consumption=column, weighting=weighting)
                held = model.with_options(**_PUBLISHED[who, weighting]._asdict()).estimate(sample())
                _wealth(sheet, table, held, who + _AT_PUBLISHED)
                item = f"mean of V/C, {where}{_AT_PUBLISHED}"
                sheet.record("Table 2", item, _values(held).mean(), if_differs=_LEVEL)
                row = fit_row(model.with_options(rho=1), sample())
                fixed = {name: row.params[name] for name in ("discount", "risk_aversion")}
                fixed |= {"distance": row.hj_aic} if weighting == "hj" else {}
                for name, number in fixed.items():
                    sheet.record("Table A.1", f"{name}, {where}", number or math.nan)
            for kind in ("unconditional", "conditional"):
                _distances(sheet, sample(kind == "conditional"), column, f"{who}, {kind}")
    with sheet.part(*_WEALTH_TABLES.values()):
        moments = w.summary(w.market_returns(sample()), 4)
        for table in _WEALTH_TABLES.values():
            for name, value in zip(("mean", "s.d.", "autocorrelation"), moments, strict=True):
                sheet.record(table, f"market, {name}", value)
    with sheet.part("Table A.2"):
        _forecasts(sheet, estimate("aggregate", "hj").wealth())
    exhibits: list[Exhibit] = []
    with sheet.part(_CYCLE):
        found = estimate("aggregate", "identity")
        correlations = Cycles.of(found, np.log(found.sample[GDP])).correlations
        for item in sheet.items(_CYCLE):
            sheet.record(_CYCLE, item, correlations[item])
        exhibits += cycle_exhibits(found)
    claims.judge(sheet, min((count.used for count in run.counts.values()), default=0))
    return sheet.findings(_NOTES, exhibits, "US data, 1952Q3 to 2005Q1")


def _values(found: Estimate) -> Array:
    return np.exp(found.path(found.sample).log_value[1:])


def _preferences(sheet: Sheet, found: Estimate, effort: Effort, where: str) -> None:
    values, drawn = _values(found), found.bootstrap(effort)
    ours = {"mean of V/C": values.mean(), "s.d. of V/C": values.std()}
    ours["autocorrelation of V/C"] = w.autocorrelation(values)
    estimates = found.profile.best.preferences._asdict().items()
    for (name, value), (low, high) in zip(estimates, drawn.intervals, strict=True):
        ours |= {name: value, f"2.5% of {name}": low, f"97.5% of {name}": high}
    for name, value in ours.items():
        note = f"{drawn.failures} draws failed." if drawn.failures and "%" in name else ""
        sheet.record("Table 2", f"{name}, {where}", value, note)


def _wealth(sheet: Sheet, table: str, found: Estimate, who: str) -> None:
    wealth, market = found.wealth(), w.market_returns(found.sample)
    series = {f"human {share}": wealth.human_returns(market, share) for share in w.HUMAN_SHARES}
    names = ("mean", "s.d.", "autocorrelation", "correlation with market")
    for claim, gross in {"wealth": wealth.returns, **series}.items():
        moments = (*w.summary(gross, 4), w.correlation(gross, market))
        for name, value in zip(names, moments, strict=True):
            sheet.record(table, f"{claim}, {name}, {who}", value)


def _distances(sheet: Sheet, sample: Sample, column: str, where: str) -> None:
    models: list[Model] = [EpsteinZinWeil(consumption=column), Crra(consumption=column)]
    models += [FamaFrench3(nonnegative=True), ScaledCcapm(nonnegative=True, consumption=column)]
    for model in [*models, _CappedCrra(consumption=column)]:
        row, item = fit_row(model, sample), f"{model.name}, {where}"
        if isinstance(model, _CappedCrra):
            item += ", discount capped"
        account = ""
        if sample.conditional:
            account = _CONDITIONAL_GAP
        elif type(model) is Crra and (row.params["discount"] or 0) > 1:
            account = _UNCAPPED
        for table, distance in (("Table 3", row.hj), ("Table 4", row.hj_plus)):
            penalised = aic_distance(distance or math.nan, row.n_params or 0, len(sample))
            sheet.record(table, item, penalised, if_differs=account)


def _forecasts(sheet: Sheet, wealth: w.Wealth) -> None:
    record = partial(sheet.record, "Table A.2")
    for horizon in w.HORIZON_QUARTERS:
        for name, fit in zip(("return", "growth"), wealth.forecasts(horizon), strict=True):
            record(f"{name}, slope, {horizon} quarters", fit.slopes[0])
            record(f"{name}, t, {horizon} quarters", fit.slopes[0] / fit.errors[0])
            record(f"{name}, adjusted R-squared, {horizon} quarters", fit.adjusted_r_squared)
    returns, growth = wealth.variance_shares(w.LAST_TERM + 1)
    record("variance due to returns, %", returns)
    record("variance due to growth, %", growth)
