"""The affine model's recursions against simulation, and its wealth against its strips."""

from dataclasses import replace

import numpy as np
import pytest

import sdfbench
from sdfbench import Sample
from sdfbench.scoring.point_estimate import estimate
from sdfbench_models.affine import AffineModel, wealth
from sdfbench_models.affine import pricing as p
from sdfbench_models.affine.risk_prices import EQUITY_SHOCKS, projected
from sdfbench_models.economies import AffineEconomy
from sdfbench_models.factors import Constant
from tests.exhibits import exhibits_of

ECONOMY = AffineEconomy()
MODEL = ECONOMY.model
STATE = 2 * MODEL.root @ np.linspace(-1, 1, 10)
CONSUMPTION = MODEL.growth_of(p.CONSUMPTION)


@pytest.fixture(scope="module")
def simulation():
    return ECONOMY.simulate(400, np.random.default_rng(0))


@pytest.mark.slow
def test_strips_match_monte_carlo_prices():
    # Stocks' prices of risk only add noise to a simulation of bonds, so they are scaled down.
    model = replace(MODEL, l0=MODEL.l0 / 2, l1=MODEL.l1 * (np.arange(10) < 4)[:, None])
    flows = [model.nominal_bond, model.real_bond, CONSUMPTION, model.dividends]
    rng, paths = np.random.default_rng(0), 400_000
    z, logs = np.tile(STATE, (paths, 1)), np.zeros((len(flows), paths))
    for _ in range(8):
        shocks, prices = rng.standard_normal((paths, 10)), model.l0 + z @ model.l1.T
        following = z @ model.psi.T + shocks @ model.root.T
        real = (following + model.means)[:, p.INFLATION] - (z + model.means)[:, p.SHORT]
        real -= (prices * (prices / 2 + shocks)).sum(axis=1)
        logs += [real + flow.mean + following @ flow.later + z @ flow.now for flow in flows]
        z = following
    for flow, payoffs in zip(flows, np.exp(logs), strict=True):
        price = np.exp(-8 * model.yields(flow, (8,), STATE[None]).item())
        assert price == pytest.approx(payoffs.mean(), abs=3.5 * payoffs.std() / paths**0.5)


@pytest.mark.slow
def test_long_yields_match_a_risk_neutral_simulation():
    rng, paths = np.random.default_rng(0), 40_000
    z, discount = np.tile(STATE, (paths, 1)), np.zeros(paths)
    for _ in range(80):
        discount += z[:, p.SHORT] + MODEL.means[p.SHORT]
        shocks = rng.standard_normal((paths, 10)) - MODEL.l0 - z @ MODEL.l1.T
        z = z @ MODEL.psi.T + shocks @ MODEL.root.T
    simulated = -np.log(np.exp(-discount).mean()) / 80
    assert MODEL.yields(MODEL.nominal_bond, (80,), STATE[None]) == pytest.approx(
        simulated, abs=1e-4
    )


def test_the_log_linear_ratio_agrees_with_the_sum_of_strips(simulation):
    states = AffineModel().estimate(Sample(simulation.panel))[1].states
    ratio = wealth.log_linear_ratio(MODEL, CONSUMPTION)
    assert ratio.at(states) == pytest.approx(
        wealth.sum_of_strips(MODEL, CONSUMPTION, states), abs=0.01
    )
    assert sum(wealth.variance_shares(MODEL, ratio, states)) == pytest.approx(100)
    # The error is of second order in the state's spread and in its risk-neutral drift.
    calm = replace(MODEL, root=MODEL.root / 10, l1=10 * MODEL.l1)
    assert largest_gap(calm, states / 10) < largest_gap(MODEL, states) / 50


def test_calm_states_leave_a_gap_while_the_risk_neutral_drift_stays(simulation):
    """Strips are priced along the risk-neutral path, which leaves the mean however calm the state.

    So with that drift held, the log-linear ratio's error has a floor, measured at 0.0029.
    """
    states = AffineModel().estimate(Sample(simulation.panel))[1].states
    calm = replace(MODEL, root=MODEL.root / 10, l0=10 * MODEL.l0, l1=10 * MODEL.l1)
    at_the_mean = largest_gap(calm, 0 * states[:1])
    assert largest_gap(calm, states / 10) == pytest.approx(0.0029, abs=0.0002)
    assert at_the_mean == pytest.approx(largest_gap(calm, states / 10), rel=0.1)


def largest_gap(model, states):
    linear = wealth.log_linear_ratio(model, CONSUMPTION).at(states)
    return np.abs(linear - wealth.sum_of_strips(model, CONSUMPTION, states)).max()


def test_infinite_wealth_is_refused():
    cheap = replace(MODEL, l0=MODEL.l0 - 5 * p.SELECT[p.CONSUMPTION])
    explosive = replace(MODEL, l1=MODEL.l1 - 50 * np.outer(p.SELECT[p.SHORT], p.SELECT[p.SHORT]))
    for model, cause in ((cheap, "growth outruns discounting"), (explosive, "strips explode")):
        with pytest.raises(wealth.InfiniteWealth, match=f"wealth is infinite.*{cause}"):
            wealth.log_linear_ratio(model, CONSUMPTION)


def test_the_real_sdf_at_the_true_parameters_is_the_economys(simulation):
    sample = Sample(simulation.panel)
    builder, _ = AffineModel().estimate(sample)
    sdf = projected(MODEL).real_sdf(builder.levels(sample) - MODEL.means)
    np.testing.assert_allclose(sdf, simulation.sdf)


def test_the_projected_sdf_prices_the_traded_assets_and_is_calmer():
    model, paths = projected(MODEL), 400_000
    shocks = np.random.default_rng(0).standard_normal((paths, 10))
    following = STATE @ MODEL.psi.T + shocks @ MODEL.root.T
    pairs = np.stack([np.tile(STATE, (paths, 1)), following], axis=1).reshape(-1, 10)
    sdf, levels = model.real_sdf(pairs)[::2], following + MODEL.means
    bond = 20 * MODEL.yields(MODEL.nominal_bond, (20,), STATE[None])
    bond = bond - 19 * MODEL.yields(MODEL.nominal_bond, (19,), following) - levels[:, [p.INFLATION]]
    priced = sdf[:, None] * np.exp(np.hstack([bond, levels[:, EQUITY_SHOCKS]]))
    # Dividing by the SDF's own sampling error leaves a check far tighter than the premia.
    bill = sdf * np.exp(STATE[p.SHORT] + MODEL.means[p.SHORT] - levels[:, p.INFLATION])
    assert priced.mean(axis=0) / bill.mean() == pytest.approx(1, abs=5e-4)
    assert bill.mean() == pytest.approx(1, abs=4 * bill.std() / paths**0.5)
    assert sdf.std() < MODEL.real_sdf(pairs)[::2].std()


def test_each_option_changes_the_sdf_and_the_charge_counts_the_stocks_prices(simulation):
    sample = Sample(simulation.panel)
    plain, constant = (AffineModel(prices=kind).fit(sample) for kind in ("varying", "constant"))
    assert (plain.first_stage_charge, constant.first_stage_charge) == (21, 3)
    assert not AffineModel(prices="constant").estimate(sample)[1].model.l1.any()
    spread = AffineModel(slope_shock="spread").fit(sample)
    assert plain.params["price_of_slope"] == 0 == spread.params["price_of_cp_factor"]
    for other in (constant, spread, AffineModel(projected=False).fit(sample)):
        assert not np.allclose(other.sdf(sample), plain.sdf(sample), rtol=0.01)


def test_check_values_on_the_default_window(quarterly_full):
    sample = Sample(quarterly_full, "six-bill", "1953Q1", "2019Q4")
    row, constant = (estimate(AffineModel(prices=k), sample).row for k in ("varying", "constant"))
    assert (row.hj, np.mean(row.sdf), constant.hj) == pytest.approx((0.29, 0.998, 0.348), abs=0.002)
    assert row.diagnostics["mean_log_wealth_ratio"] == pytest.approx(5.905, abs=0.01)
    assert row.diagnostics["yield_error_basis_points"] == pytest.approx(40, abs=1)


@pytest.mark.parametrize("end", ["1980Q1", *(f"{year}Q4" for year in range(1975, 2020, 4))])
def test_it_beats_a_constant_whatever_the_window(quarterly_full, end):
    """The VAR is explosive up to 1979Q4 and 1980Q1."""
    sample = Sample(quarterly_full, "six-bill", end=end)
    row = estimate(AffineModel(), sample).row
    assert row.hj < estimate(Constant(), sample).row.hj
    assert np.mean(row.sdf) == pytest.approx(1, abs=0.06)


def test_constant_prices_on_an_explosive_var_say_what_went_wrong(quarterly_full):
    fit = AffineModel(prices="constant").fit(Sample(quarterly_full, end="1980Q1"))
    for text in ("no yield at infinite maturity", "misses the observed yields", "is infinite"):
        assert text in " ".join(fit.warnings)


def test_gaps_weights_and_the_anchor(simulation):
    sample, frame = Sample(simulation.panel), simulation.panel.to_frame()
    frame.iloc[100:200, frame.columns.get_loc("yield_20y")] = np.nan
    model = AffineModel(anchored=False)
    plain = model.fit(sample).params
    assert model.fit(Sample(replace(simulation.panel, frame=frame))).params == pytest.approx(
        plain, abs=0.02
    )
    assert model.fit(sample.reweighted(np.ones(400))).params == plain
    assert model.fit(sample.reweighted(np.arange(400) % 3)).params != plain
    assert AffineModel().fit(sample).params != plain


def test_fit_on_the_papers_window(quarterly_full):
    sample = Sample(quarterly_full, end="2006Q4")
    (moments, strips, *_, yields), _ = exhibits_of(AffineModel(), sample, draws=6)
    assert "missing at 2 dates" in " ".join(estimate(AffineModel(), sample).row.warnings)
    assert all(row[2] > 0 for row in moments.rows)
    assert strips.rows[0][1] < 0.2
    assert max(row[1] for row in yields.rows) < 100


def test_later_data_leave_the_sdf_alone(quarterly_full):
    frame = quarterly_full.to_frame()
    frame.loc["2000Q1":] *= 1.004
    sample, changed = (
        Sample(panel) for panel in (quarterly_full, replace(quarterly_full, frame=frame))
    )
    fit = estimate(AffineModel(), sample.head(160)).fit
    np.testing.assert_allclose(fit.sdf(changed)[:188], fit.sdf(sample)[:188], rtol=1e-9)
    assert (fit.sdf(changed)[188:] != fit.sdf(sample)[188:]).all()


@pytest.mark.slow
def test_the_command_carries_its_bootstrap_to_the_report(quarterly_full):
    report = sdfbench.fit("affine", quarterly_full, end="2006Q4", draws=6)
    assert "missing at 2 dates" in " ".join(report.warnings)
    assert all(row[2] > 0 for row in report.to_dict()["tables"][0]["rows"])
