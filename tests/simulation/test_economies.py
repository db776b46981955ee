"""Each economy's true SDF prices its assets, and the solved ones give their check values."""

import numpy as np
import pytest

from sdfbench import Sample
from sdfbench.simulation.fitted import FittedEconomy
from sdfbench.stats.variance import long_run_variance
from sdfbench_models import economies, sdfbench_economies
from sdfbench_models.consumption import Crra, ScaledCcapm
from sdfbench_models.economies import brandt
from sdfbench_models.linearisation import constants
from sdfbench_models.papers.brandt_simulation import simulated_shares

RISK, HABIT = economies.LongRunRisk.calibration, economies.CampbellCochrane.calibration


def t_ratios(errors):
    return errors.mean(axis=0) / np.sqrt(np.diag(long_run_variance(errors)) / len(errors))


def assert_priced(simulation, instrument=None):
    sample = Sample(simulation.panel)
    errors = simulation.sdf[:, None] * sample.returns - 1
    spreads = errors[:, :-1] - errors[:, -1:]
    for moments in (errors, spreads):
        assert np.abs(t_ratios(moments)).max() < 3.8
        if instrument:
            z = sample.column(instrument, lag=1)
            assert np.abs(t_ratios(moments * (z - z.mean())[:, None])).max() < 3.8
    assert np.abs(t_ratios(sample.returns[:, :-1] - sample.returns[:, -1:])).max() > 6


@pytest.mark.slow
@pytest.mark.parametrize("economy", sdfbench_economies(), ids=lambda economy: economy.name)
def test_the_true_sdf_prices_the_assets_conditionally(economy):
    assert_priced(economy().simulate(40_000, np.random.default_rng(1)), "state")


@pytest.mark.parametrize("model", [ScaledCcapm(), Crra()], ids=lambda model: model.name)
def test_an_economy_around_a_fitted_sdf_is_priced_by_it(model, quarterly):
    assert_priced(FittedEconomy(model, quarterly).simulate(20_000, np.random.default_rng(1)))


def test_long_run_risk_check_values():
    wealth = RISK.wealth
    assert (wealth.mean, wealth.on_growth) == pytest.approx((5.852, 5.162), abs=0.001)
    assert wealth.on_variance == pytest.approx(-175.10, abs=0.01)


def test_long_run_risks_claims_meet_the_euler_equation_of_the_utility_function():
    """This builds the SDF from the wealth return, apart from the prices of risk."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    eta, e, w, u = np.meshgrid(nodes, nodes, nodes, nodes, indexing="ij")
    mass = np.einsum("a,b,c,d->abcd", *[weights / weights.sum()] * 4)
    x, gap = 0.003, 4e-5
    sd = np.sqrt(RISK.sigma**2 + gap)
    later = RISK.rho_x * x + RISK.phi_e * sd * e, RISK.nu * gap + RISK.sigma_w * w

    def log_return(claim, growth):
        kappa0, kappa1 = constants(claim.mean)
        now, then = (
            claim.mean + claim.on_growth * a + claim.on_variance * b for a, b in ((x, gap), later)
        )
        return kappa0 + growth + then - kappa1 * now

    growth, theta = RISK.mu + x + sd * eta, (1 - RISK.alpha) / (1 - RISK.rho)
    wealth = log_return(RISK.wealth, growth)
    log_sdf = theta * (np.log(RISK.beta) - RISK.rho * growth) + (theta - 1) * wealth
    equity = log_return(RISK.equity, RISK.mu + RISK.leverage * x + RISK.phi_d * sd * u)
    for logs in (wealth, equity, RISK.bill[0] + RISK.rho * x + RISK.bill[1] * gap):
        assert (mass * np.exp(log_sdf + logs)).sum() == pytest.approx(1, abs=1e-9)


def test_the_variance_decomposition_adds_up_to_the_variance():
    x, variance = RISK.states(np.random.default_rng(0).standard_normal((200_000, 3)))
    ratio = RISK.wealth.on_growth * x + RISK.wealth.on_variance * variance
    assert sum(RISK.variance_decomposition()) == pytest.approx(ratio.var(), rel=0.05)


def test_external_habit_check_values_and_steady_state():
    wealth, steady = HABIT.wealth, np.zeros(1)
    assert (wealth.mean, wealth.slope) == pytest.approx((3.858, 0.776), abs=0.001)
    assert wealth.surplus == pytest.approx(0.0474, abs=0.0001)
    expected = -np.log(HABIT.beta) + HABIT.alpha * (HABIT.mu - (1 - HABIT.rho_s) / 2)
    assert HABIT.log_bill(steady)[0] == pytest.approx(expected)


def test_dividend_strips_match_simulated_prices():
    rng, paths = np.random.default_rng(0), 200_000
    s, deflated, total = np.zeros((paths, 1)), 1.0, 0.0
    for _ in range(12):
        eta, own = rng.standard_normal((2, paths, 1))
        s, sdf = HABIT.step(s, eta)
        deflated *= sdf * np.exp(HABIT.mu + HABIT.phi_d * HABIT.sigma * (own + HABIT.chi * eta))
        total += deflated
    by_grid = np.interp(0, HABIT.grid, HABIT.strips(HABIT.phi_d * HABIT.chi, HABIT.phi_d, 12))
    assert by_grid == pytest.approx(total.mean(), abs=3 * total.std() / paths**0.5)


def test_the_value_function_has_the_lognormal_slope():
    economy = economies.EpsteinZin()
    slope = np.gradient(economy.log_values, economy.grid)[120]
    discount = economy.discount * economy.persistence
    assert slope == pytest.approx(discount / (1 - discount), rel=0.01)


def test_the_internal_habits_polynomial_is_as_good_as_its_quadrature():
    economy, recent = (
        economies.InternalHabit(),
        np.random.default_rng(0).normal(0.005, 0.01, (50, 3)),
    )
    assert economy.own_effect(recent) == pytest.approx(economy.own_effect_by_quadrature(recent))


@pytest.mark.slow
def test_brandts_table_1_check_values():
    true = brandt.true_shares(brandt.LOG_STATES)
    assert true == pytest.approx([0.12, 0.27, 0.44, 0.61, 0.76], abs=0.005)
    kernel, regression = simulated_shares(brandt.Brandt(), 600, 1000, np.random.default_rng(0))
    assert kernel.mean(axis=0) == pytest.approx([0.12, 0.26, 0.41, 0.58, 0.74], abs=0.035)
    assert kernel.std(axis=0) == pytest.approx(0.345, abs=0.045)
    assert regression.mean(axis=0) == pytest.approx(true, abs=0.025)
