"""`sdfbench screen`, from a user's files to its finding, its formats and its page."""

import io

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import sdfbench
from sdfbench import InputError
from sdfbench.scoring.evaluation import evaluate
from tests.standings import MODELS, section_of, standing_of
from tests.tex import compiled


@pytest.fixture(scope="module")
def frame(monthly):
    """Momentum, twenty useless strategies, and one column of each awkward kind."""
    data, rng = monthly.to_frame().loc["1963-07":], np.random.default_rng(0)
    noise = 0.02 * rng.standard_t(5, (len(data), 20))
    frame = pd.DataFrame(noise, data.index).add_prefix("noise")
    frame["winners"], frame["value"], frame["still"] = data["mom"], 2 * data["hml"], 0.0
    frame["late"] = (data["rmw"] + frame["noise0"]).loc["1980-01":]
    frame["holed"] = frame["noise1"].drop(pd.Period("2010-05")) + frame["noise2"]
    frame["brief"] = frame["noise3"].loc["2016-01":] + frame["noise4"]
    return frame


@pytest.fixture(scope="module")
def report(frame):
    return sdfbench.screen(frame, "ff3", draws=500, jobs=1)


@pytest.fixture(scope="module")
def standing(monthly):
    return standing_of(section_of("monthly", monthly), ["ff3", "carhart"], folds_only=True)


def test_the_true_factor_passes_alone_and_the_finding_comes_first(report):
    assert [one.name for one in report.candidates if one.passes] == ["winners"]
    assert max(report.p_white, report.p_hansen) < 0.01
    assert report.render().split("\n\n")[1].startswith("Of 21 candidates, winners adds to ff3")
    content = report.to_dict()
    assert {"base", "p_white", "p_hansen", "search_sharpe"} < set(content)
    assert {"name", "alpha", "t", "p", "p_adjusted", "passes"} < set(content["candidates"][0])
    assert max(map(len, report.render().splitlines())) <= 100


def test_a_search_that_always_finds_momentum_scores_as_carhart_does(report, standing):
    search = report.to_dict()["search"]
    assert search["chosen"] == search["mix"]["chosen"] == ["winners"] * 10
    assert report.search_sharpe == pytest.approx(standing["carhart"].sharpe)
    assert report["winners"].score == pytest.approx(standing["carhart"].score)
    assert search["base_score"] == pytest.approx(standing["ff3"].score)


def test_a_search_among_noise_gains_nothing_although_its_best_outscores_the_base(monthly, standing):
    periods = monthly.periods
    noise = pd.DataFrame(np.random.default_rng(1).normal(0, 0.02, (len(periods), 100)), periods)
    report = sdfbench.screen(noise.add_prefix("x"), "carhart", draws=200, jobs=1)
    assert report.finding.startswith("None of 100 candidates is shown to add to carhart")
    best = max(one.sharpe for one in report.candidates)
    assert report.search_sharpe == pytest.approx(standing["carhart"].sharpe)
    assert best > report.search_sharpe + 0.05


def test_no_column_is_dropped_in_silence_and_each_window_works(report, frame):
    left = {one.name: one for one in report.untested}
    assert set(report.to_frame()["name"]) == set(frame.columns)
    assert left["value"].reason == "ff3 has it already."
    assert left["still"].reason == "It is constant in the window."
    assert left["brief"].window is None
    assert left["late"].window == ("1980-01", "2017-03")
    assert left["holed"].window == ("1963-07", "2010-04")
    assert all(name in report.render() for name in left)
    again = sdfbench.screen(frame, "ff3", start="1980-01", end="2010-04", draws=99, jobs=1)
    assert {"late", "holed"} < set(again)


def test_one_wild_value_does_not_hide_the_true_factor(frame):
    slip = frame["noise5"].mask(frame.index == "1990-06", 4.0)
    report = sdfbench.screen(frame.assign(noise5=slip), "ff3", draws=200, jobs=1)
    assert report["winners"].passes
    assert "such as 1990-06" in {one.name: one.reason for one in report.untested}["noise5"]


def test_with_nothing_to_test_the_error_gives_the_window(frame):
    with pytest.raises(InputError, match="Add --start 1980-01 --end 2017-03"):
        sdfbench.screen(frame["late"], jobs=1)


def test_units_change_no_test_and_alphas_stay_in_decimals(report, frame):
    percent = sdfbench.screen(100 * frame, "ff3", draws=500, jobs=1)
    pd.testing.assert_frame_equal(percent.to_frame(), report.to_frame())


def test_what_is_not_traded_is_guessed_aloud_and_can_be_stated(quarterly):
    data = quarterly.to_frame()
    frame = pd.DataFrame({"dc": np.log(data["consumption_growth"]), "winners": data["mom"]})
    guessed = sdfbench.screen(frame, "ff3", draws=200, jobs=1)
    assert guessed.to_dict()["track"] == "quarterly"
    assert any(note.startswith("Took dc as not traded") for note in guessed.notes)
    assert (guessed["dc"].alpha, guessed["dc"].passes) == (None, False)
    stated = sdfbench.screen(frame, "ff3", not_traded="all", traded="dc", draws=200, jobs=1)
    assert (stated["dc"].traded, stated["winners"].traded) == (True, False)
    assert stated["winners"].passes
    assert stated["winners"].coefficient < 0


def test_a_base_that_is_not_traded_enters_by_its_held_out_portfolio(quarterly):
    section = section_of("quarterly", quarterly)
    returns = evaluate(MODELS["crra"], section, folds_only=True).held_out[0]
    report = sdfbench.screen(quarterly.to_frame()["mom"], "crra", draws=99, jobs=1)
    assert report["mom"].alpha == pytest.approx(np.polyfit(returns, section.sample["mom"], 1)[1])
    assert "held-out portfolio of crra" in report.render()


def test_a_plugin_file_can_be_the_base(report, frame, tmp_path):
    (plugin := tmp_path / "three.py").write_text(
        "from sdfbench import LinearModel\n"
        "class Three(LinearModel):\n"
        "    name, factors, traded = 'three', ('mkt_rf', 'smb', 'hml'), True\n"
    )
    own = sdfbench.screen(frame, plugin, draws=500, jobs=1)
    assert own.candidates == report.candidates


@pytest.mark.parametrize("option", [{"seed": 1}, {"block_length": 12}, {"bootstrap": "stationary"}])
def test_the_draws_options_change_the_answer(report, frame, option):
    other = sdfbench.screen(frame, "ff3", draws=500, jobs=1, **option)
    assert [c.p_adjusted for c in other.candidates] != [c.p_adjusted for c in report.candidates]


def test_the_command_stores_a_page_a_figure_and_a_table_that_compiles(cli, frame, tmp_path):
    frame.rename(columns={"winners": "<b>W&L_1</b>"}).to_csv("mine.csv")
    result = cli("screen mine.csv --base ff3 --draws 99 --jobs 1 --format csv --out out")
    assert len(pd.read_csv(io.StringIO(result.out))) == frame.shape[1]
    assert "Took 22 candidates for excess returns" in result.err
    page = (tmp_path / "out/index.html").read_text()
    assert "&lt;b&gt;W&amp;L_1" in page
    assert "<b>W" not in page
    assert (tmp_path / "out/figures/candidates-against-luck.pdf").exists()
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        r"\input{out/tables/the-best-candidates}\end{document}"
    )
    compiled(tmp_path / "paper.tex")
    assert cli("site out --out site").code == 0
    assert any("adds to ff3" in page.read_text() for page in (tmp_path / "site").rglob("*.html"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--traded winers", "Did you mean 'winners'"),
        ("--traded all --not-traded all", "both traded and not traded"),
        ("--draws 0", "Raise --draws"),
        ("--track all", "one track"),
        ("--track quarterly", "--aggregate"),
        ("--base q4", "q4 cannot be the base on track monthly"),
        ("--start 1955", "--start 1963-07"),
    ],
)
def test_bad_input_names_its_cause(cli, frame, options, message):
    frame[["winners"]].to_csv("mine.csv")
    result = cli(f"screen mine.csv --jobs 1 {options}")
    assert result.code == 2
    assert message in result.err


def test_chen_and_zimmermanns_signals_beside_the_five_factors(raw):
    report = sdfbench.screen(raw / "user-files/PredictorLSretWide.csv", jobs=1)
    table = report.to_frame().dropna(subset="t")
    assert (len(table), len(report.untested), (table["t"].abs() > 1.96).sum()) == (132, 80, 101)
    assert report["DivSeason"].alpha == pytest.approx(0.003600, abs=5e-7)
    assert table["t"][:2].tolist() == pytest.approx([14.5085, 12.9513], abs=5e-5)
    assert multipletests(table["p"], method="holm")[0].sum() == 70
    assert 72 <= table["passes"].sum() <= 77
