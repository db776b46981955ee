import numpy as np
import pytest
from arch.bootstrap import MCS, SPA, CircularBlockBootstrap

from sdfbench.stats.confidence_set import confidence_set_p_values
from sdfbench.stats.pairwise import bootstrap_pair_test
from sdfbench.stats.reality import reality_checks
from sdfbench.stats.resampling import Bootstrap, count_rows

T, DRAWS = 250, 999
ARCH = {"block_size": 4, "reps": DRAWS, "bootstrap": "circular", "seed": 3}


def losses_with(means, seed=0):
    noise = np.random.default_rng(seed).standard_normal((T, len(means)))
    return 5 + noise - noise.mean(axis=0) + means


def summary(losses, weights=None):
    weights = Bootstrap(DRAWS, 0).weights(T) if weights is None else weights
    return losses.mean(axis=0), weights @ losses / T


@pytest.fixture(scope="module")
def archs_draws():
    draws = CircularBlockBootstrap(4, np.arange(T), seed=3).bootstrap(DRAWS)
    return count_rows(np.array([rows for (rows,), _ in draws]))


def with_the_sample_counted(share):
    return (1 + DRAWS * share) / (1 + DRAWS)


@pytest.mark.parametrize("benchmark_model", [1, 2, 3])
def test_on_the_same_draws_the_checks_are_archs(archs_draws, benchmark_model):
    # Hansen's two rules for dropping a rival both drop the last one here, and no other.
    losses = losses_with([0, 0.06, 0.07, 0.08, 2])
    ours = reality_checks(*summary(losses, archs_draws), T)
    rivals = np.delete(losses, benchmark_model, axis=1)
    spa = SPA(losses[:, benchmark_model], rivals, studentize=False, **ARCH)
    spa.compute()
    white, hansen = (with_the_sample_counted(spa.pvalues[key]) for key in ("upper", "consistent"))
    assert ours.white[benchmark_model] == pytest.approx(white)
    assert ours.hansen[benchmark_model] == pytest.approx(hansen)
    assert hansen < white


def test_our_own_draws_agree_with_arch_to_monte_carlo_error():
    losses = losses_with([0.12, 0, 0.05])
    spa = SPA(losses[:, 0], losses[:, 1:], studentize=False, **ARCH)
    spa.compute()
    assert reality_checks(*summary(losses), T).white[0] == pytest.approx(
        spa.pvalues["upper"], abs=0.04
    )


def test_a_clear_winner_gets_one_and_a_clear_loser_never_zero():
    checks = reality_checks(*summary(losses_with([0, 3, 4])), T)
    assert checks.white.tolist() == checks.hansen.tolist() == [1, 0.001, 0.001]


def test_draws_are_recentred_at_the_sample_value_not_their_own_mean():
    means, draws = summary(losses_with([0.3, 0]))
    assert reality_checks(means, draws, T).white[0] < 0.01
    assert reality_checks(means, draws + np.array([0.3, 0]), T).white[0] > 0.4


@pytest.mark.parametrize("seed", range(3))
def test_on_the_same_draws_the_confidence_set_is_archs(archs_draws, seed):
    losses = losses_with([0.15, 0, 0.05, 0.22, 0.3, 1], seed)
    outside = MCS(losses, size=0.1, method="R", **ARCH)
    outside.compute()
    expected = with_the_sample_counted(outside.pvalues["Pvalue"].sort_index().to_numpy())
    assert confidence_set_p_values(*summary(losses, archs_draws)) == pytest.approx(expected)


def test_a_duplicate_model_shares_its_twins_fate_and_changes_nobody_elses():
    losses = losses_with([0, 0.1, 0.3])
    alone = confidence_set_p_values(*summary(losses))
    order = [0, 1, 2, 0, 2]
    assert confidence_set_p_values(*summary(losses[:, order])) == pytest.approx(alone[order])


def test_exact_ties_and_a_board_of_one_stay_in_the_set():
    assert confidence_set_p_values(*summary(losses_with([0, 0, 0]))).tolist() == [1, 1, 1]
    assert confidence_set_p_values(*summary(losses_with([0]))).tolist() == [1]
    assert confidence_set_p_values(np.zeros(2), np.zeros((9, 2))).tolist() == [1, 1]


def test_twins_cannot_be_told_apart():
    twins = summary(losses_with([0])[:, [0, 0]])
    assert reality_checks(*twins, T).white.tolist() == [1, 1]
    assert bootstrap_pair_test(*twins).p_value == 1


def test_the_bootstrap_pair_test_is_two_sided():
    losses = losses_with([0, 0])
    losses[:, 0] += 1.645 * summary(losses[:, 0] - losses[:, 1])[1].std()
    for order in ([0, 1], [1, 0]):
        test = bootstrap_pair_test(*summary(losses[:, order]))
        assert test.p_value == pytest.approx(0.1, abs=0.025)
