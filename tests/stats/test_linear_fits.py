import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from statsmodels.sandbox.regression.gmm import GMM

from sdfbench import Sample
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.resampling import Bootstrap
from sdfbench_models.consumption import Ccapm, Crra, ScaledCcapm
from sdfbench_models.factors import Capm, FamaFrench3
from tests.markets import factor_market, plain_hj, problem, whitened_excess, with_constant


class PricingMoments(GMM):
    def momcond(self, params):
        return (self.exog @ params)[:, None] * self.instrument - 1


@pytest.mark.parametrize("model", [Capm(), FamaFrench3(), Ccapm()], ids=repr)
def test_coefficients_agree_with_statsmodels_gmm(quarterly, model):
    sample = Sample(quarterly)
    design, returns = model.design(sample)[1], sample.returns
    size = np.sqrt(np.mean(design**2, axis=0))
    gmm = PricingMoments(np.zeros(len(design)), design / size, returns, k_moms=10)
    weight = np.linalg.inv(returns.T @ returns / len(returns))
    outside = gmm.fitgmm(np.zeros(len(size)), weight, "bfgs", {"disp": 0, "gtol": 1e-9}) / size
    assert list(model.fit(sample).params.values()) == pytest.approx(outside, rel=1e-4)


def test_batched_draws_are_fits_on_the_repeated_rows(quarterly):
    sample = Sample(quarterly)
    design = FamaFrench3().design(sample)[1]
    weights = Bootstrap(4, seed=0).weights(len(sample))
    batch = linear_coefficients(problem(sample.whitened, weights), design)
    for counts, ours in zip(weights.astype(int), batch, strict=True):
        x, r = np.repeat(design, counts, axis=0), np.repeat(sample.returns, counts, axis=0)
        d, weight = r.T @ x / len(r), np.linalg.inv(r.T @ r / len(r))
        assert ours == pytest.approx(np.linalg.solve(d.T @ weight @ d, d.T @ weight.sum(axis=1)))


def test_batched_placebos_are_fits_on_the_rotated_returns(quarterly):
    sample, shifts = Sample(quarterly, conditional=True), np.array([8, 100])
    batch = Capm().fit(sample).refit(Criterion.rotated(sample.whitened, shifts))
    for shift, sdf in zip(shifts, batch, strict=True):
        rotated = sample.rotated(shift)
        assert rotated.returns[shift] == pytest.approx(sample.returns[0])
        assert sdf == pytest.approx(Capm().fit(rotated).sdf(rotated))


@pytest.mark.parametrize("model", [Ccapm, ScaledCcapm])
def test_the_nonnegative_fit_solves_the_quadratic_programme(quarterly, model):
    sample = Sample(quarterly)
    design = model().design(sample)[1]
    design = design / np.sqrt(np.mean(design**2, axis=0))
    weights = np.vstack([np.ones(len(sample)), Bootstrap(3, seed=1).weights(len(sample))])
    ours = model(nonnegative=True).fit(sample).refit(problem(sample.whitened, weights))
    for w, sdf in zip(weights, ours, strict=True):
        weighted = sample.returns.T * w / len(w)
        root = np.linalg.inv(np.linalg.cholesky(weighted @ sample.returns))
        b = cp.Variable(design.shape[1])
        cost = cp.Minimize(cp.norm(root @ weighted @ design @ b - root.sum(axis=1)))
        best = cp.Problem(cost, [design[w > 0] @ b >= 0]).solve(cp.CLARABEL)
        assert plain_hj(sdf, sample.returns, weights=w) == pytest.approx(best, abs=1e-6)
        assert sdf[w > 0].min() > -1e-9
    free = model().fit(sample).sdf(sample)
    assert plain_hj(ours[0], sample.returns) > plain_hj(free, sample.returns) + 0.01


def test_excess_returns_give_kan_and_robottis_coefficients():
    returns, factors, _ = factor_market(np.random.default_rng(0), 200)
    excess = returns - 1 / 0.99
    criterion = problem(whitened_excess(excess), unit_mean=True)
    ours = linear_coefficients(criterion, with_constant(factors))[0]
    covariance = np.cov(excess.T, factors.T, ddof=0)
    c, weight = covariance[:8, 8:], np.linalg.inv(covariance[:8, :8])
    slopes = np.linalg.solve(c.T @ weight @ c, c.T @ weight @ excess.mean(axis=0))
    assert ours == pytest.approx([1 + slopes @ factors.mean(axis=0), *-slopes])


def test_crra_finds_the_minimum_of_a_plain_search(quarterly):
    sample = Sample(quarterly)

    def profile(risk_aversion):
        path = sample["consumption_growth"] ** -risk_aversion
        return minimize_scalar(lambda discount: plain_hj(discount * path, sample.returns)).fun

    outside = minimize_scalar(profile, bounds=(0, 150), options={"xatol": 1e-6})
    fit = Crra().fit(sample)
    assert fit.params["risk_aversion"] == pytest.approx(outside.x, abs=0.01)
    assert plain_hj(fit.sdf(sample), sample.returns) == pytest.approx(outside.fun, abs=1e-8)
    assert any("above one" in warning for warning in fit.warnings)
