"""Whether the main claims of Chen and Ludvigson (2004) hold, judged on the guarded habit."""

from collections.abc import Mapping, Sequence

import numpy as np

from sdfbench import LinearModel, Sample
from sdfbench.exhibits import Chart, Exhibit, Table, trace
from sdfbench.modelling import Array
from sdfbench.scoring import Row, fit_row
from sdfbench_models.habit.first_step import HabitEstimate
from sdfbench_models.habit.inference import LinearityTest, NestedTest, standard_errors
from sdfbench_models.papers.published import Sheet, span

_RIVALS = ("external-habit", "ff3", "scaled-ccapm", "ccapm", "capm")
_LEVEL = 0.05
_SENSIBLE_DISCOUNT, _SENSIBLE_CURVATURE = (0.95, 1.0), (0.2, 10.0)


class _Dummy(LinearModel):
    """A constant, and a dummy for one row."""

    name = "dummy"

    def __init__(self, row: int) -> None:
        super().__init__()
        self._row = row

    def build_factors(self, data: Sample) -> dict[str, Array]:
        return {"dummy": (np.arange(len(data)) == self._row).astype(np.float64)}


def lead(sheet: Sheet, rows: Mapping[str, Row], sample: Sample) -> list[Exhibit]:
    """Judge the lead, and show what the published second step owes to its most extreme quarter."""
    ahead = [
        sheet.ours("Table 2", f"internal-habit, guarded, {assets}")
        < min(sheet.ours("Table 2", f"{rival}, {assets}") for rival in _RIVALS)
        for assets in ("six", "six-bill")
    ]
    mined = rows["internal-habit, published second step"]
    sdf = np.array(mined.sdf)
    squares = (sdf - sdf.mean()) ** 2
    worst = int(squares.argmax())
    quarter, others = sample.periods[worst], np.arange(len(sdf)) != worst
    # Dropping the spike lowers the SDF's mean, so its scale is chosen anew.
    rest = sample.reweighted(others).criterion
    without = np.linalg.norm(rest.rescale(rest.project(sdf[:, None]), (0, np.inf))[1])
    guarded, ff3 = rows["internal-habit, guarded"].hj, rows["ff3"].hj
    sheet.judge(
        "lead",
        ahead,
        f"Here it has {guarded:.3f}, against {ff3:.3f}. The paper's second step gives "
        f"{mined.hj:.3f}, with an SDF of {sdf[worst]:.0f} in {quarter}; without that quarter it "
        f"gives {without:.3f}.",
    )
    table = Table(
        "The published second step and its one quarter, on the seven assets",
        ["measure", "value"],
        [
            ["discount factor (published 0.73)", mined.params["discount"]],
            ["HJ (published 0.179)", mined.hj],
            [f"SDF in {quarter}", sdf[worst]],
            ["share of the SDF's variance in that quarter", squares[worst] / squares.sum()],
            ["HJ without that quarter, at the best scale", without],
            ["HJ of a constant and a dummy for it", fit_row(_Dummy(worst), sample).hj],
        ],
        "The first step is guarded. The second lets marginal utility come near zero, and the SDF "
        "divides by it. This shows that the published method can give the published lead in this "
        "way, but not that the paper's own estimates did.",
        units="Figures are for one quarter, in decimals.",
    )
    paths = [
        trace(variant, sample.periods, np.array(rows[f"internal-habit, {variant}"].sdf))
        for variant in ("published second step", "guarded")
    ]
    return [table, Chart("The internal habit's SDF", "Year", "SDF", paths)]


def internal(sheet: Sheet, tests: Sequence[NestedTest]) -> None:
    """The claim holds on a group of assets if the test rejects the external habit alone."""
    rejected = [test.p_external < _LEVEL <= test.p_internal for test in tests]
    ratios = [test.external_criterion / test.internal_criterion for test in tests]
    sheet.judge(
        "internal",
        rejected,
        f"The nested test picks the internal habit on {sum(rejected)} of {len(tests)} groups of "
        f"assets. On one scale, the external criterion is {span(ratios, '.2f')} times the "
        "internal one, where the paper has 907.",
    )


def nonlinear(sheet: Sheet, test: LinearityTest) -> None:
    if not sheet.has_draws("nonlinear", len(test.draws.values)):
        return
    low, high = test.draws.intervals[2]
    sheet.judge(
        "nonlinear",
        low > 0 or high < 0,
        f"The 95% interval of its mean second derivative is {low:.3g} to {high:.3g}, from "
        f"{len(test.draws.values)} draws; a linear habit has zero.",
    )


def sensible(sheet: Sheet, estimates: Sequence[HabitEstimate]) -> None:
    discounts, curvatures = np.array([(e.discount, e.curvature) for e in estimates]).T
    errors = [standard_errors(estimate).curvature for estimate in estimates]
    sheet.judge(
        "sensible",
        [
            (low < values) & (values < high)
            for values, (low, high) in (
                (discounts, _SENSIBLE_DISCOUNT),
                (curvatures, _SENSIBLE_CURVATURE),
            )
        ],
        f"Here they are {span(discounts, '.3f')} and {span(curvatures, '.2f')}, but the "
        f"curvature's standard error is {span(errors, '.1f')}.",
    )
