"""Chen and Ludvigson (2004), with the guarded and the as-published internal habit side by side."""

from functools import cache, partial

import numpy as np

from sdfbench import Fit, Model, NotApplicable, Panel, Sample
from sdfbench.exhibits import Cell, Exhibit, Table
from sdfbench.replication import Findings, Rerun
from sdfbench.scoring import Row, compare_models, fit_row
from sdfbench_models.consumption import Ccapm, ScaledCcapm
from sdfbench_models.factors import Capm, FamaFrench3
from sdfbench_models.habit import ExternalHabit, InternalHabit
from sdfbench_models.habit.first_step import HabitEstimate
from sdfbench_models.habit.inference import NestedTest, linearity_test, nested_test
from sdfbench_models.papers import chen_ludvigson_claims as claims
from sdfbench_models.papers import quarterly
from sdfbench_models.papers.published import Sheet

_GROUPS = {"group 1": "six-industries-bill", "group 2": "six-bill", "group 3": "twenty-five-bill"}
_VARIANTS = {"guarded": InternalHabit(), "as published": InternalHabit(guarded=False)}
_PORTFOLIOS = ("S1B1", "S1B2", "S1B3", "S2B1", "S2B2", "S2B3")
_HJ_TABLES = ("Table 2", "Table 3", "Table 4", "Table 5", "Reality checks")
_QUARTERS_TO_2001Q2 = 195
_DEGENERATE = "The criterion as printed is least where marginal utility vanishes."
_NOTES = (
    "A fault of the paper: it finds the external habit's criterion 907 times the internal one's, "
    "and reads that as a better fit. But the internal residual shrinks with 1 - X/C, and at the "
    "paper's X/C of 0.97 that alone gives a ratio of about 1,100.",
    "The guarded internal habit scales that residual and keeps marginal utility away from zero. "
    "As published does neither. The published second step has only the first guard.",
    quarterly.NOTE,
    "The window is 1952Q4 to 2001Q4.",
)


class _Held(Model):
    """A habit model whose first step was estimated on the seven assets."""

    def __init__(
        self, name: str, habit: InternalHabit | ExternalHabit, first: HabitEstimate
    ) -> None:
        super().__init__()
        self.name, self._habit, self._first = name, habit, first

    def fit(self, sample: Sample) -> Fit:
        return self._habit.second_step(self._first, sample)


def compare(sheet: Sheet, run: Rerun) -> Findings:
    @cache
    def first_step(variant: str, group: str) -> HabitEstimate:
        habit = _VARIANTS.get(variant, ExternalHabit())
        return habit.first_step(_sample(quarterly.with_papers_cay(run), _GROUPS[group], run.seed))

    nested: dict[str, NestedTest] = {}
    for done, group in enumerate(_GROUPS):
        run.progress(0.1 * done)
        with sheet.part("Table 1", "Nested test", containing=group):
            tests = {
                v: _first_step(sheet, first_step(v, group), f"{v}, {group}") for v in _VARIANTS
            }
            nested[group] = tests["guarded"]
    if len(nested) == len(_GROUPS):
        claims.sensible(sheet, [first_step("guarded", group) for group in _GROUPS])
        claims.internal(sheet, list(nested.values()))
    with sheet.part("Criterion ratio"):
        for variant in _VARIANTS:
            external, internal = (first_step(name, "group 3") for name in ("external", variant))
            sheet.record("Criterion ratio", variant, external.criterion / internal.criterion)
    with sheet.part("Linearity test"):
        for half, variant in enumerate(_VARIANTS):
            found, record = first_step(variant, "group 1"), partial(sheet.record, "Linearity test")
            span = (0.3 + 0.25 * half, 0.55 + 0.25 * half)
            test = linearity_test(found, run.effort("linearity", quick=20, paper=500, span=span))
            record(f"mean of X/C, {variant}", found.habit.value.mean())
            note = f"{test.draws.failures} draws failed." if test.draws.failures else ""
            for end, value in zip(("2.5%", "97.5%"), test.draws.intervals[2], strict=True):
                record(f"{end} of the mean second derivative, {variant}", value, note)
            if variant == "guarded":
                claims.nonlinear(sheet, test)
    exhibits: list[Exhibit] = []
    with sheet.part(*_HJ_TABLES):
        firsts = {name: first_step(name, "group 2") for name in (*_VARIANTS, "external")}
        rows = _distances(sheet, run, firsts)
        exhibits += [_variants(firsts), *claims.lead(sheet, rows, firsts["guarded"].problem.sample)]
    return sheet.findings(_NOTES, exhibits, "US data, 1952Q4 to 2001Q4")


def _first_step(sheet: Sheet, found: HabitEstimate, where: str) -> NestedTest:
    account = "" if found.problem.design.guarded else _DEGENERATE
    for name, value in (("discount", found.discount), ("curvature", found.curvature)):
        sheet.record("Table 1", f"{name}, {where}", value, if_differs=account)
    test = nested_test(found)
    note = f"Our standard error is {test.standard_error:.2g}."
    note = f"{_DEGENERATE} That takes a share of one, on any data." if account else note
    sheet.record("Nested test", f"share of the internal term, {where}", test.share, note)
    return test


def _sample(panel: Panel, assets: str, seed: int) -> Sample:
    if assets not in panel.asset_sets:
        raise NotApplicable(f"{panel.name} was built without the asset set {assets}.")
    return Sample(panel, assets, "1952Q4", "2001Q4", seed=seed)


def _distances(sheet: Sheet, run: Rerun, firsts: dict[str, HabitEstimate]) -> dict[str, Row]:
    """Fill in the tables of distances, and return the rows on the seven assets by name."""
    steps = {v: (habit, firsts[v]) for v, habit in _VARIANTS.items()}
    steps["published second step"] = (_VARIANTS["as published"], firsts["guarded"])
    internal = {v: _Held(f"internal-habit, {v}", *pair) for v, pair in steps.items()}
    external = _Held("external-habit", ExternalHabit(), firsts["external"])
    rivals = [external, FamaFrench3(), ScaledCcapm(), Ccapm(), Capm()]
    effort = run.effort("reality checks", quick=500, paper=500, span=(0.8, 1.0))
    for half, assets in enumerate(("six", "six-bill")):
        effort.progress(half / 2)
        sample = _sample(quarterly.with_papers_cay(run), assets, run.seed)
        rows: dict[str, Row] = {}
        for variant, model in internal.items():
            board = compare_models([model, *rivals], sample, effort)
            rows |= {row.model: row for row in board.rows}
            row = rows[model.name]
            for test, p_value in (("White", row.p_white), ("Hansen", row.p_hansen)):
                item = f"{test}, {variant}, {assets}"
                if p_value is None:
                    sheet.skip("Reality checks", row.reasons["p_white"], item)
                else:
                    sheet.record("Reality checks", item, p_value)
        for name, row in rows.items():
            sheet.record("Table 2", f"{name}, {assets}", row.hj or np.nan)
            sheet.record("Table 3", f"{name}, {assets}", row.hj_plus or np.nan)
        if assets == "six":
            for name in ("ff3", *(model.name for model in internal.values())):
                _by_portfolio(sheet, "Table 5", name, np.array(rows[name].pricing_errors))
    returns = sample.returns[:_QUARTERS_TO_2001Q2]
    excess = returns[:, :6] - returns[:, 6:]
    sheet.record("Table 4", "mean bill return", returns[:, 6].mean())
    _by_portfolio(sheet, "Table 4", "mean return", returns[:, :6].mean(axis=0))
    _by_portfolio(sheet, "Table 4", "mean excess return", excess.mean(axis=0))
    for model in (*internal.values(), external):
        sdf = np.array(rows[model.name].sdf)[: len(excess)]
        covariances = (sdf - sdf.mean()) @ excess / len(excess)
        _by_portfolio(sheet, "Table 4", f"covariance, {model.name}", covariances)
    return rows


def _by_portfolio(sheet: Sheet, table: str, item: str, values: np.ndarray) -> None:
    for portfolio, value in zip(_PORTFOLIOS, values, strict=True):
        sheet.record(table, f"{item}, {portfolio}", value)


def _variants(firsts: dict[str, HabitEstimate]) -> Table:
    """Cross the two first steps with the two second ones, to show what each guard does."""
    rows: list[list[Cell]] = []
    for first in _VARIANTS:
        found = firsts[first]
        ratio = firsts["external"].criterion / found.criterion
        for second, habit in _VARIANTS.items():
            row = fit_row(_Held("held", habit, found), found.problem.sample)
            lowest = row.diagnostics["lowest_marginal_utility"]
            level = found.habit.value.mean()
            rows.append([first, second, level, round(ratio), row.hj, row.sdf_sd, lowest])
    return Table(
        "The internal habit's variants, on the seven assets",
        ["first step", "HJ step", "mean X/C", "criterion ratio", "HJ", "s.d. of SDF", "least MU"],
        rows,
        "The ratio is the external habit's criterion over the internal one's. Least MU is the "
        "lowest fitted marginal utility over its mean; near zero, the SDF has a pole.",
        units="Distances and standard deviations are for one quarter, in decimals.",
    )
