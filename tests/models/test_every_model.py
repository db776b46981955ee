"""Properties that hold for each built-in model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdfbench import EstimationError, Sample
from sdfbench.model.checks import CHECKS
from sdfbench.scoring.point_estimate import estimate
from sdfbench_models import sdfbench_models

# The affine model needs yields, and has tests of its own.
MODELS = [model() for model in sdfbench_models() if model.name != "affine"]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
# Where a test fits a model many times, the sieve of Epstein-Zin-Weil has one discount factor.
QUICK = [m.with_options(discount=0.99) if m.name == "ezw-smd" else m for m in MODELS]
each_quick_model = pytest.mark.parametrize("model", QUICK, ids=lambda model: model.name)
NONLINEAR = [model for model in MODELS if not hasattr(model, "build_factors")]
each_nonlinear_model = pytest.mark.parametrize("model", NONLINEAR, ids=lambda model: model.name)


@pytest.fixture(scope="module")
def panel(quarterly):
    """The embedded data, with stand-ins for the factors and periods that they lack."""
    names = ["rmw", "cma", "q_me", "q_ia", "q_roe", "q_eg", "liquidity", "intermediary_capital"]
    names += ["mgmt", "perf", "pead", "fin", "hml_devil", "bond_market"]
    stand_ins = {
        name: quarterly.frame.mom.shift(lag + 1, fill_value=0.0) for lag, name in enumerate(names)
    }
    return replace(quarterly, frame=quarterly.frame.assign(**stand_ins))


@each_quick_model
@settings(max_examples=3)
@given(st.integers(1953, 1975), st.sampled_from(["size-value", "momentum"]), st.booleans())
def test_unit_weights_give_back_the_point_estimate(model, panel, year, assets, conditional):
    sample = Sample(panel, assets, f"{year}Q1", f"{year + 35}Q4", conditional=conditional)
    fit = model.fit(sample)
    drawn = sample.reweighted(np.ones(len(sample)))
    np.testing.assert_allclose(model.fit(drawn).sdf(drawn), fit.sdf(sample), atol=1e-9)
    np.testing.assert_allclose(fit.refit(drawn.criterion)[0], fit.sdf(sample), atol=1e-5)


@each_model
def test_later_data_leave_the_sdf_alone(model, panel):
    frame = panel.to_frame()
    frame.loc["1990Q1":] *= 1.004
    sample, changed = (Sample(p, end="1999Q4") for p in (panel, replace(panel, frame=frame)))
    fit = model.fit(sample.head(120))
    kept = slice(-40 - model.lead)
    np.testing.assert_allclose(fit.sdf(changed)[kept], fit.sdf(sample)[kept], rtol=1e-12)
    assert model.name == "constant" or (fit.sdf(changed) != fit.sdf(sample)).any()


@each_quick_model
def test_it_keeps_the_contract_but_for_a_declared_lead(model, panel):
    notes = [check(model, replace(panel, end="1989Q4")) for check in CHECKS.values()]
    assert any(notes) == (model.name == "ultimate-consumption")


@pytest.mark.slow
@each_nonlinear_model
@pytest.mark.parametrize("dataset", ["quarterly", "quarterly_full"])
def test_five_seeds_agree(model, dataset, request):
    sample = Sample(request.getfixturevalue(dataset))
    assert np.ptp([estimate(model, sample.for_model(seed)).row.hj for seed in range(5)]) < 0.005


@each_nonlinear_model
def test_a_sample_through_2020_is_finite_or_fails_clearly(model, quarterly_full):
    try:
        outcome = estimate(model, Sample(quarterly_full, end="2021Q2")).row
    except EstimationError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert "outliers" in outcome
    else:
        assert np.isfinite([outcome.hj, *outcome.sdf]).all()


@pytest.mark.parametrize(
    "model", [m for m in MODELS if "consumption" in m.declared_options()], ids=lambda m: m.name
)
def test_another_consumption_column_changes_the_sdf(model, quarterly):
    growth = quarterly.frame.consumption_growth
    sample = Sample(
        replace(
            quarterly, frame=quarterly.frame.assign(other=growth * np.exp(quarterly.frame.smb / 30))
        ),
        end="1985Q4",
    )
    other = model.with_options(consumption="other")
    assert estimate(other, sample).row.hj != pytest.approx(estimate(model, sample).row.hj)
