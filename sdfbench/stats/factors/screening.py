"""Test many candidate factors, each beside one base model, and correct for the search."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.factor_tests import bartlett_test
from sdfbench.stats.factors.means import normal_p_value
from sdfbench.stats.influence import Derivatives, Pricing
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.payoffs import Whitened
from sdfbench.stats.reality import p_value
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.sharpe import holm
from sdfbench.stats.variance import default_lags, long_run_variances

_LEAST_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Effects:
    """What each of K candidates adds to the base.

    Attributes:
        estimates: Alphas, or coefficients in the SDF, (K,).
        influence: Their influence functions, (T, K).
        to_alpha: Turns each estimate into an alpha for a unit of the candidate's volatility, (K,),
            so that they compare whatever the candidates' units.
    """

    estimates: Array
    influence: Array
    to_alpha: Array

    @cached_property
    def errors(self) -> Array:
        return np.asarray(np.sqrt(long_run_variances(self.influence) / len(self.influence)))

    @property
    def t(self) -> Array:
        return self.estimates / self.errors

    @property
    def p(self) -> Array:
        return np.array(list(map(normal_p_value, self.estimates, self.errors)))


def alphas(candidates: Array, design: Array) -> Effects:
    """Regress (T, K) traded candidates on the (T, k) `design`: a constant and traded factors.

    A candidate adds to the factors if its intercept is not zero (Barillas and Shanken 2017). With
    e its residual, the influence function is e_t [E[xx']⁻¹ x_t]₁.
    """
    loadings = np.linalg.pinv(design)
    slopes = loadings @ candidates
    influence = (candidates - design @ slopes) * (len(design) * loadings[0][:, None])
    return Effects(slopes[0], influence, 1 / candidates.std(axis=0))


def coefficients(candidates: Array, design: Array, payoffs: Whitened, unit_mean: bool) -> Effects:
    """Fit m = b'x + c f for each column f of the (T, K) `candidates`, and return the c.

    The errors are Kan and Robotti's (2009), which allow for a wrong model. With H as there,
    -c / H_cc is the base's pricing error on the portfolio that mimics f.
    """
    criterion = Criterion.weighted(payoffs, np.ones((1, len(design))), unit_mean)[0]
    estimates, to_alpha = np.empty((2, candidates.shape[1]))
    influence = np.empty(candidates.shape)
    for j, factor in enumerate(candidates.T):
        wider = np.column_stack([design, factor - factor.mean()])
        b = linear_coefficients(criterion, wider)[0]
        pricing = Pricing(wider @ b, payoffs, unit_mean)
        h, inverse = pricing.parameter_influence(Derivatives((), wider))
        estimates[j], influence[:, j], to_alpha[j] = b[-1], h[:, -1], 1 / inverse[-1, -1]
    return Effects(estimates, influence, to_alpha / candidates.std(axis=0))


def rank_p_values(candidates: Array, design: Array, payoffs: Whitened) -> Array:
    """Test, for each candidate, that the payoffs see nothing of it beyond the `design`.

    This is `rank_test` of the design with each candidate in turn, done for all at once.
    """
    (n_obs, n_terms), n_payoffs = design.shape, payoffs.payoffs.shape[1]
    basis = np.linalg.qr(design)[0]
    own = candidates - basis @ (basis.T @ candidates)
    own /= np.linalg.norm(own, axis=0).clip(min=np.finfo(np.float64).tiny)
    loadings = np.empty((own.shape[1], n_payoffs, n_terms + 1))
    loadings[:, :, :-1], loadings[:, :, -1] = payoffs.payoffs.T @ basis, own.T @ payoffs.payoffs
    smallest = np.linalg.svd(loadings / np.sqrt(n_obs), compute_uv=False)[:, -1]
    return np.array([bartlett_test(s, n_obs, n_payoffs, n_terms + 1).p_value for s in smallest])


def step_down(statistics: Array, draws: Array) -> Array:
    """Return Romano and Wolf's (2005) adjusted p-values, for K statistics and (B, K) null draws.

    Each statistic faces the draws' maximum over itself and all smaller ones, and no p-value is
    below that of a larger statistic.
    """
    order = np.argsort(statistics)
    maxima = np.maximum.accumulate(draws[:, order], axis=1)
    p_values = (1 + np.count_nonzero(maxima >= statistics[order], axis=0)) / (1 + len(draws))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[::-1])[::-1]
    return adjusted


@dataclass(frozen=True, eq=False)
class Corrected:
    """A search's p-values. The arrays hold the traded candidates, and then the others.

    Attributes:
        p_adjusted: The chance that any useless one has a value below a level is about that level.
        p_strict: No smaller than those. They allow for more serial correlation in traded ones.
        p_white, p_hansen: Of the null that no candidate adds anything. White's (2000) statistic is
            the largest alpha for a unit of volatility, and Hansen's (2005) the largest |t|.
    """

    p_adjusted: Array
    p_strict: Array
    p_white: float
    p_hansen: float


def correct(traded: Effects, others: Effects, p_rank: Array, bootstrap: Bootstrap) -> Corrected:
    """Correct for a search among both kinds of candidate, of which one may be empty.

    Traded ones go through the step-down on |t|. Any other must pass the rank test, whose p-values
    are `p_rank`, and then the t-test, each with Holm's correction. A search that has both kinds
    splits the level by their numbers, and gives each a quarter of it or more.
    """
    kinds = [kind for kind in (traded, others) if len(kind.estimates)]
    drawn_t, drawn_alphas = zip(*(_draw(kind, bootstrap) for kind in kinds), strict=True)
    adjusted = strict = np.maximum(holm(p_rank), holm(others.p))
    if len(traded.estimates):
        usual = step_down(np.abs(traded.t), drawn_t[0])
        adjusted = np.append(usual, adjusted)
        strict = np.append(np.maximum(usual, _strict_step_down(traded, bootstrap)), strict)
    if len(kinds) > 1:
        share = np.clip(len(traded.estimates) / len(adjusted), _LEAST_SHARE, 1 - _LEAST_SHARE)
        shares = np.where(np.arange(len(adjusted)) < len(traded.estimates), share, 1 - share)
        adjusted, strict = np.minimum(adjusted / shares, 1), np.minimum(strict / shares, 1)
    largest_t = max(np.abs(kind.t).max() for kind in kinds)
    largest_alpha = max(np.abs(kind.estimates * kind.to_alpha).max() for kind in kinds)
    return Corrected(
        p_adjusted=adjusted,
        p_strict=strict,
        p_white=p_value(np.max(drawn_alphas, axis=0), largest_alpha),
        p_hansen=p_value(np.max([t.max(axis=1) for t in drawn_t], axis=0), largest_t),
    )


def _draw(effects: Effects, bootstrap: Bootstrap) -> tuple[Array, Array]:
    """Return each draw's |t|, (B, K), and its largest alpha for a unit of volatility, (B,).

    A draw is studentised anew: the sample's error is scaled by the draw's own volatility. With the
    sample's error held, a useless candidate passes about twice as often as it should.
    """
    centred = effects.influence - effects.influence.mean(axis=0)
    means = np.abs(bootstrap.means(centred))
    variances = (bootstrap.means(centred**2) - means**2) / centred.var(axis=0)
    t = means / (effects.errors * np.sqrt(variances.clip(min=np.finfo(np.float64).eps)))
    return t, (means * np.abs(effects.to_alpha)).max(axis=1)


def _strict_step_down(effects: Effects, bootstrap: Bootstrap) -> Array:
    """Use blocks of twice the Newey-West lags or more, and take each draw's error from them."""
    n_obs = len(effects.influence)
    length = max(bootstrap.length(n_obs), 2 * default_lags(n_obs))
    longer = Bootstrap(bootstrap.draws, bootstrap.seed, "circular", length)
    means, errors = longer.means_and_errors(effects.influence)
    return step_down(np.abs(effects.t), np.abs(means) / errors)
