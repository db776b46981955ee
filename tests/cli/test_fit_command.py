"""sdfbench fit: errors, factor tests and warnings."""

import numpy as np
import pytest

import sdfbench
from tests.markets import factor_market, panel_of
from tests.standings import TRACKS, section_of, standing_of


def linear(*columns):
    return type("Linear", (sdfbench.LinearModel,), {"name": "linear", "factors": columns})


def test_a_linear_fit_has_errors_tests_and_figures(cli, tmp_path):
    result = cli("fit ff3 --format json --out fit").json
    assert [p["name"] for p in result["parameters"]] == ["intercept", "mkt_rf", "smb", "hml"]
    assert all(p["interval"][0] < p["estimate"] < p["interval"][1] for p in result["parameters"])
    grs, r_squared, rank = result["tests"]
    assert grs["p_value"] < 0.01
    assert 0 < r_squared["value"] < 1
    assert rank["p_value"] < 0.01
    assert (tmp_path / "fit/index.html").read_text().count("<img") == 3


def test_a_useless_factor_is_named():
    rng = np.random.default_rng(0)
    returns, factors, _ = factor_market(rng, 400)
    panel = panel_of(returns, first=factors[:, 0], noise=rng.standard_normal(400))
    assert "most likely noise" in " ".join(sdfbench.fit(linear("first", "noise"), panel).warnings)
    assert "useless" not in " ".join(sdfbench.fit(linear("first"), panel).warnings)


def test_a_model_without_derivatives_gets_bootstrap_errors_of_the_same_size(quarterly):
    class Opaque(sdfbench.Model):
        name = "opaque"

        def fit(self, sample):
            found = linear("mkt_rf")().fit(sample)
            return sdfbench.Fit(sdf=found.sdf, n_params=2, params=found.params)

    drawn = sdfbench.fit(Opaque, quarterly, draws=300).to_frame()
    analytic = sdfbench.fit("capm", quarterly).to_frame()
    assert drawn.standard_error.tolist() == pytest.approx(analytic.standard_error.tolist(), rel=0.2)


def test_a_model_that_lacks_a_given_window_says_which_works(cli):
    result = cli("fit ff5 --start 1953Q1")
    assert result.code == 0
    assert "It works with --start 1963Q3" in result.out


def test_with_no_start_given_it_takes_the_one_that_works_and_opens_with_its_finding():
    report = sdfbench.fit("ff5", end="2010Q4", draws=0)
    board = report.to_dict()["boards"][0]
    assert (board["start"], board["end"], report.row.status) == ("1963Q3", "2010Q4", "ok")
    finding, window = " ".join(report.render().split("\n\n")[1].split()), report.render()
    assert finding.startswith("The data do not reject ff5")
    assert f"it scores {report.held_out.row.score:.2f} of a possible 1" in finding
    assert "The window is 1963Q3 to 2010Q4" in window


def test_on_a_tracks_data_it_gives_the_standings_score_and_diagnosis(quarterly):
    track = TRACKS["quarterly"]
    report = sdfbench.fit("ff3", assets=track.assets, start=track.start, end=track.end, draws=0)
    expected = standing_of(section_of("quarterly", quarterly), ["ff3", "carhart"])
    assert report.held_out.row.diagnosis == expected["ff3"].diagnosis
    assert report.held_out.rival_score == expected["carhart"].score
    assert "mom would add most" in " ".join(report.render().split())


def test_a_model_that_cannot_hold_periods_out_keeps_its_fit(quarterly):
    class Whole(sdfbench.Model):
        name = "whole"

        def fit(self, sample):
            if np.flatnonzero(sample.weights == 0).tolist() == list(range(26)):  # The first fold
                raise ZeroDivisionError("no weight")
            return linear("mkt_rf")().fit(sample)

    report = sdfbench.fit(Whole, quarterly, draws=0)
    assert report.row.status == "ok"
    assert "ZeroDivisionError: no weight" in report.held_out.reason
