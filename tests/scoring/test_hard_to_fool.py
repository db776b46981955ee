"""Models that cheat, by design or by mistake, are charged, flagged and kept out of the verdict."""

from dataclasses import replace

import numpy as np
import pytest

from sdfbench import FirstStage, Fit, LinearModel, Model, Sample
from sdfbench.model.supplied import SuppliedSdf
from sdfbench.modelling import DoNotRank
from sdfbench.scoring.row import score_model
from sdfbench.scoring.settings import Settings
from sdfbench_models.consumption import Ccapm, Crra
from sdfbench_models.factors import Capm, Carhart, Constant, FamaFrench3
from tests.boards import board_of
from tests.codings import GeneralTangency
from tests.markets import excess_sample, factor_market, panel_of

HONEST = [Constant(), Capm(), FamaFrench3()]


def general(fit, name="mine"):
    return type("General", (Model,), {"name": name, "fit": lambda self, s: fit(s)})()


def linear(factors, name="mine"):
    attributes = {"name": name, "build_factors": lambda self, data: factors(data)}
    return type("Linear", (LinearModel,), attributes)()


def minimum_norm(sample):
    weighted = sample.payoffs.T * sample.weights
    b = np.linalg.solve(weighted @ sample.payoffs, sample.weights @ sample.prices)
    return Fit(sdf=lambda data: data.payoffs @ b, n_params=0)


def undeclared_ff3(sample):
    return Fit(sdf=FamaFrench3().fit(sample).sdf, n_params=0)


def assert_changes_nothing(sample, cheat):
    without, board = (board_of(sample, models) for models in (HONEST, [*HONEST, cheat]))
    assert board.verdict == without.verdict
    for row in without.rows:
        assert replace(board[row.model], rank=None, hj_halves=None) == replace(
            row, rank=None, hj_halves=None
        )
    return board[cheat.name]


@pytest.mark.parametrize("make", [Sample, excess_sample])
def test_a_factor_mined_from_the_test_assets_fits_by_construction(quarterly, make):
    sample = make(quarterly)
    risky = [name for name in sample.asset_names if name != "tbill"]

    def excess(data):
        bill = 0 if data.excess else data["tbill"][:, None]
        return np.column_stack([data[name] for name in risky]) - bill

    weights = np.linalg.solve(np.cov(excess(sample).T), excess(sample).mean(axis=0))
    rounded = linear(lambda data: {"tangency": excess(data) @ weights.round(1)})
    row = assert_changes_nothing(sample, rounded)
    assert row.hj > 1e-3
    assert {"fits-by-construction", "reads-test-assets"} <= set(row.flags)


def test_a_winner_that_is_built_from_the_test_assets_is_called_so(quarterly):
    spread = linear(lambda d: {"market": d["mkt_rf"], "spread": d["S1V5"] - d["S1V1"]})
    board = board_of(Sample(quarterly), [spread, Capm()], draws=0)
    assert board["mine"].flags == ["reads-test-assets"]
    assert board.verdict[0].endswith("though built from the test assets.")


def test_the_payoffs_own_sdf_is_charged_for_its_weights(quarterly):
    row = assert_changes_nothing(Sample(quarterly), general(minimum_norm))
    assert row.flags == ["fits-by-construction", "reads-test-assets"]
    assert row.n_params_charged == pytest.approx(12, rel=0.15)
    assert "moves with the payoffs" in row.reasons["p_placebo_penalised"]


@pytest.mark.parametrize("draws", [0, 499])
def test_undeclared_parameters_are_measured(quarterly, draws):
    board = board_of(Sample(quarterly), [general(undeclared_ff3), FamaFrench3()], draws=draws)
    assert board["mine"].n_params_charged == pytest.approx(4.1, rel=0.15)
    assert board["mine"].hj_interval == pytest.approx(board["ff3"].hj_interval, abs=0.02)
    assert board["mine"].pricing_error_ses == pytest.approx(board["ff3"].pricing_error_ses, rel=0.3)
    assert board["mine"].beaten_by == board["ff3"].beaten_by == []


@pytest.mark.parametrize("n_first_stage", [0, 4])
def test_a_refit_cannot_hide_them_nor_can_a_declared_first_stage(quarterly, n_first_stage):
    model = general(lambda sample: holding(undeclared_ff3(sample), sample, n_first_stage))
    assert board_of(Sample(quarterly), [model]).rows[0].n_params_charged == 4


def test_a_held_first_stage_of_other_series_says_that_it_is_unmeasured(quarterly):
    held = general(lambda sample: holding(replace(Ccapm().fit(sample), n_params=0), sample, 2))
    [row] = board_of(Sample(quarterly), [held]).rows
    assert row.n_params_charged == 0
    assert "nothing has measured" in row.caveats[0]
    [full] = board_of(Sample(quarterly), [held], full_refit=True, draws=0).rows
    assert full.n_params_charged > 1


def test_consumption_is_not_taken_for_a_return_where_the_assets_track_it():
    returns, f, _ = factor_market(np.random.default_rng(0), 200)
    sample = Sample(panel_of(returns, consumption_growth=1 + 0.01 * f[:, 0]))
    held = general(lambda sample: holding(Ccapm().fit(sample), sample, 2))
    assert "nothing has measured" in board_of(sample, [held], draws=0).rows[0].caveats[0]


def holding(fit, sample, n_first_stage):
    path = fit.sdf(sample)
    return replace(
        fit,
        refit=lambda criterion: np.tile(path, (len(criterion), 1)),
        n_first_stage=n_first_stage,
        derivatives=None,
    )


@pytest.mark.slow
@pytest.mark.parametrize("level_is_weighted", [False, True])
def test_ignoring_the_weights_does_not_avoid_the_charge(level_is_weighted):
    def unweighted(sample):
        path = FamaFrench3().fit(sample.reweighted(np.ones(len(sample)))).sdf
        level = np.average(path(sample), weights=sample.weights) if level_is_weighted else 0.99
        return Fit(sdf=lambda data: 0.99 * path(data) / level, n_params=0)

    rng, charges = np.random.default_rng(0), []
    for _ in range(5):
        returns, f, _ = factor_market(rng, 300, (0.2, 0.2, 0.2), 12)
        sample = Sample(panel_of(returns, mkt_rf=f[:, 0], smb=f[:, 1], hml=f[:, 2]))
        row = score_model(general(unweighted), sample, Settings(draws=0), in_sample_only=True)[
            0
        ].row
        charges.append(row.n_params_charged)
    assert 2.5 < np.mean(charges) < 4.5  # Three slopes, and a level that hardly varies.
    assert "sample.weights" in row.warnings[-1]


class Tangency(LinearModel):
    """One factor, whose six weights are mined in a first stage."""

    name, weighted = "tangency", True

    def candidates(self, data):
        return np.column_stack([data[f"f{i}"] for i in range(6)])

    @FirstStage
    def shares(self, sample):
        weights, f = sample.weights if self.weighted else None, self.candidates(sample)
        return np.linalg.solve(np.cov(f.T, aweights=weights), np.average(f, 0, weights))

    def build_factors(self, data):
        return {"tangency": self.candidates(data) @ self.shares}


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [True, False])
def test_nor_does_ignoring_them_in_one_step(weighted):
    model = type("Mine", (Tangency,), {"weighted": weighted})()
    rng, charges = np.random.default_rng(0), []
    for _ in range(5):
        returns, f, _ = factor_market(rng, 300, [0.15] * 6, 12)
        traded = f + 0.15  # An excess return's mean is its price of risk.
        sample = Sample(panel_of(returns, **{f"f{i}": x for i, x in enumerate(traded.T)}))
        row = score_model(model, sample, Settings(draws=0), in_sample_only=True)[0].row
        charges.append(row.n_params_charged)
        assert any("sample.weights" in text for text in row.warnings) != weighted
    assert 5 < np.mean(charges) < 8.5  # Six slopes and a level, of which it declares two.


def test_one_wild_draw_does_not_decide_the_charge(quarterly):
    calls = []

    def once_wild(sample):
        fit = GeneralTangency().fit(sample)
        calls.extend([1] * (0 in sample.weights))
        wild = len(calls) == 17
        return replace(fit, sdf=lambda data: fit.sdf(data) * (1000 if wild else 1))

    models = [general(once_wild), GeneralTangency()]
    wild, tame = board_of(Sample(quarterly, start="1963Q3"), models, draws=199).rows
    assert wild.n_params_charged != tame.n_params_charged
    assert wild.n_params_charged == pytest.approx(tame.n_params_charged, rel=0.15)


@pytest.mark.parametrize(
    "cheat",
    [
        general(lambda s: Fit(sdf=lambda data: FamaFrench3().fit(data).sdf(data), n_params=4)),
        linear(lambda data: {"next": np.roll(data["mkt_rf"], -1), "hml": data["hml"]}),
        linear(lambda data: {"size": np.abs(data["hml"] - np.median(data["hml"]))}),
    ],
    ids=["estimates in sdf", "rolls an array", "takes a full-sample median"],
)
def test_a_look_ahead_is_found_by_the_run_itself(quarterly, cheat):
    row = assert_changes_nothing(Sample(quarterly), cheat)
    assert "look-ahead" in row.flags
    assert row.hj_out_of_sample is None


@pytest.mark.parametrize("height", [35, 1000])
def test_a_row_that_one_period_sets_is_not_tested(quarterly, height):
    sample = Sample(quarterly)
    worst = sample.returns[:, 2] - sample.returns[:, 0]

    def spike(data):
        return 0.86 + height * (np.arange(len(data)) == worst.argmin())

    row = assert_changes_nothing(sample, general(lambda s: Fit(sdf=spike, n_params=0)))
    assert "one-period" in row.flags
    assert row.p_beaten is row.p_spec is row.p_white is None


def test_a_placebo_is_withheld_where_only_the_level_is_minimised_again(quarterly):
    def scaled_market(sample):
        def path(data):
            return 1 - 3 * data["mkt_rf"]

        own = sample.criterion
        level = own.rescale(own.project(path(sample)[:, None]), (0, 9))[0].item()
        return Fit(sdf=lambda data: level * path(data), n_params=1)

    [row] = board_of(Sample(quarterly), [general(scaled_market)], draws=0).rows
    assert row.p_placebo is row.p_placebo_penalised is None
    assert "Nothing is minimised again" in row.reasons["p_placebo"]


@pytest.mark.slow
def test_a_fixed_series_of_noise_does_not_beat_the_constant():
    rng, beaten = np.random.default_rng(0), 0
    for _ in range(40):
        returns, _, _ = factor_market(rng, 200)
        sample = Sample(panel_of(returns, noise=0.99 + 0.1 * rng.standard_normal(200)))
        board = board_of(sample, [SuppliedSdf("noise", "noise", 200), Constant()], draws=19)
        beaten += bool(board["constant"].beaten_by)
    assert beaten <= 8  # At a level of 10%, four are expected.
    assert "unknown-parameters" in board["noise"].flags


def test_warnings_on_a_bound_and_on_the_mean_are_flags(quarterly):
    low = general(lambda s: Fit(sdf=lambda data: np.full(len(data), 0.9), n_params=0))
    bounded = type(
        "Bounded", (Crra,), {"parameters": {"discount": (0, 2), "risk_aversion": (0, 5)}}
    )
    board = board_of(Sample(quarterly), [low, bounded()], draws=0)
    assert (board["mine"].flags, board["crra"].flags) == (["wrong-mean"], ["on-bound"])


def test_the_verdict_names_only_rows_that_were_tested(quarterly):
    board = board_of(Sample(quarterly), [FamaFrench3(), Ccapm(), Crra()], draws=0)
    assert all(row.p_beaten is not None for row in board.rows)
    assert board.verdict[-1] == "The data cannot separate ff3, ccapm and crra."
    alone = board_of(Sample(quarterly), [general(minimum_norm)], draws=0)
    assert "mine" not in " ".join(alone.verdict)


def test_a_model_can_keep_itself_out_of_the_verdict(quarterly):
    doubtful = general(lambda s: replace(Carhart().fit(s), warnings=[DoNotRank("It mines poles.")]))
    row = assert_changes_nothing(Sample(quarterly), doubtful)
    assert "do-not-rank" in row.flags
