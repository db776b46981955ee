"""From returns and each model's factors to the figures of `sdfbench factors`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import NotApplicable, listed
from sdfbench.results.factors import (
    NEARLY_NESTED,
    SIGNIFICANCE,
    Alpha,
    Beta,
    FactorModel,
    FactorPair,
    Premium,
    SecondPass,
    Spanning,
)
from sdfbench.stats.factor_tests import grs_test
from sdfbench.stats.factors.nesting import nested_copy
from sdfbench.stats.factors.r_squared import r_squared_error, r_squared_test, specification_p_value
from sdfbench.stats.factors.time_series import (
    Regressions,
    adjusted_squared_sharpe,
    regress_on_factors,
    sharpe_test,
    squared_sharpe,
)
from sdfbench.stats.factors.two_pass import CrossSection, TwoPass, weak_factors

ZERO_BETA = "zero-beta"
_ALPHA_KEYS = ("alphas", "mean_absolute_alpha", "grs", "p_grs")
_SHARPE_KEYS = ("squared_sharpe", "squared_sharpe_adjusted", "spanning")
NO_BILL = (
    "The returns are not in excess of a bill's, and no bill is given. Give excess returns, or an "
    "RF column beside the factors."
)
# Two factors are the same if the sine of their angle is below this.
_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class Returns:
    """Net returns, (T, N). They are in `excess` of the bill's unless there is no bill."""

    names: Sequence[str]
    returns: Array
    excess: bool


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model's record, and its (T, K) factors. If they are not traded, `why_not` says so."""

    record: FactorModel
    factors: Array
    why_not: str = ""


def tabulate(
    assets: Returns, candidates: Sequence[Candidate], lags: int, zero_beta: bool
) -> list[FactorPair]:
    """Fill in each candidate's record, and return the tests of each pair."""
    for candidate in candidates:
        _time_series(assets, candidate, lags)
    _spanning([candidate for candidate in candidates if not candidate.why_not], lags)
    passes = {key: _second_passes(assets, candidates, key, zero_beta) for key in ("ols", "gls")}
    for candidate in candidates:
        fitted = {key: models[candidate] for key, models in passes.items() if candidate in models}
        weak = _weak(assets, candidate, zero_beta) if fitted else []
        for key, model in fitted.items():
            setattr(candidate.record, key, _reported(model, assets, candidate.record, weak, lags))
    return [_pair(a, b, passes, lags) for a, b in combinations(candidates, 2)]


def _time_series(assets: Returns, candidate: Candidate, lags: int) -> None:
    record, factors = candidate.record, candidate.factors
    found = regress_on_factors(assets.returns, factors, lags)
    record.betas = {name: _betas(found, i, record.factors) for i, name in enumerate(assets.names)}
    record.time_series_r2 = dict(zip(assets.names, found.r_squared.tolist(), strict=True))
    record.traded = not candidate.why_not
    if candidate.why_not:
        record.withhold(candidate.why_not, *_ALPHA_KEYS, *_SHARPE_KEYS)
        return
    record.squared_sharpe = squared_sharpe(factors)
    record.squared_sharpe_adjusted = adjusted_squared_sharpe(factors)
    if not assets.excess:
        record.withhold(NO_BILL, *_ALPHA_KEYS)
        return
    record.alphas = {
        name: Alpha(alpha=float(alpha), t=_finite(t))
        for name, alpha, t in zip(
            assets.names, found.coefficients[0], found.t_ratios[0], strict=True
        )
    }
    record.mean_absolute_alpha = float(np.abs(found.coefficients[0]).mean())
    # An asset that is a portfolio of the factors has no alpha to test.
    negligible = np.abs(found.coefficients[0]) < _SAME * assets.returns.std(axis=0)
    spanned = np.isnan(found.t_ratios[0]) & negligible
    try:
        result = grs_test(assets.returns[:, ~spanned], factors)
        record.grs, record.p_grs = result.statistic, result.p_value
        if spanned.any():
            names = listed(compress(assets.names, spanned))
            record.warnings.append(f"The factors span {names}, which GRS therefore leaves out.")
    except NotApplicable as reason:
        record.withhold(str(reason), "grs", "p_grs")


def _spanning(traded: Sequence[Candidate], lags: int) -> None:
    """Regress each distinct factor on each model. Factors are told apart by their values."""
    distinct: dict[str, Array] = {}
    for candidate in traded:
        for name, values in zip(candidate.record.factors, candidate.factors.T, strict=True):
            if not any(_same(values, other) for other in distinct.values()):
                distinct[f"{name} ({candidate.record.model})" if name in distinct else name] = (
                    values
                )
    for candidate in traded:
        record = candidate.record
        record.spanning = []
        for name, values in distinct.items():
            others = [k for k, own in enumerate(candidate.factors.T) if not _same(values, own)]
            found = regress_on_factors(values[:, None], candidate.factors[:, others], lags)
            regression = Spanning(
                factor=name,
                own=len(others) < len(record.factors),
                alpha=float(found.coefficients[0, 0]),
                t=_finite(found.t_ratios[0, 0]),
                r2=float(found.r_squared[0]),
                betas=_betas(found, 0, [record.factors[k] for k in others]),
            )
            record.spanning.append(regression)


def _second_passes(
    assets: Returns, candidates: Sequence[Candidate], key: str, zero_beta: bool
) -> dict[Candidate, TwoPass]:
    models, section = {}, None
    for candidate in candidates:
        try:
            section = section or CrossSection(assets.returns, gls=key == "gls", zero_beta=zero_beta)
            models[candidate] = TwoPass(section, candidate.factors)
        except NotApplicable as reason:
            candidate.record.withhold(str(reason), key)
    return models


def _weak(assets: Returns, candidate: Candidate, zero_beta: bool) -> list[str]:
    record = candidate.record
    record.p_rank, places = weak_factors(assets.returns, candidate.factors, zero_beta, SIGNIFICANCE)
    weak = [record.factors[k] for k in places]
    if weak:
        record.flags.append("weak-factor")
        record.warnings.append(
            f"The betas on {listed(weak)} hardly tell these assets apart (rank test, p = "
            f"{record.p_rank:.2f}), so the premia and R² are unreliable."
        )
    return weak


def _reported(
    model: TwoPass, assets: Returns, record: FactorModel, weak: Sequence[str], lags: int
) -> SecondPass:
    found = model.premia(lags)
    first = len(found.estimates) - len(record.factors)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = found.estimates / np.array([found.fama_macbeth, found.shanken, found.robust])
    premia = [
        Premium(
            name=name,
            estimate=float(found.estimates[i]),
            t_fama_macbeth=_finite(ratios[0, i]),
            t_shanken=_finite(ratios[1, i]),
            t_robust=_finite(ratios[2, i]),
            weak=i >= first and name in weak,
        )
        for i, name in enumerate(([ZERO_BETA] if first else []) + record.factors)
    ]
    # The zero-beta rate, plus the covariance with 1 - y.
    predicted = found.estimates[:first].sum() + (1 - model.sdf) @ assets.returns / len(model.sdf)
    return SecondPass(
        r2=model.r_squared,
        r2_se=r_squared_error(model, lags),
        p_spec=specification_p_value(model, lags),
        premia=premia,
        predicted_returns=predicted.tolist(),
    )


def _pair(
    a: Candidate, b: Candidate, passes: dict[str, dict[Candidate, TwoPass]], lags: int
) -> FactorPair:
    """The gaps are between the models as given, even where the tests use a `nested_copy`."""
    pair = FactorPair(models=(a.record.model, b.record.model))
    traded = not (a.why_not or b.why_not)
    small, large = sorted((a, b), key=lambda candidate: candidate.factors.shape[1])
    copy = nested_copy(small.factors, large.factors, traded=traded)
    for key, models in passes.items():
        if a in models and b in models:
            rival = models[small] if copy is None else TwoPass(models[small].assets, copy)
            test = r_squared_test(rival, models[large], lags)
            pair.method = test.method if copy is None else NEARLY_NESTED
            gap = 0.0 if test.method == "identical" else models[a].r_squared - models[b].r_squared
            setattr(pair, f"r2_gap_{key}", gap)
            setattr(pair, f"p_r2_{key}", test.p_value)
            setattr(pair, f"p_r2_{key}_normal", test.p_normal)
        else:
            pair.reasons[f"p_r2_{key}"] = f"One of the models has no {key.upper()} R²."
    if not traded:
        pair.reasons["p_sharpe"] = "It needs two models whose factors are traded."
        return pair
    sharpe = sharpe_test(a.factors, b.factors, lags)
    pair.method, pair.sharpe_gap = sharpe.method, sharpe.gap
    if copy is not None:
        pair.method, sharpe = NEARLY_NESTED, sharpe_test(copy, large.factors, lags)
    pair.sharpe_gap_se, pair.p_sharpe = sharpe.error, sharpe.p_value
    if sharpe.error is None:
        pair.reasons["sharpe_gap_se"] = "Between nested models the gap is not normal."
    return pair


def _betas(found: Regressions, series: int, names: Sequence[str]) -> dict[str, Beta]:
    return {
        name: Beta(beta=float(found.coefficients[k, series]), t=_finite(found.t_ratios[k, series]))
        for k, name in enumerate(names, 1)
    }


def _same(a: Array, b: Array) -> bool:
    return bool(np.linalg.norm(a - b * (a @ b) / (b @ b)) < _SAME * np.linalg.norm(a))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
