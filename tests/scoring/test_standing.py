"""The rules of a standing: what is held out, who may lead, and what no entrant can change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sdfbench import EstimationError, FirstStage, Fit, InputError, LinearModel, Model, Sample
from sdfbench.model.supplied import SuppliedFactors, SuppliedSdf
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.evaluation import evaluate
from sdfbench_models.factors import Carhart
from tests.codings import CARHARTS, SIX, TANGENCIES, stacked
from tests.markets import excess_sample
from tests.standings import MODELS, section_of, standing_of

FIELD = ["constant", "capm", "ff3", "carhart", "ccapm", "entropy", "max-sharpe"]


@pytest.fixture(scope="module")
def section(quarterly):
    """The quarterly track, with a mined factor, a noise factor and some flat series."""
    frame, rng = quarterly.to_frame(), np.random.default_rng(0)
    plain = section_of("quarterly", quarterly)
    returns = plain.excess_returns[0]
    mined = returns @ np.linalg.solve(np.cov(returns.T), returns.mean(axis=0))
    frame["mined"] = pd.Series(mined / 10, plain.sample.periods)
    frame["noise"] = rng.standard_normal(len(frame))
    frame["ones"], frame["nearly_ones"] = 1.0, 0.99 - 1e-13 * frame["mkt_rf"]
    return section_of("quarterly", replace(quarterly, frame=frame))


@pytest.fixture(scope="module")
def plain(section):
    return standing_of(section, FIELD)


def figures(entry):
    return [entry.score, entry.sharpe, entry.scale, entry.sharpe_real_time, *entry.scores]


def test_the_verdict_has_three_sentences_and_a_statistical_rival_never_leads(plain):
    assert [entry.model for entry in plain.rows[:3]] == ["entropy", "max-sharpe", "carhart"]
    assert plain.verdict == [
        "carhart leads the economic models, with a score of 0.34 and a Sharpe ratio of 0.95.",
        "Every other economic model is behind it.",
        "No consumption model beats a constant.",
    ]
    assert (plain["carhart"].flags, plain["carhart"].beats_constant) == ([], True)


def test_one_sdf_has_one_score_however_it_is_typed(section):
    standing = standing_of(section, ["carhart"], [*CARHARTS, *TANGENCIES])
    for model in CARHARTS:
        entry = standing[model.name]
        assert figures(entry) == pytest.approx(figures(standing["carhart"]), abs=1e-5)
        assert (entry.rank, entry.behind_leader, entry.flags) == (1, False, [])
    for entry in (standing[model.name] for model in TANGENCIES):
        assert (entry.sharpe, entry.score) == pytest.approx((0.8543, 0.2759), abs=1e-4)
        assert (entry.rank, entry.flags) == (5, [])


@pytest.mark.parametrize("column", ["ones", "nearly_ones"])
def test_a_flat_sdf_scores_zero_and_has_no_sharpe_ratio(section, column):
    standing = standing_of(section, ["constant", "capm"], [SuppliedSdf("flat", column, 0)])
    for entry in (standing["flat"], standing["constant"]):
        assert (entry.score, entry.scores, entry.rank) == (0, [0] * 4, 2)
        assert (entry.sharpe, entry.sharpe_real_time, entry.beats_constant) == (None, None, False)


def test_a_mined_factor_is_flagged_and_changes_nothing_of_the_built_in_models(section, plain):
    standing = standing_of(section, FIELD, [SuppliedFactors("mined", {"best": "mined"})])
    assert (standing["mined"].rank, standing["mined"].flags) == (1, ["too-good"])
    assert (standing.leader, standing.verdict[:3]) == (plain.leader, plain.verdict)
    assert "nothing shows that it was not mined" in standing.verdict[3]
    for entry in plain.rows:
        assert replace(standing[entry.model], rank=entry.rank) == entry


def test_a_weak_model_neither_leads_nor_beats_the_constant(section):
    class Padded(Carhart):
        name, factors = "padded", (*Carhart.factors, "noise")

    standing = standing_of(section, ["constant", "ff3", Padded()])
    padded = standing["padded"]
    assert (padded.rank, padded.flags, standing.leader) == (1, ["weak-factor"], "ff3")
    assert padded.p_beats_constant < 0.01
    assert not padded.beats_constant
    assert standing_of(section, ["constant", Padded()]).leader is None


class UnweightedStage(LinearModel):
    name = "stage"

    @FirstStage
    def shares(self, sample):
        x = stacked(sample, SIX)
        return np.linalg.solve(np.cov(x.T), x.mean(axis=0))

    def build_factors(self, data):
        return {"tangency": stacked(data, SIX) @ self.shares}


class UnweightedFit(Model):
    name = "fit"

    def fit(self, sample):
        slope = sample["mom"].mean() / sample["mom"].var()
        return Fit(sdf=lambda data: 1 - slope * data["mom"], n_params=1)


class UnweightedChoice(LinearModel):
    """Only a choice among a few factors ignores the weights."""

    name = "choice"

    @FirstStage
    def best(self, sample):
        return max(SIX, key=lambda name: sample[name].mean() / sample[name].std())

    def build_factors(self, data):
        return {"best": data[self.best]}


@pytest.mark.parametrize("model", [UnweightedStage(), UnweightedFit(), UnweightedChoice()], ids=str)
def test_a_model_that_ignores_the_weights_has_no_rank_but_keeps_its_real_time_record(
    section, model
):
    entry = standing_of(section, ["capm"], [model])[model.name]
    assert (entry.rank, entry.score, entry.flags) == (None, None, ["ignores-weights"])
    assert "weights=sample.weights" in entry.message
    assert entry.sharpe_real_time is not None


def test_a_model_that_looks_ahead_has_no_rank_whether_or_not_it_says_so(section):
    class Centred(LinearModel):
        name = "centred"

        def build_factors(self, data):
            return {"timed": data["mkt_rf"] * (data["hml"] - data["hml"].mean())}

    standing = standing_of(section, ["capm", "ultimate-consumption"], [Centred()])
    for entry in (standing["ultimate-consumption"], standing["centred"]):
        assert (entry.rank, entry.sharpe_real_time) == (None, None)
        assert "look-ahead" in entry.flags


def test_a_model_that_fails_on_one_fold_has_no_rank_and_is_told_which(section):
    class Brittle(Carhart):
        name = "brittle"

        def fit(self, sample):
            if not sample.weights[30]:
                raise EstimationError("It needs 1971Q1.")
            return super().fit(sample)

    entry = standing_of(section, [Brittle()]).rows[0]
    assert (entry.rank, entry.score) == (None, None)
    assert entry.message == "It cannot be fitted without 1969Q1 to 1974Q2. It needs 1971Q1."


@pytest.mark.parametrize("track", ["quarterly", "monthly"])
def test_a_model_is_fitted_at_most_thirty_times(request, track):
    lengths = []

    class Counted(Carhart):
        def fit(self, sample):
            lengths.append(np.count_nonzero(sample.weights))
            return super().fit(sample)

    section = section_of(track, request.getfixturevalue(track))
    evaluate(Counted(), section)
    assert 11 < len(lengths) <= 30
    assert lengths.count(len(section.sample)) == 1


def test_a_record_from_the_midpoint_is_the_real_time_record(section):
    since = {"ff3": pd.Period("1950", "Y"), "carhart": pd.Period("2005-02", "M")}
    standing = standing_of(section, ["capm", "ff3", "carhart"], since=since)
    record = standing["ff3"].since_publication
    assert (record.start, record.end) == (standing.real_time_start, "2017Q1")
    assert record.sharpe == pytest.approx(standing["ff3"].sharpe_real_time)
    assert record.capm_sharpe == pytest.approx(standing["capm"].sharpe_real_time)
    assert standing["carhart"].since_publication.start == "2005Q2"


def test_a_record_that_would_be_too_short_says_so(section):
    entry = standing_of(section, ["ff5"]).rows[0]
    assert entry.since_publication is None
    assert "fewer than 12 periods after the start of 2016" in entry.reasons["since_publication"]


def test_excess_returns_need_no_bill(quarterly):
    section = CrossSection.of(excess_sample(quarterly))
    returns, market, earned = section.sample.returns, section.sample["mkt_rf"], []
    for rows in np.array_split(np.arange(len(market)), 10):
        x, f = np.delete(returns, rows, axis=0), np.delete(market, rows)
        covariances = np.cov(x.T, f, ddof=0)
        mimicking = np.linalg.solve(covariances[:-1, :-1], covariances[:-1, -1])
        slope = mimicking @ x.mean(axis=0) / (mimicking @ covariances[:-1, -1])
        earned += list(returns[rows] @ mimicking * slope)
    assert evaluate(MODELS["capm"], section).held_out[0] == pytest.approx(earned)


def test_a_window_that_is_too_short_is_refused(quarterly):
    with pytest.raises(InputError, match="Use a longer window or fewer assets"):
        CrossSection.of(Sample(quarterly, "size-value+momentum+industries", "2009Q1", "2017Q1"))
