"""The three-pass premia beside the two-pass ones, and which of them to believe."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sdfbench.exhibits import Cell, Table
from sdfbench.report.cells import MISSING, bracketed, fixed
from sdfbench.report.factors.tables import PERIOD, errors, premium_text, premium_units
from sdfbench.results.factors import FactorMean, FactorModel, FactorTables, Premium, ThreePass
from sdfbench.results.verdict import named

# The two-sided 5% value of a t-ratio.
_CLEAR = 1.96


@dataclass(frozen=True)
class _Factor:
    """All the estimates of one factor's premium. `three_pass` has the fewest components first."""

    model: FactorModel
    name: str
    two_pass: Premium | None
    three_pass: list[ThreePass]
    mean: FactorMean | None

    @property
    def weak(self) -> bool:
        return self.two_pass is not None and self.two_pass.weak

    @property
    def believed(self) -> FactorMean | ThreePass | None:
        """The estimate that needs no strong betas: its own mean, or else the three-pass one."""
        return self.mean or next(iter(self.three_pass), None)


def table(result: FactorTables) -> list[Table]:
    factors = [one for one in _factors(result) if one.three_pass]
    if not factors:
        return []
    counts, with_means = [p.components for p in factors[0].three_pass], any(f.mean for f in factors)

    def pair(factor: _Factor, estimate: float | None, t: float | None) -> list[Cell]:
        text = MISSING if estimate is None else premium_text(result, factor.model, estimate)
        return [text, bracketed(t)]

    rows = []
    for one in factors:
        two, mean = one.two_pass, one.mean
        row: list[Cell] = [one.model.model, f"{one.name}†" if one.weak else one.name]
        row += pair(one, two.estimate, two.t_robust) if two else pair(one, None, None)
        row += [cell for p in one.three_pass for cell in pair(one, p.estimate, p.t)]
        row.insert(6, fixed(one.three_pass[0].r2, 2))
        if with_means:
            row += pair(one, mean.estimate, mean.t) if mean else pair(one, None, None)
        rows.append(row)
    columns = ["model", "factor", "two-pass", "t", f"{counts[0]} PCs", "t", "R²"]
    if counts[1:]:
        columns += [f"all {counts[1]}", "t"]
    if with_means:
        columns += ["own mean", "t"]
    note = (
        "Two-pass is by OLS, with the robust t. The next are Giglio and Xiu's (2021) three-pass "
        "premia, through so many principal components (PCs) of the returns and with no zero-beta "
        "rate. They do not depend on a model's other factors. R² is the factor's on those PCs, "
        "and all of them give the premium of its mimicking portfolio. These t-ratios use "
        f"{errors(result.three_pass_lags or 0)}."
    )
    if any(one.weak for one in factors):
        note += " † Weak, so its two-pass premium is not identified."
    return [Table("Three-pass risk premia", columns, rows, note, units=premium_units(result))]


def which_to_believe(result: FactorTables) -> list[str]:
    """Give each weak factor the premium that holds without strong betas, once."""
    alike = defaultdict(list)
    for one in _factors(result):
        if one.weak and one.believed:
            alike[one.name, f"{one.believed.estimate:.6g}"].append(one)
    return [_advice(result, same) for same in alike.values()]


def _advice(result: FactorTables, same: Sequence[_Factor]) -> str:
    one, believed = same[0], same[0].believed
    assert believed is not None
    kind = "its own mean" if one.mean else "the three-pass premium"
    two_pass = [premium_text(result, f.model, f.two_pass.estimate) for f in same if f.two_pass]
    text = (
        f"{one.name} is weak in {named([f.model.model for f in same])}. Believe {kind}, "
        f"{premium_text(result, one.model, believed.estimate)}% a {PERIOD[result.frequency]} "
        f"(t = {fixed(believed.t, 2)}), and not the two-pass "
    )
    text += "ones" if two_pass[1:] else f"{two_pass[0]}%"
    if not _is_clear(believed.t):
        text += ": it is not shown to be priced"
    elif one.mean is None and not _is_clear(one.three_pass[-1].t):
        text += f"; with all the components, t is only {fixed(one.three_pass[-1].t, 2)}"
    return f"{text}."


def priced(result: FactorTables) -> str:
    """Say which factors carry a premium, by the estimates that hold without strong betas."""
    factors = [one for one in _factors(result) if one.believed]
    clear = dict.fromkeys(f.name for f in factors if f.believed and _is_clear(f.believed.t))
    others = dict.fromkeys(one.name for one in factors if one.name not in clear)
    if not factors:
        return ""
    kinds = {"own means" if one.mean else "three-pass premia" for one in factors}
    opening = f"By the factors' {' or '.join(sorted(kinds))}"
    if not clear:
        return f"{opening}, none is shown to carry a premium at 5%."
    verb = "carry" if len(clear) > 1 else "carries"
    text = f"{opening}, {named(list(clear))} {verb} a premium at 5%"
    return f"{text}; that is not shown for {named(list(others))}." if others else f"{text}."


def _factors(result: FactorTables) -> Iterator[_Factor]:
    for model in result.scored():
        two_pass = model.ols.premia[-len(model.factors) :] if model.ols else None
        for k, name in enumerate(model.factors):
            three_pass = [one for one in model.three_pass or () if one.name == name]
            mean = model.means[k] if model.means else None
            yield _Factor(model, name, two_pass[k] if two_pass else None, three_pass, mean)


def _is_clear(t: float | None) -> bool:
    return t is not None and abs(t) > _CLEAR
