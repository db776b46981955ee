"""sdfbench benchmark, with a few quick models registered in place of all of them."""

import io
import re
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import sdfbench
import sdfbench_models
from sdfbench.engine.tracks import TrackData
from tests.standings import TRACKS

QUICK = ("constant", "capm", "ff3", "carhart", "ultimate-consumption", "q4")
QUARTERLY = "benchmark --track quarterly --draws 99 --jobs 1"


@pytest.fixture(autouse=True)
def few_models(monkeypatch):
    quick = [model for model in sdfbench_models.sdfbench_models() if model.name in QUICK]
    monkeypatch.setattr(sdfbench_models, "sdfbench_models", sdfbench.hookimpl(lambda: quick))


@pytest.fixture(autouse=True)
def shared_cache(home, tmp_path_factory, monkeypatch):
    """The built-in models' work is the same in most of these tests."""
    monkeypatch.setenv("SDFBENCH_HOME", str(tmp_path_factory.getbasetemp() / "benchmark-home"))


def entries(result, track=0):
    return {row["model"]: row for row in result.json["standings"][track]["rows"]}


@pytest.mark.usefixtures("drawn")
def test_the_default_is_both_embedded_tracks_in_every_format(cli, tmp_path):
    command = "benchmark --draws 19 --jobs 1"
    result = cli(f"{command} --format json --out site")
    standings = result.json["standings"]
    assert [(s["track"], s["version"], s["standard"], s["leader"]) for s in standings] == [
        ("quarterly", 2, True, "carhart"),
        ("monthly", 2, True, "carhart"),
    ]
    assert [entries(result)[name]["rank"] for name in QUICK] == [4, 3, 2, 1, None, None]
    assert [board["n_obs"] for board in result.json["boards"]] == [215] * 4 + [645] * 4
    assert None not in [result.rows["capm"][key] for key in ("hj_plus", "p_white", "p_hansen")]
    table = cli(command).out
    assert table.index("carhart leads") < table.index("-----") < table.index("across tracks")
    assert max(map(len, table.splitlines())) <= 100
    stored = sdfbench.load_results(tmp_path / "site")
    assert stored.view().render() == table
    frame = pd.read_csv(io.StringIO(cli(f"{command} --format csv").out))
    assert frame.score[0] == pytest.approx(standings[0]["rows"][0]["score"])
    assert stored.summary().loc["capm"].to_dict() == {
        "quarterly": entries(result)["capm"]["score"],
        "monthly": entries(result, 1)["capm"]["score"],
    }
    assert list(stored.summary("rank").index) == ["carhart", "ff3", "capm", "constant"]


def test_another_window_is_not_standard_and_has_another_fingerprint(cli):
    usual, longer = (cli(f"{QUARTERLY} --format json {more}") for more in ("", "--start 1953"))
    assert longer.rows["capm"]["hj_held_out"] == pytest.approx(0.7119, abs=1e-4)
    assert longer.json["boards"][3]["rows"][0]["hj_held_out"] is None
    assert usual.json["standings"][0]["fingerprint"] != longer.json["standings"][0]["fingerprint"]
    assert "NOT STANDARD" in cli(f"{QUARTERLY} --start 1953").out


def test_the_terminal_computes_no_boards_and_neither_does_no_boards(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(import_module("sdfbench.api.benchmark"), "compute_boards", pytest.fail)
    assert "carhart leads" in cli(QUARTERLY).out
    result = cli(f"{QUARTERLY} --no-boards --format json --out site")
    assert (result.json["boards"], entries(result)["carhart"]["rank"]) == ([], 1)
    assert (tmp_path / "site/models/carhart.html").exists()


def test_no_score_moves_with_the_draws_or_the_workers(cli):
    command = "benchmark --track quarterly --no-cache --no-boards --format json"
    one, other = cli(f"{command} --draws 0 --jobs 1"), cli(f"{command} --draws 500 --jobs 2")
    assert entries(one) == entries(other)


def test_files_enter_as_self_reported_and_the_others_work_is_reused(
    cli, tmp_path, home, quarterly, monkeypatch
):
    monkeypatch.setenv("SDFBENCH_HOME", str(home))
    cli(QUARTERLY)
    cached = {path: path.read_bytes() for path in (home / "cache").iterdir()}
    quarterly.frame[["mkt_rf", "smb", "hml", "mom"]].to_csv(tmp_path / "mine.csv")
    (1 - 2 * quarterly.frame["mkt_rf"]).rename("series").to_csv(tmp_path / "sdf.csv")
    command = f"{QUARTERLY} --factors mine.csv --sdf sdf.csv --no-boards"
    result = cli(f"{command} --format json")
    rows = entries(result)
    assert rows["mine"]["scores"] == pytest.approx(rows["carhart"]["scores"])
    assert [rows[name]["self_reported"] for name in ("mine", "series", "ff3")] == [1, 1, 0]
    assert (rows["mine"]["rank"], result.json["standings"][0]["leader"]) == (1, "carhart")
    assert rows["series"]["beats_constant"]
    assert "mine is self-reported: it scores 0.34" in cli(command).out
    assert cached.items() <= {path: path.read_bytes() for path in cached}.items()
    assert len(list((home / "cache").iterdir())) <= len(cached) + 2


REMEMBERS = """
import numpy as np
import sdfbench

class Remembers(sdfbench.LinearModel):
    name, memo = "remembers", {}

    @sdfbench.FirstStage
    def mean(self, sample):
        return self.memo.setdefault("mean", np.average(sample["hml"], weights=sample.weights))

    def build_factors(self, data):
        return {"both": data["mkt_rf"] + 100 * self.mean * data["hml"]}
"""


def test_a_plugin_that_keeps_state_has_no_rank_and_options_are_self_reported(cli, tmp_path):
    (tmp_path / "mine.py").write_text(REMEMBERS)
    models = "--model mine.py --model ff3:nonnegative=true"
    rows = entries(cli(f"{QUARTERLY} {models} --no-boards --format json"))
    assert (rows["remembers"]["rank"], rows["remembers"]["sharpe_real_time"]) == (None, None)
    assert "Keep no estimate on the class" in rows["remembers"]["message"]
    assert rows["ff3:nonnegative=true"]["self_reported"]


def test_split_gives_an_entrant_a_record_from_that_date(cli, tmp_path, quarterly):
    quarterly.frame[["mkt_rf", "smb", "hml"]].to_csv(tmp_path / "mine.csv")
    command = f"{QUARTERLY} --factors mine.csv --no-boards --format json"
    assert entries(cli(command))["mine"]["since_publication"] is None
    rows = entries(cli(f"{command} --split 1994"))
    assert rows["mine"]["since_publication"]["from"] == "1994Q1"
    assert rows["mine"]["since_publication"]["sharpe"] == pytest.approx(
        rows["ff3"]["since_publication"]["sharpe"]
    )
    assert "From 2001Q3 to 2017Q1" in cli(f"{QUARTERLY} --factors mine.csv --split 2001Q3").out


def test_many_entrants_fit_one_screen_and_are_pointed_to_screen(cli, tmp_path, quarterly):
    rng, options = np.random.default_rng(0), []
    for i in range(12):
        signal = quarterly.frame["hml"] + rng.normal(0, 0.05, len(quarterly.frame))
        signal.rename(f"s{i}").to_csv(tmp_path / f"entrant{i}.csv")
        options += ["--factors", f"entrant{i}.csv"]
    text = " ".join(cli(QUARTERLY, *options).out.split())
    assert len(set(re.findall(r"entrant\d+", text))) == 3
    assert "The best of 12 entrants was searched for" in text
    assert "sdfbench screen" in text
    assert len(entries(cli(f"{QUARTERLY} --no-boards --format json", *options))) == 18


TRACK = 'dataset = "us-quarterly"\nstart = 1970\nboards = ["momentum", "industries"]\n'


def test_a_track_comes_from_a_file_or_an_object(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(TRACK)
    [standing] = cli("benchmark --track mine.toml --no-boards --format json").json["standings"]
    assert (standing["track"], standing["start"], standing["n_assets"]) == ("mine", "1970Q1", 21)
    assert "--track mine.toml" in standing["command"]
    track = sdfbench.Track(
        name="mine", dataset="us-quarterly", start="1970", boards=["momentum", "industries"]
    )
    [same] = sdfbench.benchmark(tracks=track, boards=False, jobs=1).standings
    assert (same.fingerprint, same.verdict) == (standing["fingerprint"], standing["verdict"])


def test_a_package_offers_tracks_through_the_hook(cli, monkeypatch):
    track = sdfbench.Track(name="offered", dataset="us-monthly", assets="momentum")
    offer = sdfbench.hookimpl(lambda: [track])
    monkeypatch.setattr(sdfbench_models, "sdfbench_tracks", offer, raising=False)
    assert "Track offered (version 1)" in cli("benchmark --track offered --jobs 1").out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TRACK + "verison = 2", "Did you mean 'version'"),
        (TRACK + 'name = "monthly"', "Give yours its own `name`"),
        (TRACK + "version = 0", "1 or more"),
        (TRACK.replace("momentum", "momentun"), "Did you mean 'momentum'"),
        (TRACK.replace("1970", "2014"), "Use a longer window"),
        ("boards = []", "dataset"),
        ("dataset: us-quarterly", "is not TOML"),
    ],
)
def test_a_bad_track_file_is_refused_with_the_fix(cli, tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    result = cli("benchmark --track mine.toml")
    assert (result.code, result.out) == (2, "")
    assert words in " ".join(result.err.split())


@pytest.mark.parametrize("option", ["--factors", "--sdf"])
def test_a_newcomer_that_lacks_periods_is_told_a_window_that_works(
    cli, tmp_path, quarterly, option
):
    values = quarterly.frame.loc["1980Q2":"2010Q4", "hml"]
    (values if option == "--factors" else 1 - values).rename("late").to_csv(tmp_path / "late.csv")
    advice = "--start 1980Q2 --end 2010Q4"
    assert advice in " ".join(cli(f"{QUARTERLY} {option} late.csv").out.split())
    assert entries(cli(f"{QUARTERLY} {option} late.csv {advice} --format json"))["late"]["rank"]


def test_one_window_serves_tracks_of_either_frequency(quarterly, monthly):
    windows = []
    for name, panel in (("quarterly", quarterly), ("monthly", monthly)):
        periods = TrackData(TRACKS[name], panel, "1970-02", "1999Q3").cross_section().sample.periods
        windows.append((str(periods[0]), str(periods[-1])))
    assert windows == [("1970Q2", "1999Q3"), ("1970-02", "1999-09")]


def test_all_tracks_leaves_out_those_that_are_not_built_and_says_so(cli, monkeypatch, home):
    monkeypatch.setenv("SDFBENCH_HOME", str(home))
    monkeypatch.setattr("sdfbench.api.progress._SECONDS_BETWEEN_LINES", 0)
    result = cli("benchmark --track all --draws 0 --jobs 1")
    assert result.code == 0
    assert "6 models on 2 tracks: " in result.err
    assert result.err.count("is left out") == 8
    assert "The track anomalies is left out" in result.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--track montly", "Did you mean 'monthly'"),
        ("--track anomalies", "sdfbench data fetch"),
        ("--start 2030", "none in that window"),
        ("--start soon", "like 1970, 1970Q1 or 1970-01"),
        ("--split soon", "like 1970, 1970Q1 or 1970-01"),
        ("--track missing.toml", "missing.toml"),
        ("--factors missing.csv", "missing.csv"),
    ],
)
def test_bad_input_exits_2_and_names_the_fix(cli, arguments, words):
    result = cli(f"benchmark {arguments}")
    assert (result.code, result.out) == (2, "")
    assert words in result.err
