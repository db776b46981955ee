"""The factor tables as flat frames, with numbers in full."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields

import pandas as pd

from sdfbench.results.factors import FactorPair, FactorTables, Premium, ThreePass

_MODEL = ("mean_absolute_alpha", "grs", "p_grs", "squared_sharpe", "squared_sharpe_adjusted")
_PASS = ("r2", "r2_se", "p_spec")
_NOT_FLOATS = {"model", "rival", "status", "message", "flags", "traded", "n_factors", "method"}
_NOT_FLOATS |= {"asset", "factor", "name", "weighting", "weak", "own", "components"}


def summary(result: FactorTables) -> pd.DataFrame:
    rows = (
        [
            *(m.model, m.status, len(m.factors), m.traded, *(getattr(m, key) for key in _MODEL)),
            *(getattr(fit, key, None) for fit in (m.ols, m.gls) for key in _PASS),
            *(m.p_rank, " ".join(m.flags), m.message),
        ]
        for m in result.models
    )
    passes = [f"{key}_{weighting}" for weighting in ("ols", "gls") for key in _PASS]
    first = ["model", "status", "n_factors", "traded"]
    return _frame(rows, [*first, *_MODEL, *passes, "p_rank", "flags", "message"])


def alphas(result: FactorTables) -> pd.DataFrame:
    rows = (
        [m.model, asset, found.alpha, found.t]
        for m in result.models
        for asset, found in (m.alphas or {}).items()
    )
    return _frame(rows, ["model", "asset", "alpha", "t"])


def betas(result: FactorTables) -> pd.DataFrame:
    rows = (
        [m.model, asset, factor, found.beta, found.t]
        for m in result.models
        for asset, by_factor in (m.betas or {}).items()
        for factor, found in by_factor.items()
    )
    return _frame(rows, ["model", "asset", "factor", "beta", "t"])


def premia(result: FactorTables) -> pd.DataFrame:
    rows = (
        [m.model, weighting, *astuple(premium)]
        for m in result.models
        for weighting, fit in (("ols", m.ols), ("gls", m.gls))
        for premium in (fit.premia if fit else ())
    )
    return _frame(rows, ["model", "weighting", *(field.name for field in fields(Premium))])


def three_pass(result: FactorTables) -> pd.DataFrame:
    rows = ([m.model, *astuple(premium)] for m in result.models for premium in m.three_pass or ())
    return _frame(rows, ["model", *(field.name for field in fields(ThreePass))])


def spanning(result: FactorTables) -> pd.DataFrame:
    rows = (
        [m.model, found.factor, found.own, found.alpha, found.t, found.r2]
        for m in result.models
        for found in m.spanning or ()
    )
    return _frame(rows, ["model", "factor", "own", "alpha", "t", "r2"])


def pairwise(result: FactorTables) -> pd.DataFrame:
    keys = [field.name for field in fields(FactorPair) if field.name not in ("models", "reasons")]
    rows = ([*pair.models, *(getattr(pair, key) for key in keys)] for pair in result.pairs)
    return _frame(rows, ["model", "rival", *keys])


def _frame(rows: Iterable[Sequence[object]], columns: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=columns)
    return frame.astype({name: float for name in columns if name not in _NOT_FLOATS})
