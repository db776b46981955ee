"""Distances and resampling tests, beside cvxpy, arch and statsmodels."""

from functools import partial
from timeit import repeat, timeit

import numpy as np
import pytest
from arch.bootstrap import MCS, SPA

import sdfbench
from sdfbench import Sample, hj_plus_distance
from sdfbench.stats.confidence_set import confidence_set_p_values
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.reality import reality_checks
from sdfbench.stats.resampling import Bootstrap
from sdfbench_models.factors import FamaFrench3
from tests.stats.test_distances import convex_hj_plus
from tests.stats.test_linear_fits import PricingMoments

LOSSES = np.random.default_rng(0).normal(np.linspace(0.2, 0, 10), 1, (257, 10))
ARCH = {"reps": 5000, "block_size": 4, "bootstrap": "circular", "seed": 0}


def drawn_losses():
    return LOSSES.mean(axis=0), Bootstrap(5000, 0).means(LOSSES)


@pytest.mark.parametrize(
    ("dataset", "assets"),
    [("quarterly", None), ("quarterly_full", None), ("quarterly_full", "twenty-five-bill")],
)
def test_hj_plus_of_every_model_on_a_board(record, request, dataset, assets):
    """Each model's time is a median of rounds, in which the two sides take turns."""
    panel = request.getfixturevalue(dataset)
    returns = Sample(panel, assets).returns
    seconds = {}
    for row in sdfbench.run(dataset=panel, assets=assets, draws=0).boards[0].scored():
        ours, peer = (
            partial(f, np.array(row.sdf), returns) for f in (hj_plus_distance, convex_hj_plus)
        )
        assert ours() == pytest.approx(peer(), abs=1e-6)
        rounds = [
            (np.median(repeat(ours, number=1, repeat=20)), timeit(peer, number=1)) for _ in range(7)
        ]
        seconds[row.model] = np.median(rounds, axis=0)
    board = f"HJ+ / cvxpy, {panel.name}, {returns.shape[1]} assets"
    worst = min(seconds, key=lambda model: seconds[model][1] / seconds[model][0])
    record(
        f"{board}, median of {len(seconds)} models", *np.median([*seconds.values()], axis=0), 100
    )
    record(f"{board}, the worst ({worst})", *seconds[worst], 100)


def test_reality_checks(compare, side):
    """Ours takes every model as the benchmark, and arch only the first."""

    def ours():
        return reality_checks(*drawn_losses(), 257).white[0]

    def peer():
        spa = SPA(LOSSES[:, 0], LOSSES[:, 1:], studentize=False, **ARCH)
        spa.compute()
        return spa.pvalues["upper"]

    assert ours() == pytest.approx(peer(), abs=0.025)
    compare("reality checks / arch's SPA", side, ours, peer, 20)


def test_confidence_set(compare, side):
    def ours():
        return confidence_set_p_values(*drawn_losses())

    def peer():
        found = MCS(LOSSES, size=0.1, method="R", **ARCH)
        found.compute()
        return found.pvalues["Pvalue"].sort_index().to_numpy()

    assert ours() == pytest.approx(peer(), abs=0.03)
    compare("confidence set / arch's MCS", side, ours, peer, 10)


def test_re_estimated_draws(compare, side, quarterly):
    sample, model = Sample(quarterly), FamaFrench3()
    weights, fit, design = (
        Bootstrap(1000, 0).weights(257),
        model.fit(sample),
        model.design(sample)[1],
    )

    def ours():
        criteria = (Criterion.weighted(sample.whitened, w)[0] for w in np.split(weights, 2))
        return np.concatenate([c.squared_distance(fit.refit(c)) for c in criteria])

    def peer(count=1000):
        squared = []
        for counts in weights[:count].astype(int):
            x, returns = (a.repeat(counts, axis=0) for a in (design, sample.returns))
            gmm, weight = (
                PricingMoments(np.zeros(257), x, returns, k_moms=10),
                np.linalg.inv(returns.T @ returns / 257),
            )
            found = gmm.fitgmm(np.array(list(fit.params.values())), weight, "bfgs", {"disp": 0})
            squared.append(gmm.gmmobjective(found, weight))
        return squared

    assert ours()[:20] == pytest.approx(peer(20), abs=1e-5)
    compare("1,000 draws of ff3 / statsmodels GMM", side, ours, peer, 100, (20, 1))
