"""The tables of `sdfbench factors`. Alphas and premia are shown in percent a period."""

from collections.abc import Iterator, Sequence

from sdfbench.exhibits import Cell, Table
from sdfbench.report.cells import MISSING, bracketed, fixed, probability, show
from sdfbench.results.factors import (
    NEARLY_NESTED,
    Alpha,
    FactorModel,
    FactorTables,
    SecondPass,
    Spanning,
)
from sdfbench.results.verdict import named

PERIOD = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
PERIOD |= {"annual": "year"}
# More models or factors than this side by side would not fit a terminal or a page.
_MOST_ABREAST = 5
_WEAK = "†"
_NESTED = {"nested": "yes", NEARLY_NESTED: "nearly", "non-nested": "no", "identical": "same"}


def summary(result: FactorTables) -> Table:
    rows: list[list[Cell]] = [
        [
            _marked(m),
            len(m.factors),
            _percent(result, m.mean_absolute_alpha),
            fixed(m.grs, 2),
            probability(m.p_grs),
            fixed(m.squared_sharpe, _sharpe_digits(result)),
            fixed(m.squared_sharpe_adjusted, _sharpe_digits(result)),
            *(cell for fit in (m.ols, m.gls) for cell in _r_squared(fit)),
        ]
        for m in result.scored()
    ]
    columns = [
        "model",
        "K",
        "mean |α|",
        "GRS",
        "p",
        "Sh²",
        "adj.",
        "OLS R²",
        "s.e.",
        "GLS R²",
        "s.e.",
    ]
    units = (
        f"Alphas are in {_units(result)}, and Sh² is the factors' squared Sharpe ratio over a "
        f"{PERIOD[result.frequency]}."
    )
    note = (
        "K factors. GRS tests that all alphas are zero, and adj. removes the bias of Sh². R² is of "
        "mean returns on betas, "
    )
    note += "with a zero-beta rate." if result.zero_beta else "around zero, with no intercept."
    return Table("Factor models", columns, rows, note + _weak_key(result), units=units)


def premia(result: FactorTables, weighting: str) -> list[Table]:
    rows: list[list[Cell]] = []
    for model in result.scored():
        fit: SecondPass | None = getattr(model, weighting)
        for p in fit.premia if fit else ():
            premium = premium_text(result, model, p.estimate)
            ratios = map(bracketed, (p.t_fama_macbeth, p.t_shanken, p.t_robust))
            rows.append([model.model, p.name + (_WEAK if p.weak else ""), premium, *ratios])
    units = premium_units(result)
    note = (
        "Shanken's t-ratios allow for estimated betas. The robust ones, of Kan, Robotti and "
        f"Shanken (2013), also allow the model to be false, and use {errors(result.lags)}."
    )
    columns = ["model", "factor", "premium", "t, Fama-MacBeth", "t, Shanken", "t, robust"]
    title = f"Risk premia by {weighting.upper()}"
    return [Table(title, columns, rows, note + _weak_key(result), units=units)] if rows else []


def premium_text(result: FactorTables, model: FactorModel, estimate: float) -> str:
    """A factor that is not a return may be in any units, however small."""
    tiny = not model.traded and abs(estimate) < 0.0005
    return show(100 * estimate, 4) if tiny else _percent(result, estimate)


def premium_units(result: FactorTables) -> str:
    return (
        f"Premia are in {_units(result)}; for a factor that is not a return, 100 times its own "
        "units."
    )


def pairs(result: FactorTables) -> list[Table]:
    digits, names = _sharpe_digits(result), {m.model: _marked(m) for m in result.models}
    rows = [
        [
            *(names[name] for name in pair.models),
            _NESTED.get(pair.method),
            fixed(pair.sharpe_gap, digits),
            bracketed(pair.sharpe_gap_se, digits),
            probability(pair.p_sharpe),
            *(fixed(pair.r2_gap_ols, 2), probability(pair.p_r2_ols)),
            *(fixed(pair.r2_gap_gls, 2), probability(pair.p_r2_gls)),
        ]
        for pair in result.pairs
    ]
    columns = [
        "model",
        "rival",
        "nested",
        "Sh² gap",
        "s.e.",
        "p",
        "OLS gap",
        "p",
        "GLS gap",
        "p",
    ]
    note = (
        "The model's adjusted squared Sharpe ratio, OLS R² and GLS R², less its rival's. P-values "
        "are of the null of no gap, after Barillas, Kan, Robotti and Shanken (2020) and Kan, "
        "Robotti and Shanken (2013). They are not corrected for the number of pairs."
    )
    if any(pair.method == NEARLY_NESTED for pair in result.pairs):
        note += (
            " Nearly: the larger model repeats the smaller one's factors but for small differences,"
            " such as rounding, and is tested against its own copy of them."
        )
    units = f"Squared Sharpe ratios are over a {PERIOD[result.frequency]}."
    table = Table("Pairwise tests", columns, rows, note + _weak_key(result), units=units)
    return [table] if rows else []


def alphas(result: FactorTables) -> Iterator[Table]:
    models = [model for model in result.scored() if model.alphas]
    note = f"They are the intercepts of excess returns on the factors. {_ratios(result)}"
    cells = {m.model: list((m.alphas or {}).values()) for m in models}
    return _abreast(result, "Alphas", "asset", result.asset_names, cells, note)


def spanning(result: FactorTables) -> Iterator[Table]:
    cells = {m.model: m.spanning for m in result.scored() if m.spanning}
    names = [found.factor for found in next(iter(cells.values()), [])]
    note = (
        "Each factor is regressed on each model. Square brackets mark a "
        "model's own factor, which is regressed on its others. A factor without an alpha adds "
        f"nothing to the Sharpe ratio. {_ratios(result)}"
    )
    return _abreast(result, "Spanning regressions", "factor", names, cells, note)


def regressions(result: FactorTables, model: FactorModel) -> Iterator[Table]:
    """Yield one model's time-series regressions, in parts if it has many factors."""
    terms: list[tuple[str, list[tuple[str, float | None]]]] = []
    if model.alphas:
        terms.append(("α", [(_percent(result, a.alpha), a.t) for a in model.alphas.values()]))
    for name in model.factors:
        found = [by_factor[name] for by_factor in (model.betas or {}).values()]
        terms.append((name, [(fixed(one.beta, 2), one.t) for one in found]))
    units = "Betas are per unit of each factor."
    if model.alphas:
        units += f" Alphas are in {_units(result)}."
    for part, suffix in _parts(len(terms)):
        rows = [
            [asset, *(c for i in part for c in _with_ratio(*terms[i][1][row])), fixed(r2, 2)]
            for row, (asset, r2) in enumerate((model.time_series_r2 or {}).items())
        ]
        columns = ["asset", *(heading for i in part for heading in (terms[i][0], "t")), "R²"]
        title = f"Regressions on {model.model}{suffix}"
        yield Table(title, columns, rows, _ratios(result), units=units, model=model.model)


def _abreast(
    result: FactorTables,
    title: str,
    stub: str,
    names: Sequence[str],
    by_model: "dict[str, list[Alpha]] | dict[str, list[Spanning]]",
    note: str,
) -> Iterator[Table]:
    """Yield tables with an alpha and its t-ratio for each model."""

    def cells(found: Alpha | Spanning) -> tuple[str, str]:
        own = isinstance(found, Spanning) and found.own
        return _percent(result, found.alpha), bracketed(found.t, brackets="[]" if own else "()")

    for part, suffix in _parts(len(by_model)):
        models = [list(by_model)[i] for i in part]
        rows = [
            [name, *(cell for model in models for cell in cells(by_model[model][row]))]
            for row, name in enumerate(names)
        ]
        columns = [stub, *(heading for model in models for heading in (model, "t"))]
        units = f"Alphas are in {_units(result)}."
        yield Table(title + suffix, columns, rows, note, units=units, model=named(models))


def _parts(count: int) -> Iterator[tuple[range, str]]:
    """Split `count` columns evenly, and give each part's addition to the title."""
    n_parts = -(-count // _MOST_ABREAST)
    for k in range(n_parts):
        columns = range(-(-count * k // n_parts), -(-count * (k + 1) // n_parts))
        yield columns, f", part {k + 1}" if n_parts > 1 else ""


def _marked(model: FactorModel) -> str:
    return model.model + _WEAK if "weak-factor" in model.flags else model.model


def _with_ratio(estimate: str, t: float | None) -> tuple[str, str]:
    return estimate, bracketed(t)


def _r_squared(fit: SecondPass | None) -> tuple[str, str]:
    return (fixed(fit.r2, 2), bracketed(fit.r2_se)) if fit else (MISSING, MISSING)


def _percent(result: FactorTables, value: float | None) -> str:
    digits = 3 if result.frequency in ("daily", "weekly") else 2
    return fixed(None if value is None else 100 * value, digits)


def _sharpe_digits(result: FactorTables) -> int:
    return 4 if result.frequency in ("daily", "weekly") else 3


def _units(result: FactorTables) -> str:
    return f"percent a {PERIOD[result.frequency]}"


def errors(lags: int) -> str:
    if not lags:
        return "White's errors"
    return f"Newey-West errors with {'1 lag' if lags == 1 else f'{lags} lags'}"


def _ratios(result: FactorTables) -> str:
    return f"The t-ratios use {errors(result.lags)}."


def _weak_key(result: FactorTables) -> str:
    weak = any("weak-factor" in model.flags for model in result.models)
    text = "Weak: a factor's betas fail a rank test at 5%, so the errors are unreliable."
    return f" {_WEAK} {text}" if weak else ""
