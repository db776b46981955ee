"""The default board against values from a separate, plain implementation."""

import numpy as np
import pytest

from sdfbench import Sample
from sdfbench.stats.pairwise import constant_p_value
from sdfbench.stats.specification import distance_interval, estimation_gain, sampling_noise
from sdfbench_models.consumption import Ccapm, Crra, ScaledCcapm
from sdfbench_models.factors import Capm, Carhart, Constant, FamaFrench3
from tests.boards import board_of
from tests.markets import fitted

LINEAR = [Constant(), Capm(), FamaFrench3(), Carhart(), Ccapm(), ScaledCcapm()]


@pytest.fixture(scope="module")
def board(quarterly):
    return board_of(Sample(quarterly), [*LINEAR, Crra()], "penalised", draws=499)


def values(board, key, expected):
    return {name: getattr(board[name], key) for name in expected}


def test_the_penalised_distances_and_their_order(board):
    expected = {"ff3": 0.3651, "carhart": 0.3712, "ccapm": 0.4331, "capm": 0.4408}
    expected |= {"crra": 0.4645, "scaled-ccapm": 0.4803, "constant": 0.4930}
    assert values(board, "hj_penalised", expected) == pytest.approx(expected, abs=1e-4)
    assert [row.model for row in board.rows] == list(expected)


def test_who_beats_whom(board):
    """The check values are for ten rivals, and here there are six."""
    expected = {"constant": 0.0004 * 0.6, "capm": 0.0059 * 0.6}
    assert values(board, "p_beaten", expected) == pytest.approx(expected, abs=5e-5)
    assert board["constant"].beaten_by[0] == board["capm"].beaten_by[0] == "ff3"
    assert board.verdict[:2] == [
        "ff3 is best after paying for its parameters.",
        "ff3 beats constant and capm.",
    ]


def test_the_tests_against_a_constant(board):
    assert board["capm"].p_constant == pytest.approx(0.0017, abs=1e-4)
    assert board["crra"].p_constant == pytest.approx(0.26, abs=0.06)  # Three Monte Carlo errors.


def test_the_rank_test_and_its_flag(board):
    expected = {"carhart": 0.0701, "ccapm": 0.1815, "scaled-ccapm": 0.9427}
    assert values(board, "p_rank", expected) == pytest.approx(expected, abs=1e-4)
    assert {row.model for row in board.rows if "weak-factor" in row.flags} == expected.keys()
    assert board["capm"].flags == board["ff3"].flags == []


def test_the_penalised_placebo(board):
    expected = {"capm": 0.0329, "ff3": 0.0041, "ccapm": 0.0288, "scaled-ccapm": 0.0658}
    assert values(board, "p_placebo_penalised", expected) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "noise", "gain", "centre"),
    [
        (Constant(), 0.05116, 0, 0.18413),
        (Capm(), 0.05112, 0.00603, 0.13286),
        (FamaFrench3(), 0.05241, 0.01717, 0.06253),
    ],
)
def test_the_centre_of_the_interval(quarterly, board, model, noise, gain, centre):
    sample = Sample(quarterly)
    found = fitted(sample.whitened, model.design(sample)[1][:, 1:])
    assert sampling_noise(found.pricing) == pytest.approx(noise, abs=1e-5)
    assert estimation_gain(found.pricing, found.design) == pytest.approx(gain, abs=1e-5)
    margin = distance_interval(found.pricing)[1] ** 2 - found.pricing.squared
    assert board[model.name].hj_interval[1] ** 2 - margin == pytest.approx(centre, abs=1e-5)


def test_draws_in_which_a_model_is_the_constant_count_whatever_the_rounding(quarterly):
    """Risk aversion is zero in some draws, and their statistic then equals the sample's."""
    assets, found = list(quarterly.asset_sets["industries"]), set()
    for columns in (assets, assets[::-1], [*assets[3:], *assets[:3]]):
        board = board_of(Sample(quarterly, columns, "1963Q3"), [Constant(), Crra()], draws=199)
        found.add((board["crra"].p_constant, board["constant"].p_confidence_set))
    assert len(found) == 1


@pytest.mark.parametrize("rounding", [-1e-12, 0, 1e-12])
def test_a_tie_counts_against_the_model(rounding):
    gap = np.array([0.3, -0.1])
    drawn = np.array([rounding * gap] * 3 + [gap] * 5 + [1e-4 * gap])
    assert constant_p_value(gap, drawn) == (1 + 3) / (1 + 9)
