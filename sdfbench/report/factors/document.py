"""The document of `sdfbench factors`: the answer first, then the tables and the figures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sdfbench.errors import listed
from sdfbench.exhibits import Chart
from sdfbench.report import charts
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Details, Heading, Paragraph
from sdfbench.report.factors import premia, tables
from sdfbench.report.widgets import Verdict
from sdfbench.results.factors import SIGNIFICANCE, FactorModel, FactorTables
from sdfbench.results.verdict import named

_WITHHELD = {"alphas": "alphas", "grs": "GRS test", "squared_sharpe": "Sharpe ratio"}
_WITHHELD |= {"ols": "OLS premia", "gls": "GLS premia", "three_pass": "three-pass premia"}
# The advice on so many weak factors opens the document, and any more follows their table.
_ADVICE_FIRST = 4


def title(result: FactorTables) -> str:
    assets = [] if result.assets == "supplied" else [result.assets]
    if result.conditional:
        assets.append("conditional")
    return ", ".join([result.dataset, *assets, f"{result.start} to {result.end}"])


def warnings(result: FactorTables) -> list[str]:
    return [*result.warnings, *(f"{m.model}: {text}" for m in result.models for text in m.warnings)]


def document(result: FactorTables) -> list[Block]:
    models, period = result.scored(), tables.PERIOD[result.frequency]
    kind = "excess returns" if result.excess else "returns"
    heading = Heading(title(result))
    scope = f"The {kind} of {len(result.asset_names)} assets over {result.n_obs} {period}s."
    if not models:
        return [heading, Paragraph(scope), Bullets(_left_out(result))]
    advice = premia.which_to_believe(result)
    regressions = [table for model in models for table in tables.regressions(result, model)]
    blocks: list[Block] = [
        heading,
        Verdict(" ".join(filter(None, verdict(result)))),
        Bullets(advice[:_ADVICE_FIRST]),
        Paragraph(f"{scope} {result.window_note}".strip()),
        tables.summary(result),
        Bullets(_left_out(result)),
        *tables.premia(result, "ols"),
        *tables.premia(result, "gls"),
        *premia.table(result),
        Bullets(advice[_ADVICE_FIRST:]),
        *tables.pairs(result),
        *tables.spanning(result),
        *(regressions if len(models) == 1 else tables.alphas(result)),
        *([Details("Each model's alphas and betas", regressions)] if len(models) > 1 else []),
        *(chart for model in models for chart in _fitted_returns(result, model)),
    ]
    return describe(blocks, model=[model.model for model in models], sample=title(result))


def verdict(result: FactorTables) -> list[str]:
    """Say which model leads on each measure and whom it beats, and what is rejected or priced."""
    models = result.scored()
    sharpe = {m.model: m.squared_sharpe_adjusted for m in models if m.traded}
    # A weak factor raises R² by fitting noise, so its model is not named as the best.
    r2 = {m.model: m.gls.r2 for m in models if m.gls and "weak-factor" not in m.flags}
    aside = "Weak factors aside, " if any(m.gls and m.model not in r2 for m in models) else ""
    return [
        _fit(models[0]) if len(models) == 1 else "",
        _leader(result, sharpe, "adjusted squared Sharpe ratio", "sharpe_gap", "p_sharpe"),
        (said := _leader(result, r2, "GLS R²", "r2_gap_gls", "p_r2_gls")) and aside + said,
        _rejected([m for m in models if m.p_grs is not None]),
        premia.priced(result),
    ]


def _fit(model: FactorModel) -> str:
    if model.ols is None:
        return f"{model.model} has no second pass on these assets."
    text = f"The betas of {model.model} fit mean returns with an R² of {model.ols.r2:.2f}"
    if "weak-factor" in model.flags:
        text += ", though a weak factor may inflate that"
    return f"{text}."


def _leader(
    result: FactorTables, scores: Mapping[str, float | None], measure: str, gap: str, p_value: str
) -> str:
    if len(scores) < 2:
        return ""
    best = max(scores, key=lambda name: scores[name] or 0)
    beaten: list[str] = []
    close: list[str] = []
    for pair in result.pairs:
        if best in pair.models and set(pair.models) <= set(scores):
            first = pair.models[0] == best
            ahead = getattr(pair, gap) * (1 if first else -1) > 0
            clear = ahead and getattr(pair, p_value) <= SIGNIFICANCE
            (beaten if clear else close).append(pair.models[first])
    if len(beaten) > 2 and not close:
        return f"{best} has the highest {measure}; at {SIGNIFICANCE:.0%} it beats every rival."
    said = [f"beats {named(beaten)}"] if beaten else []
    said += [f"cannot be told from {named(close)}"] if close else []
    return f"{best} has the highest {measure}; at {SIGNIFICANCE:.0%} it {' but '.join(said)}."


def _rejected(tested: Sequence[FactorModel]) -> str:
    passed = [m.model for m in tested if (m.p_grs or 0) > SIGNIFICANCE]
    failed = [m.model for m in tested if m.model not in passed]
    if len(failed) > 3 and not passed:
        return f"GRS rejects all {len(failed)} models that it tests."
    said = [f"rejects {named(failed)}"] if failed else []
    said += [f"does not reject {named(passed)}"] if passed else []
    return f"GRS {' but '.join(said)}." if said else ""


def _left_out(result: FactorTables) -> list[str]:
    """Say why each model or figure is missing, giving a shared reason once."""
    names = defaultdict(list)
    for model in result.models:
        if model.status != "ok":
            names[model.status.replace("-", " "), model.message].append(model.model)
        for reason in dict.fromkeys(model.reasons.values()):
            *rest, last = (text for k, text in _WITHHELD.items() if model.reasons.get(k) == reason)
            what = f"no {', '.join(rest)} or {last}" if rest else f"no {last}"
            names[what, reason].append(model.model)
    return [f"{listed(models)}: {what}. {why}" for (what, why), models in names.items()]


def _fitted_returns(result: FactorTables, model: FactorModel) -> Iterator[Chart]:
    if model.ols is None:
        return
    fitted, actual = 100 * np.array([model.ols.predicted_returns, result.mean_returns])
    traces, named_points = charts.against_the_diagonal(fitted, actual, result.asset_names)
    kind = "excess return" if result.excess else "return"
    units = f"mean {kind}, % a {tables.PERIOD[result.frequency]}"
    note = "The fit is the OLS second pass. An exact one would put every asset on the dashed line."
    yield Chart(
        f"Mean returns fitted by {model.model}",
        f"Fitted {units}",
        f"Actual {units}",
        traces,
        f"{note} {named_points}".strip(),
        model=model.model,
    )
