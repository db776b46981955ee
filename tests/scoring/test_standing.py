"""The rules of a standing: what is held out, who may lead, and what no entrant can change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sdfbench import EstimationError, FirstStage, Fit, InputError, LinearModel, Model, Sample, Track
from sdfbench.engine.tracks import TrackData
from sdfbench.model.supplied import SuppliedFactors, SuppliedSdf
from sdfbench.scoring.cross_section import CrossSection, excess_returns, folds
from sdfbench.scoring.evaluation import evaluate
from sdfbench.scoring.leaks import carried_over
from sdfbench_models.factors import Carhart
from tests.codings import CARHARTS, SIX, TANGENCIES, LinearTangency, stacked, tangency_shares
from tests.markets import excess_sample, panel_of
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


def test_an_sdf_that_is_all_but_flat_is_tested_as_a_constant(section):
    def fit(self, sample):
        return Fit(sdf=lambda data: 1 - 1e-5 * stacked(data, SIX).sum(axis=1), n_params=0)

    faint = type("Faint", (Model,), {"name": "faint", "fit": fit})()
    entry = standing_of(section, ["carhart"], [faint])["faint"]
    assert entry.sharpe > 0.7
    assert (round(entry.score, 3), entry.beats_constant, entry.behind_leader) == (0, False, True)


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

    class General(Model):
        name = "general"

        def fit(self, sample):
            return Fit(sdf=Padded().fit(sample).sdf, n_params=None)

    assert standing_of(section, [General()]).rows[0].p_rank == pytest.approx(padded.p_rank)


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


def variance_of_the_past_year(data):
    return np.lib.stride_tricks.sliding_window_view(data.history("mkt_rf", 4), 4)[:-1].var(axis=1)


def test_a_factor_that_needs_its_series_to_vary_does_not_hide_it(section):
    class Managed(UnweightedStage):
        def build_factors(self, data):
            managed = data["mkt_rf"] / variance_of_the_past_year(data)
            return {**super().build_factors(data), "managed": managed}

    class Weighted(Managed):
        name, shares = "weighted", FirstStage(tangency_shares)

    standing = standing_of(section, [], [Managed(), Weighted()])
    assert "ignores-weights" in standing["stage"].flags
    assert standing["weighted"].rank == 1


def test_a_model_that_fails_on_every_probe_is_not_passed(section):
    class Fussy(Carhart):
        def fit(self, sample):
            if sample["hml"][-1] != section.sample["hml"][len(sample) - 1]:
                raise ValueError("Those are not the data.")
            return super().fit(sample)

    entry = standing_of(section, [Fussy()]).rows[0]
    assert entry.rank is None
    assert entry.message.endswith("does not see them. Those are not the data.")


class Rolling(LinearModel):
    """It holds the assets' tangency portfolio of the past twenty years."""

    name = "rolling"

    def build_factors(self, data):
        returns, earned = excess_returns(data), np.zeros(len(data))
        for t in range(40, len(data), 4):
            past = returns[max(t - 80, 0) : t]
            shares = np.linalg.solve(np.cov(past.T) + 0.001 * np.eye(30), past.mean(axis=0))
            earned[t : t + 4] = returns[t : t + 4] @ shares
        return {"tangency": earned}


def test_a_rolling_window_that_carries_held_out_returns_forward_has_no_rank(section):
    entry = standing_of(section, [], [Rolling()]).rows[0]
    assert (entry.rank, entry.score) == (None, None)
    assert "as with a rolling window" in entry.message
    assert entry.sharpe_real_time > 0


def test_the_gain_that_is_carried_over_is_the_mean_return_where_nothing_is_priced(section):
    estimated, earned = [], []
    for seed in range(12):
        returns = 0.05 * np.random.default_rng(seed).standard_normal((160, 30))
        null = CrossSection.of(Sample(panel_of(returns, excess=True)))
        fit = Fit(sdf=lambda data: 1 - 0.2 * Rolling().design(data)[1][:, 1], n_params=0)
        fixed = type("Fixed", (Model,), {"name": "fixed", "fit": lambda self, sample, f=fit: f})
        estimated.append(carried_over(null.sample, returns, folds(160), [fit] * 10))
        earned.append(evaluate(fixed(), null, folds_only=True).held_out[0].mean())
    error = np.std(earned) / np.sqrt(len(earned))
    assert np.mean(estimated) == pytest.approx(np.mean(earned), abs=3 * error)
    assert np.mean(earned) > 4 * error


def test_an_estimate_that_is_kept_on_the_instance_reaches_no_other_fit(section):
    class Remembering(LinearTangency):
        name = "remembering"

        def __init__(self):
            self.memo = {}

        @FirstStage
        def shares(self, sample):
            return self.memo.setdefault("shares", tangency_shares(self, sample))

    standing = standing_of(section, [], [Remembering(), LinearTangency()])
    assert figures(standing["remembering"]) == figures(standing["linear-tangency"])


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


@pytest.mark.parametrize(
    "citation",
    [
        "Lee (2003, working paper), building on Carhart (1997)",
        "Lee, 2003; extends Fama and French (1993)",
        "Lee (2003), Journal of Finance 58, 2005-2031, doi:10.1111/2010.x",
    ],
)
def test_a_record_starts_after_the_last_year_in_the_citation(section, citation):
    model = type("Cited", (Carhart,), {"citation": citation})()
    assert standing_of(section, [model]).rows[0].since_publication.start == "2004Q1"


def test_total_returns_are_joined_by_the_bill(quarterly):
    track = Track(name="corners", dataset="us-quarterly", assets="S1V1,S1V5,S5V1,S5V5")
    section = TrackData(track, quarterly).cross_section()
    assert section.sample.asset_names[-1] == "tbill"
    assert standing_of(section, ["capm"])["capm"].sharpe > 0.3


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
