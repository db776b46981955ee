"""The tracks' standings against values from a separate, plain implementation."""

import numpy as np
import pytest

from sdfbench_models.habit import first_step, marginal_utility
from tests.standings import MODELS, TRACKS, section_of, standing_of

# Each track's attainable squared Sharpe ratio, a year.
ATTAINABLE = {"quarterly": 0.6614 * 4, "monthly": 0.2882 * 12}
ATTAINABLE |= {"equities": 0.3736 * 12, "europe": 0.6691 * 12}
# The Sharpe ratio, the score and the real-time Sharpe ratio.
ECONOMIC = {
    "quarterly": {
        "capm": (0.3574, 0.0483, 0.4776),
        "carhart": (0.9506, 0.3416, 0.8362),
        "ff5": (0.4636, 0.0812, 0.4158),
        "ccapm": (0.2067, 0.0162),
        "crra": (0.2349, 0.0209),
    },
    "monthly": {
        "capm": (0.3773, 0.0412, 0.5033),
        "carhart": (1.0693, 0.3306, 0.9265),
        "ff5": (0.6976, 0.1407, 0.7212),
    },
    "equities": {
        "capm": (0.4001, 0.0357, 0.5180),
        "carhart": (0.8115, 0.1469, 0.5622),
        "ff5": (0.8209, 0.1503, 0.5221),
    },
    "europe": {
        "capm": (0.2882, 0.0103, 0.1215),
        "carhart": (1.0145, 0.1282, 0.5934),
        "ff5": (1.2010, 0.1796, 0.9577),
    },
    "quarterly-full": {"q5": (1.0186, 0.4383)},
    "anomalies": {"q5": (1.8602, 0.2844)},
    "asset-classes": {"capm": (0.2285, 0.0061)},
    "stocks-and-bonds": {"sy4": (1.1597, 0.1540), "bond-capm": (0.5763, 0.0380)},
}
STATISTICAL = {
    "quarterly": {"entropy": (1.10, 0.46), "max-sharpe": (0.96, 0.35)},
    "monthly": {"entropy": (1.48, 0.63), "max-sharpe": (1.37, 0.54)},
    "equities": {"entropy": (1.49, 0.49), "max-sharpe": (1.45, 0.45)},
    "europe": {"entropy": (1.89, 0.45), "max-sharpe": (1.77, 0.39)},
}


@pytest.fixture
def section(request):
    def of(name):
        track = TRACKS[name]
        if track.embedded:
            return section_of(name, request.getfixturevalue(name))
        return section_of(name, request.getfixturevalue("built")(track.dataset))

    return of


@pytest.mark.parametrize("track", ECONOMIC)
def test_the_economic_models(section, track):
    standing = standing_of(section(track), ECONOMIC[track])
    for model, expected in ECONOMIC[track].items():
        entry = standing[model]
        figures = entry.sharpe, entry.score, entry.sharpe_real_time
        assert figures[: len(expected)] == pytest.approx(expected, abs=1e-3), model
    if track in ATTAINABLE:
        assert standing.attainable_sharpe**2 == pytest.approx(ATTAINABLE[track], abs=1e-3)


@pytest.mark.parametrize("track", STATISTICAL)
def test_the_statistical_rivals(section, track):
    standing = standing_of(section(track), STATISTICAL[track], folds_only=True)
    for model, expected in STATISTICAL[track].items():
        assert (standing[model].sharpe, standing[model].score) == pytest.approx(expected, abs=0.03)


def test_the_standard_error_and_the_scores_on_each_board(section):
    entry = standing_of(section("quarterly"), ["carhart"])["carhart"]
    low, high = entry.sharpe_interval
    assert (high - low) / (2 * 1.644854) == pytest.approx(0.2075, abs=1e-3)
    assert entry.scores == pytest.approx([0.3587, 0.6562, 0.0204, entry.score], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("track", ["quarterly", "quarterly-full"])
def test_every_built_in_model_that_has_its_data_is_ranked_unless_it_reads_ahead(section, track):
    standing = standing_of(section(track), MODELS)
    unranked = {entry.model for entry in standing.rows if entry.status == "ok" and not entry.rank}
    assert unranked <= {"ultimate-consumption"}
    assert standing["ezw-smd"].sharpe < standing["ezw-smd"].score == 0


@pytest.mark.slow
def test_the_internal_habit_with_a_guard_that_binds_in_held_out_periods(section, monkeypatch):
    """The outside values come from such a guard. Ours binds only in the periods that count."""
    for module in (first_step, marginal_utility):
        monkeypatch.setattr(module, "dates_counted", lambda data: np.ones(len(data) + 1, bool))
    entry = standing_of(section("quarterly"), ["internal-habit"], folds_only=True).rows[0]
    figures = round(entry.sharpe, 2), round(entry.score, 3), round(entry.scale, 1)
    assert figures == (0.37, 0.025, 3.5)


def test_the_record_since_publication(section):
    standing = standing_of(section("equities"), ["capm", "ff3", "carhart", "ff5"])
    expected = {
        "ff3": ("1996-01", 0.3748, 0.5458),
        "carhart": ("1998-01", 0.4809, 0.4957),
        "ff5": ("2016-01", 0.6203, 0.7678),
    }
    for model, (start, *ratios) in expected.items():
        record = standing[model].since_publication
        assert (record.start, record.end) == (start, "2024-12")
        assert [record.sharpe, record.capm_sharpe] == pytest.approx(ratios, abs=1e-3)


@pytest.mark.parametrize("track", TRACKS)
def test_every_board_has_ten_payoffs_or_more(section, track):
    assert min(len(board.payoff_names) for board in section(track).boards) >= 10
