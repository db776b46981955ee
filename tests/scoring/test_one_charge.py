"""On a board, one SDF gets one charge however it is typed."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from sdfbench import FirstStage, Fit, LinearModel, Model, ParametricModel, Sample
from sdfbench.modelling import fit_parametric
from sdfbench.scoring.row import score_model
from sdfbench.scoring.settings import Settings
from sdfbench_models.consumption import Crra
from sdfbench_models.factors import Carhart
from tests.boards import board_of
from tests.codings import CARHARTS, FOUR, SIX, TANGENCIES, GeneralCarhart, least_distance, stacked
from tests.markets import excess_sample


@pytest.fixture(scope="module")
def sample(quarterly):
    return Sample(quarterly, start="1963Q3")


def row_of(model, sample, draws=0):
    return score_model(model, sample, Settings(draws=draws), in_sample_only=True)[0].row


def test_a_wrapper_has_every_figure_of_the_model_that_it_wraps(sample):
    board = board_of(sample, [Carhart(), CARHARTS[0]])
    wrapped = replace(board["wrapped-carhart"], model="carhart", family=Carhart.family)
    for key, value in vars(board["carhart"]).items():
        if isinstance(value, float):
            assert getattr(wrapped, key) == pytest.approx(value), key
    assert (wrapped.n_params_charged, wrapped.beaten_by) == (5, [])


@pytest.mark.parametrize("declared", [None, 0, 2, 5])
def test_a_linear_sdf_in_a_general_model_pays_for_its_coefficients(sample, declared):
    model = type("Mine", (GeneralCarhart,), {"declared": declared})()
    assert row_of(model, sample).n_params_charged == 5


def test_so_does_one_on_excess_returns(quarterly):
    class Undeclared(Model):
        name = "undeclared"

        def fit(self, sample):
            return Fit(sdf=Carhart().fit(sample).sdf, n_params=0)

    excess = excess_sample(quarterly)
    charges = [row_of(model, excess).n_params_charged for model in (Carhart(), Undeclared())]
    assert charges == [4, 4]


@pytest.mark.parametrize(
    "models",
    [TANGENCIES[::2], pytest.param(TANGENCIES[:2], marks=pytest.mark.slow)],
    ids=["general", "parametric"],
)
def test_a_first_stage_that_is_fitted_to_returns_is_measured_in_every_class(sample, models):
    linear, other = (row_of(model, sample) for model in models)
    assert linear.n_params_charged == other.n_params_charged > 4
    assert linear.hj_interval == pytest.approx(other.hj_interval, abs=1e-4)


def test_a_first_stage_that_sees_no_return_is_free_in_every_class(sample):
    def shortfall(self, data):
        return np.minimum(data["consumption_growth"] - self.mean, 0)

    class Linear(LinearModel):
        name = "linear"
        mean = FirstStage(lambda self, s: np.average(s["consumption_growth"], weights=s.weights))

        def build_factors(self, data):
            return {"shortfall": shortfall(self, data)}

    class Parametric(ParametricModel):
        name, mean, scale = "parametric", Linear.mean, "level"
        parameters = dict.fromkeys(("level", "slope"), (-1000, 1000))

        def sdf(self, params, data):
            return params["level"] * (1 + params["slope"] * shortfall(self, data))

    linear, parametric = row_of(Linear(), sample), row_of(Parametric(), sample)
    assert linear.n_params_charged == parametric.n_params_charged == 2
    assert linear.hj_penalised == pytest.approx(parametric.hj_penalised)


def test_a_first_stage_that_reads_the_payoffs_is_measured(sample):
    class Mimicking(LinearModel):
        name = "mimicking"

        @FirstStage
        def slope(self, sample):
            return np.average(sample.returns[:, 2] - sample.returns[:, 0], weights=sample.weights)

        def build_factors(self, data):
            return {"both": data["mkt_rf"] + 100 * self.slope * data["hml"]}

    assert score_model(Mimicking(), sample, Settings(draws=0), in_sample_only=True)[0].measured


def test_a_choice_among_factors_is_not_taken_for_one_linear_model(sample):
    class Choice(Model):
        name = "choice"

        def fit(self, sample):
            def fitted(name):
                def design(data):
                    return np.column_stack([np.ones(len(data)), stacked(data, [name])])

                b = least_distance(sample, design(sample))
                return Fit(sdf=lambda data: design(data) @ b, n_params=2)

            fits = [fitted(name) for name in SIX]
            distance = sample.criterion.squared_distance
            return min(fits, key=lambda fit: distance(fit.sdf(sample)[None])[0])

    assert row_of(Choice(), sample).n_params_charged > 2


def test_power_utility_with_an_optimiser_of_its_own_pays_for_two_parameters(sample):
    class Own(Model):
        name = "own"

        def fit(self, sample):
            def best(aversion):
                path = sample["consumption_growth"][:, None] ** -aversion
                return path @ least_distance(sample, path)

            def distance(point):
                return sample.criterion.squared_distance(best(point[0])[None])[0]

            aversion = minimize(distance, [50], bounds=[(0, 150)], tol=1e-9).x[0]
            level = best(aversion)[0] * sample["consumption_growth"][0] ** aversion
            return Fit(sdf=lambda data: level * data["consumption_growth"] ** -aversion, n_params=2)

    assert row_of(Own(), sample).n_params_charged == row_of(Crra(), sample).n_params_charged == 2


def test_any_sdf_that_the_frameworks_search_fits_pays_for_its_parameters(sample):
    def sdf(params, data):
        return params["level"] * (2 - np.tanh(params["slope"] * stacked(data, FOUR).sum(axis=1)))

    class Delegating(Model):
        name = "delegating"

        def fit(self, sample):
            return fit_parametric(sample, sdf, {"level": (0, 9), "slope": (0, 90)}, "level")

    score = score_model(Delegating(), sample, Settings(draws=0), in_sample_only=True)[0]
    assert (score.row.n_params_charged, score.measured) == (2, False)
