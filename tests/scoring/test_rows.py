"""What a row says of a model, and what a board says of its rows."""

from dataclasses import replace

import numpy as np
import pytest

from sdfbench import Fit, Model, Sample
from sdfbench.results.boards import Row
from sdfbench.scoring.out_of_sample import first_held_out, out_of_sample_sdf
from sdfbench.scoring.row import score_model
from sdfbench.scoring.settings import Settings
from sdfbench_models.consumption import Ccapm, Crra, ScaledCcapm
from sdfbench_models.factors import Capm, Constant, FamaFrench3
from tests.boards import board_of, by_name
from tests.markets import excess_sample, factor_market, panel_of, plain_hj


class MinimumVariance(Model):
    """Prices the test assets exactly, in sample."""

    name = "minimum-variance"

    def fit(self, sample):
        weighted = sample.payoffs.T * sample.weights
        b = np.linalg.solve(weighted @ sample.payoffs, sample.weights @ sample.prices)
        return Fit(sdf=lambda data: data.payoffs @ b, n_params=len(b))


def renamed(model, name, **attributes):
    return type("Renamed", (model,), {"name": name, **attributes})()


def test_every_missing_statistic_has_a_reason(quarterly):
    keys = [name for name in vars(Row(model="", status="ok")) if name.startswith(("hj", "p_"))]
    keys.remove("hj_held_out")  # It needs the whole dataset, and is added to a finished board.
    for models, draws in (([MinimumVariance(), Constant()], 19), ([Capm()], 19), ([Crra()], 0)):
        for row in board_of(Sample(quarterly, end="1957Q4"), models, draws=draws).rows:
            missing = {key for key in [*keys, "in_confidence_set"] if getattr(row, key) is None}
            assert missing
            assert missing <= row.reasons.keys()


def test_duplicate_models_share_a_rank_and_the_confidence_set(quarterly):
    board = board_of(Sample(quarterly), [FamaFrench3(), renamed(FamaFrench3, "twin"), Constant()])
    assert [(row.rank, row.in_confidence_set) for row in board.rows[:2]] == [(1, True)] * 2
    assert board.verdict[0].startswith("ff3 and twin are best")


def test_a_rounded_copy_of_a_models_factors_still_nests_it(quarterly):
    frame = quarterly.frame.assign(rounded=quarterly.frame.mkt_rf.round(3))
    models = [Capm(), FamaFrench3(), renamed(Capm, "file", factors=["rounded", "smb", "hml"])]
    board = board_of(Sample(replace(quarterly, frame=frame)), models, draws=0)
    exact, rounded = (pair for pair in board.pairwise if "capm" in pair.models)
    assert exact.method == rounded.method == "nested"
    assert rounded.p_value == pytest.approx(exact.p_value, rel=0.1)


def test_each_measure_ranks_by_its_own_column(quarterly):
    models = [Ccapm(), ScaledCcapm(), Capm(), Constant()]
    sample = Sample(quarterly, start="1975Q1")
    keys = {"hj": "hj", "hj-plus": "hj_plus", "aic": "hj_aic", "out-of-sample": "hj_out_of_sample"}
    keys["penalised"] = "hj_penalised"
    for measure, key in keys.items():
        values = [getattr(row, key) for row in board_of(sample, models, measure, draws=0).rows]
        assert values == sorted(values)


def test_the_out_of_sample_distance_is_that_of_refits_every_five_years(quarterly):
    sample = Sample(quarterly)
    x, returns = np.column_stack([np.ones(257), sample["mkt_rf"]]), sample.returns
    pieces = []
    for cut in range(128, 257, 20):
        slopes, weight = (
            returns[:cut].T @ x[:cut] / cut,
            np.linalg.inv(returns[:cut].T @ returns[:cut]),
        )
        b = np.linalg.solve(slopes.T @ weight @ slopes, slopes.T @ weight.sum(axis=1))
        pieces.append(x[cut : cut + 20] @ b)
    [row] = board_of(sample, [Capm()], draws=0).rows
    assert row.hj_out_of_sample == pytest.approx(plain_hj(np.concatenate(pieces), returns[128:]))


def test_later_data_leave_earlier_out_of_sample_values_alone(quarterly):
    frame = quarterly.to_frame()
    frame.loc["2000Q1":] *= 1.01
    before, after = (
        out_of_sample_sdf(ScaledCcapm(), Sample(panel, conditional=True), lambda: None)
        for panel in (quarterly, replace(quarterly, frame=frame))
    )
    same = list(Sample(quarterly).periods.astype(str)).index("2000Q1") - first_held_out(
        Sample(quarterly)
    )
    np.testing.assert_array_equal(before[:same], after[:same])
    assert (before[same:] != after[same:]).all()


def test_full_refit_re_estimates_the_first_stage(quarterly):
    class TwoStage(Model):
        name = "two-stage"

        def fit(self, sample):
            slope = 100 * np.average(sample["mkt_rf"], weights=sample.weights)
            path = 1 - slope * (sample["mkt_rf"] - 0.02)
            return Fit(
                sdf=lambda data: 1 - slope * (data["mkt_rf"] - 0.02),
                n_params=0,
                n_first_stage=1,
                refit=lambda criterion: np.tile(path, (len(criterion), 1)),
            )

    held, full = (
        by_name(board_of(Sample(quarterly), [TwoStage(), Constant()], full_refit=flag))
        for flag in (False, True)
    )
    assert held["constant"].p_white != full["constant"].p_white
    assert "bootstrap tests" in held["two-stage"].caveats[-1]
    assert "bootstrap tests" not in full["two-stage"].caveats[-1]


@pytest.mark.parametrize("options", [{}, {"conditional": True}, {"excess": True}])
@pytest.mark.parametrize("model", [FamaFrench3(), Ccapm(nonnegative=True)])
def test_running_moments_give_the_same_forecasts_as_fresh_fits(quarterly, model, options):
    sample = excess_sample(quarterly) if "excess" in options else Sample(quarterly, **options)
    fresh, running = (
        out_of_sample_sdf(model, sample, lambda: None, refit)
        for refit in (None, model.fit(sample).refit)
    )
    np.testing.assert_allclose(running, fresh, atol=1e-7)


def test_the_board_gives_the_constants_out_of_sample_distance_and_each_half(quarterly):
    sample = Sample(quarterly)
    board = board_of(sample, [Constant(), Capm()], draws=0)
    assert board.hj_constant_out_of_sample == pytest.approx(board["constant"].hj_out_of_sample)
    sdf = np.array(board["capm"].sdf)
    halves = [plain_hj(sdf[rows], sample.returns[rows]) for rows in (slice(128), slice(128, None))]
    assert board["capm"].hj_halves == pytest.approx(halves)


@pytest.mark.slow
@pytest.mark.parametrize("excess", [False, True])
def test_a_pricing_errors_standard_error_is_its_spread_over_samples(excess):
    rng, rows = np.random.default_rng(0), []
    for _ in range(300):
        returns, factors, _ = factor_market(rng, 400, n_assets=5)
        sample = Sample(panel_of(returns - excess / 0.99, excess, mkt_rf=factors[:, 0]))
        rows.append(score_model(Capm(), sample, Settings(draws=0), in_sample_only=True)[0].row)
    spread = np.std([row.pricing_errors for row in rows], axis=0)
    stated = np.mean([row.pricing_error_ses for row in rows], axis=0)
    assert stated == pytest.approx(spread, rel=0.15, abs=1e-9)
