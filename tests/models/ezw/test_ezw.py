"""The EZW estimator against the paper's equations, and its first-step trap."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import Sample
from sdfbench.modelling import OnBound
from sdfbench.scoring import fit_row
from sdfbench.scoring.point_estimate import estimate
from sdfbench_models.ezw import EpsteinZinWeil, diagnosis
from sdfbench_models.ezw.cycles import Cycles
from sdfbench_models.ezw.preferences import Preferences
from sdfbench_models.ezw.wealth import Wealth
from tests.derivatives import jacobian
from tests.exhibits import exhibits_of

POINT = np.array([0.003, 0.002, 0.3, -0.2, 0.1, 0.9, 0.5, 0.2, 1.1, 0.4])


@pytest.fixture(scope="module")
def step(quarterly):
    sample = Sample(quarterly)
    return EpsteinZinWeil().design(sample).first_step(sample)


@pytest.mark.parametrize("rho", [0.5, 1.0, 2.0])
def test_the_sdf_is_the_papers_equation_8(step, rho):
    beta, theta = 0.99, 30.0
    path = step.sieve.path(POINT, Preferences(beta, theta, rho), step.log_growth)
    v, g = np.exp(path.log_value), np.exp(step.log_growth)
    a = 1 - rho
    k = ((v[:-1] ** a - (1 - beta)) / beta) ** (1 / a) if a else v[:-1] ** (1 / beta)
    np.testing.assert_allclose(path.sdf, beta * g**-rho * (v[1:] * g / k) ** (rho - theta))
    if a:
        wealth = Wealth.implied(Preferences(beta, theta, rho), path.log_value, step.log_growth)
        by_wealth = (beta * g**-rho) ** ((1 - theta) / a) * wealth.returns ** ((rho - theta) / a)
        np.testing.assert_allclose(path.sdf, by_wealth)


def test_the_recursion_follows_the_plotted_law(step):
    preferences = Preferences(0.99, 30, 0.5)
    x = step.sieve.path(POINT, preferences, step.log_growth).log_value - preferences.log_level(
        0.003
    )
    following = [step.sieve.law(POINT, x[t : t + 1], g)[0] for t, g in enumerate(step.log_growth)]
    np.testing.assert_allclose(x[1:], following, atol=1e-12)


@pytest.mark.parametrize("rho", [0.5, 1.0, 2.0])
def test_the_jacobian_matches_numerical_derivatives(step, rho):
    preferences = Preferences(0.99, 40, rho)
    numerical = jacobian(lambda x: step.moments(x, preferences)[0], POINT, 1e-7)
    np.testing.assert_allclose(step.moments(POINT, preferences)[1], numerical, atol=1e-6)


def test_risk_aversion_equal_to_rho_is_crra(quarterly):
    sample = Sample(quarterly)
    fit = EpsteinZinWeil(discount=0.99, risk_aversion=3, rho=3).fit(sample)
    np.testing.assert_allclose(fit.sdf(sample), 0.99 * sample["consumption_growth"] ** -3)


def test_the_estimate_is_continuous_through_rho_of_one(quarterly):
    sample = Sample(quarterly)
    below, at, above = (
        EpsteinZinWeil(discount=0.99, risk_aversion=40, rho=rho).fit(sample).sdf(sample)
        for rho in (1 - 1e-7, 1, 1 + 1e-7)
    )
    np.testing.assert_allclose([below, above], [at, at], rtol=1e-4)


def minima(sample, **options):
    """Return the criterion, HJ and the SDF's s.d. at the end of 100 searches, the best first."""
    step = EpsteinZinWeil(**options).design(sample).first_step(sample)
    at = Preferences(0.99, 57.5, 0.6)
    found = step.solve(at, step.draw_starts(at, 100, np.random.default_rng(0)))
    order = [i for i in found.criteria.argsort() if found.finished[i]]
    sdfs = [step.sdf(found.points[i], at) for i in order]
    distances = np.array([sdfbench.hj_distance(sdf, sample.returns) for sdf in sdfs])
    return found.criteria[order], distances, np.std(sdfs, axis=1)


def test_without_the_guard_the_best_first_step_cancels_consumption(quarterly):
    sample = Sample(quarterly)
    _, distances, spreads = minima(sample, monotone=False)
    assert spreads[0] < 0.15
    assert distances.min() < distances[0] - 0.02
    _, guarded, spreads = minima(sample)
    assert spreads.min() > 0.25
    assert np.ptp(guarded) < min(0.05, np.ptp(distances) / 2)


@pytest.mark.parametrize("monotone", [False, True])
def test_only_the_unguarded_row_is_kept_out_of_the_ranking(quarterly, monotone):
    model = EpsteinZinWeil(monotone=monotone, discount=0.99, risk_aversion=30, rho=1, starts=2)
    assert ("do-not-rank" in fit_row(model, Sample(quarterly)).flags) != monotone


def test_the_size_of_the_trap_on_the_embedded_data(quarterly):
    """Poorer minima of the first step have lower distances, by a measured 0.023 at most.

    The wider range of 0.38 to 0.62 takes in higher risk aversions than the one held here.
    """
    _, distances, _ = minima(Sample(quarterly), monotone=False)
    assert distances[0] - distances.min() == pytest.approx(0.023, abs=0.005)
    assert np.ptp(distances) == pytest.approx(0.076, abs=0.02)


def test_the_trap_on_the_papers_data(quarterly_full):
    sample = Sample(quarterly_full, "six-bill", "1952Q3", "2005Q1")
    criteria, distances, _ = minima(sample, monotone=False, scaling="cay_lettau")
    assert criteria[0] == pytest.approx(0.005, abs=0.001)
    assert distances[0] == pytest.approx(0.49, abs=0.02)


def test_each_option_changes_the_answer(quarterly):
    sample = Sample(quarterly, end="1990Q4")
    fixed = {"discount": 0.99, "rho": 0.5}
    plain = estimate(EpsteinZinWeil(**fixed), sample).row
    changes = {"weighting": "identity", "rho": 1, "discount": 0.98, "risk_aversion": 7}
    changes |= {
        "sieve_size": 4,
        "monotone": False,
        "instrument_lag": 1,
        "scaling": "default_premium",
    }
    for name, value in (changes | {"instruments": "fourier"}).items():
        assert estimate(EpsteinZinWeil(**fixed | {name: value}), sample).row.hj != plain.hj, name
    assert (plain.n_params, plain.n_params_total) == (1, 11)
    few = estimate(EpsteinZinWeil(**fixed, starts=2), sample).row
    assert few.diagnostics["starts_agreeing"] < plain.diagnostics["starts_agreeing"]


def test_the_row_warns_of_bounds_and_weak_identification(quarterly):
    warnings = " ".join(estimate(EpsteinZinWeil(), Sample(quarterly)).row.warnings)
    assert "rho is on its upper bound" in warnings
    assert "discount from 0.98 to 0.999; rho from 0.25 to 2" in warnings


def test_the_variance_of_wealth_is_split_whole():
    """With independent growth and ratio, returns must account for all of it."""
    rng = np.random.default_rng(0)
    wealth = Wealth(5 + 0.02 * rng.standard_normal(50_001), rng.normal(0.005, 0.002, 50_000))
    assert wealth.variance_shares(21) == pytest.approx((100, 0), abs=2)
    assert wealth.forecasts(4)[0].slopes[0] == pytest.approx(-1, abs=0.03)


def test_fit_shows_the_papers_tables_and_figures(quarterly):
    tables, charts = exhibits_of(EpsteinZinWeil(rho=0.5, discount=0.99), Sample(quarterly), draws=4)
    intervals, *others = tables
    assert [row[2] is None for row in intervals.rows] == [True, False, True]
    assert "4 circular-block draws" in intervals.note
    assert all(table.rows for table in others)
    assert (len(others), len(charts)) == (5, 9)


def test_the_first_step_can_be_made_to_price_the_bill(quarterly):
    sample = Sample(quarterly)
    weighted = sample.reweighted(1 + np.arange(len(sample)) % 3)
    free, held = (
        EpsteinZinWeil(discount=0.99, rho=0.5, price_bill=flag).fit(weighted)
        for flag in (False, True)
    )
    prices = [np.mean(weighted.weights * f.sdf(sample) * sample["tbill"]) for f in (free, held)]
    assert prices[0] < 0.95
    assert prices[1] == pytest.approx(1, abs=2e-4)
    assert "price_bill=true prevents that" in " ".join(free.warnings)


def test_one_step_picks_the_preferences_with_the_least_criterion(quarterly):
    sample, fixed = Sample(quarterly, end="1990Q4"), {"discount": 0.99, "rho": 0.5}
    fit = EpsteinZinWeil(**fixed, weighting="smd").fit(sample)
    others = [EpsteinZinWeil(**fixed, risk_aversion=value).fit(sample) for value in (2.5, 10, 60)]
    least = min(other.diagnostics["smd_criterion"] for other in others)
    assert fit.diagnostics["smd_criterion"] <= least * (1 + 1e-3)
    assert (fit.n_params, fit.n_first_stage, fit.first_stage_charge) == (0, 11, 1)
    np.testing.assert_allclose(fit.refit(sample.rotated(9).criterion)[0], fit.sdf(sample))


def test_coefficients_on_their_bounds_are_named_and_flagged(quarterly):
    found = EpsteinZinWeil(discount=0.99, risk_aversion=40, rho=0.5).estimate(Sample(quarterly))

    def flagged(point):
        best = replace(found.profile.best, point=point)
        moved = replace(found, profile=replace(found.profile, nodes=[best], best=best))
        return [text for text in diagnosis.warnings(moved) if isinstance(text, OnBound)]

    assert flagged(POINT) == []
    [text] = flagged(np.array([0.003, 0.002, 0.99, -0.2, 0, 0, 0.5, 0.2, 1.1, 0.4]))
    assert "3 of its 10 coefficients: persistence at 0.99; response to growth at 0 (2" in text


def test_the_cycles_statistics_match_pandas(quarterly):
    sample = Sample(quarterly)
    found = EpsteinZinWeil(discount=0.99, risk_aversion=40, rho=0.5).estimate(sample)
    cycles = Cycles.of(found, found.log_growth)
    sdf = pd.Series(found.profile.best.sdf).rolling(5)
    excess = pd.Series(sample["market"] - sample["tbill"])
    premium = (-100 * sdf.cov(excess, ddof=0) / sdf.mean()).dropna()
    np.testing.assert_allclose(cycles.series["risk premium"], premium, atol=1e-9)
    term = (-sdf.corr(excess) / sdf.mean()).dropna()
    np.testing.assert_allclose(cycles.series["correlation term"], term, atol=1e-9)
    growth = pd.Series(found.log_growth).rolling(5).mean()
    assert cycles.correlations["SDF"] == pytest.approx(sdf.mean().corr(growth))


def test_beginning_of_quarter_timing_on_the_papers_window(quarterly_full):
    sample = Sample(quarterly_full, "six-bill", "1952Q3", "2005Q1")
    row = estimate(EpsteinZinWeil(scaling="cay_lettau", timing="beginning"), sample).row
    assert row.hj == pytest.approx(0.295, abs=0.002)
