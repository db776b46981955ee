"""Measure how often some candidate passes `sdfbench screen` at 5%, where the truth is known.

Run it as `python -m tests.stats.screen_error_rates [SEARCHES]`. Each search tries 200 candidates
beside ff5, on 645 months that are drawn with replacement from the monthly track. A candidate's
own shocks are Student's t with 4 degrees of freedom, and 30% of their variance is shared.
"""

import sys
from functools import cache

import numpy as np
from scipy.signal import lfilter
from tabulate import tabulate

import sdfbench
from sdfbench.stats.factors.screening import (
    alphas,
    coefficients,
    correct,
    rank_p_values,
)
from sdfbench.stats.payoffs import whiten
from sdfbench.stats.resampling import Bootstrap
from tests.markets import fitted
from tests.standings import MODELS, section_of

LEVEL, CANDIDATES, DRAWS = 0.05, 200, 1000
DEGREES, SHARED, BURN_IN = 4, 0.3, 100


@cache
def track():
    """Return the track's gross returns, ff5's regressors, and its most mispriced portfolio."""
    sample = section_of("monthly", sdfbench.load_dataset("us-monthly")).sample
    design = MODELS["ff5"].design(sample)[1]
    return sample.payoffs, design, fitted(sample.whitened, design[:, 1:]).pricing.correction


def shocks(rng, n_obs, memory=0.0, crashes=False):
    """Return (T, 200) shocks with a mean of zero, and a variance of one unless they crash.

    With `crashes` they are skewed to the left, and share a volatility that persists.
    """
    size = (n_obs + BURN_IN, CANDIDATES + 1)
    draws = rng.standard_t(DEGREES, size) * np.sqrt(1 - 2 / DEGREES)
    if crashes:
        log_volatility = lfilter([0.4 * np.sqrt(1 - 0.9**2)], [1, -0.9], rng.normal(size=size[0]))
        draws = (4 - rng.gamma(4, size=size)) / 2 * np.exp(log_volatility)[:, None]
    mixed = np.sqrt(SHARED) * draws[:, :1] + np.sqrt(1 - SHARED) * draws[:, 1:]
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], mixed, axis=0)[BURN_IN:]


def traded(rng, rows, appraisal=0.0, **process):
    """Each loads on the base. The first has an alpha of `appraisal` yearly volatilities."""
    own = shocks(rng, len(rows), **process)
    own[:, 0] += appraisal / np.sqrt(12)
    loadings = rng.normal(0, 0.3, (5, CANDIDATES))
    return track()[1][rows, 1:] @ loadings + own * rng.uniform(0.01, 0.05, CANDIDATES)


def not_traded(rng, rows, seen=0.0, priced=0.0, **process):
    """The assets explain a share `seen` of each one's variance, by a portfolio that ff5 prices.

    They explain a share `priced` of the first, by the portfolio that it misprices most.
    """
    returns, _, mispriced = track()
    portfolios = whiten(returns, np.ones((1, returns.shape[1]))).payoffs
    portfolios = portfolios @ rng.standard_normal((returns.shape[1], CANDIDATES))
    portfolios -= np.outer(mispriced, mispriced @ portfolios / (mispriced @ mispriced))
    shares = np.full(CANDIDATES, seen)
    if priced:
        portfolios[:, 0], shares[0] = mispriced, priced
    spanned = (portfolios / portfolios.std(axis=0))[rows]
    return 1 + np.sqrt(shares) * spanned + np.sqrt(1 - shares) * shocks(rng, len(rows), **process)


USELESS = {
    "traded": (traded, {}),
    "traded, autocorrelation 0.2": (traded, {"memory": 0.2}),
    "traded, autocorrelation 0.5": (traded, {"memory": 0.5}),
    "traded, with crashes": (traded, {"crashes": True}),
    "not traded, noise": (not_traded, {}),
    "not traded, noise with autocorrelation 0.9": (not_traded, {"memory": 0.9}),
    "not traded, R² 0.5 on the assets": (not_traded, {"seen": 0.5}),
}
ONE_TRUE = {
    **{f"traded, appraisal ratio {a}": (traded, {"appraisal": a}) for a in (0.4, 0.6, 0.8)},
    **{f"not traded, R² {r} on the assets": (not_traded, {"priced": r}) for r in (0.1, 0.3)},
}


def rates(kind, design_of_case, searches):
    """Return how often the first passes, some other passes, and White's and Hansen's reject."""
    rng, (returns, regressors, _) = np.random.default_rng(26), track()
    n_obs, outcomes = len(returns), []
    for search in range(searches):
        rows = rng.integers(n_obs, size=n_obs)
        design, payoffs = regressors[rows], whiten(returns[rows], np.ones((1, returns.shape[1])))
        values = kind(rng, rows, **design_of_case)
        ours, others = (values, values[:, :0]) if kind is traded else (values[:, :0], values)
        result = correct(
            alphas(ours, design),
            coefficients(others, design, payoffs, unit_mean=False),
            rank_p_values(others, design, payoffs),
            Bootstrap(DRAWS, search),
        )
        passes = result.p_adjusted <= LEVEL
        rejects = (result.p_white <= LEVEL, result.p_hansen <= LEVEL)
        strictly = result.p_strict <= LEVEL
        outcomes.append(
            [passes[0], strictly[0], passes[1:].any(), passes.any(), strictly.any(), *rejects]
        )
    names = ["first", "first, strictly", "other", "any", "any, strictly", "White", "Hansen"]
    return dict(zip(names, np.mean(outcomes, axis=0).tolist(), strict=True))


if __name__ == "__main__":
    searches = int(sys.argv[1]) if sys.argv[1:] else 500
    print(f"Percent of {searches} searches.")
    for title, cases, columns in (
        ("all useless", USELESS, ["any", "any, strictly", "White", "Hansen"]),
        ("the first is true", ONE_TRUE, ["first", "first, strictly", "other", "White", "Hansen"]),
    ):
        measured = {name: rates(*case, searches) for name, case in cases.items()}
        rows = [[name, *(100 * one[key] for key in columns)] for name, one in measured.items()]
        print(f"\n{tabulate(rows, [title, *columns], 'github', floatfmt='.1f')}", flush=True)
