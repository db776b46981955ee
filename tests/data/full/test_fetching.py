import datetime
import json
import logging
import os
import traceback
import zipfile
from pathlib import Path

import httpx
import pandas as pd
import pytest

from sdfbench import storage
from sdfbench.data.full import build_datasets, fetch_datasets
from sdfbench.data.full.addresses import DEFAULTS, resolve_addresses, variable_for
from sdfbench.data.full.store import load
from sdfbench.errors import InputError
from tests.data.full import invented
from tests.data.full.invented import contents, published
from tests.data.full.server import body, cut_off, stall, status, trickle

SIX = "french/6_Portfolios_2x3_CSV.zip"
INDPRO = "fred/INDPRO.csv"
Q_FACTORS = "global-q/q5_factors_monthly.csv"
HKM = "hkm/He_Kelly_Manela_Factors.zip"
KEY = "0123456789abcdef0123456789abcdef"


def refusal(**options):
    with pytest.raises(InputError) as caught:
        fetch_datasets(**options)
    return str(caught.value)


def oversized_zip():
    """A small archive whose directory announces a member of four gigabytes."""
    content = bytearray(published()[SIX])
    size = content.rindex(zipfile.stringCentralDir) + 24
    content[size : size + 4] = (4 * 10**9).to_bytes(4, "little")
    return bytes(content)


def test_a_fetch_builds_what_the_same_files_build_from_disk(server, folder, capsys):
    news = []
    report = fetch_datasets(on_progress=news.append)
    fetched = {name: load(name).frame for name in report.datasets}
    assert build_datasets(folder).sources == report.sources
    assert len(fetched) == 4
    for name, frame in fetched.items():
        pd.testing.assert_frame_equal(frame, load(name).frame)
    assert server.asked == dict.fromkeys(published(), 1)
    six = [told for told in news if SIX.endswith(told.file)]
    assert (six[0].state, six[0].received) == ("downloading", 0)
    assert (six[-1].state, six[-1].received) == ("saved", len(published()[SIX]))
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (status(403), "403 Forbidden"),
        (status(404), "404 Not Found"),
        (body(b"<!doctype html><title>Sorry</title>"), "a web page"),
        (cut_off(published()[SIX]), "cut before the file was complete"),
        (body(published()[SIX][:900], headers={}), "unusable"),
        (stall, "silent for 0.2 seconds"),
        (body(oversized_zip()), "limit"),
        (body(published()["french/F-F_Momentum_Factor_CSV.zip"]), "unusable"),
    ],
    ids=["403", "404", "html", "cut-off", "cut-off-unannounced", "stall", "oversized", "other"],
)
def test_a_failure_says_what_to_fetch_by_hand_and_damages_nothing(server, home, reply, reason):
    factors = "french/F-F_Research_Data_Factors_CSV.zip"
    invented.write(home / "downloads" / factors, published()[factors])
    before = contents(home)
    server.files, server.replies[SIX] = {}, [reply]
    message = refusal(timeout=0.2 if reply is stall else 20)
    assert reason in next(line for line in message.splitlines() if Path(SIX).name in line)
    assert f"from {server.root}/{SIX} and save it as {home / 'downloads' / SIX}" in message
    assert contents(home) == before


def test_a_second_call_asks_only_for_what_is_missing(server):
    server.replies[SIX] = [status(404), body(published()[SIX])]
    fetch_datasets()
    server.asked.clear()
    news = []
    fetch_datasets(on_progress=news.append)
    assert server.asked == {SIX: 1}
    assert sum(told.state == "kept" for told in news) == len(published()) - 1


def test_a_file_saved_by_hand_is_used_even_unzipped(server, home):
    text = invented.french_text(invented.FRENCH["6_Portfolios_2x3"])
    invented.write(home / "downloads" / "french" / "6_portfolios_2x3.csv", text)
    assert "6_portfolios_2x3.csv" in set(fetch_datasets().to_frame()["file"])
    assert SIX not in server.asked


def test_refresh_takes_up_a_revised_file(server):
    fetch_datasets()
    revised = invented.fred_text(values=invented.INDPRO * 0 + 100)
    server.replies[INDPRO] = [body(revised.encode())]
    kept = fetch_datasets().sources
    assert set(fetch_datasets(refresh=True).sources) - set(kept)
    assert server.asked[INDPRO] == 2


def test_a_failed_optional_file_drops_only_its_column(server):
    server.replies[INDPRO] = [status(403)]
    notes = " ".join(fetch_datasets().notes)
    assert "403 Forbidden. Setting FRED_API_KEY may help" in notes
    assert "stockholder_growth is left out" in notes
    assert f"{server.root}/{INDPRO}" in notes
    assert "stockholder_growth" not in load("us-quarterly-full").frame


@pytest.mark.parametrize(("name", "reply"), [(INDPRO, status(403)), (SIX, body(b"Not a zip."))])
def test_a_failed_refresh_uses_the_last_good_download_and_says_so(server, home, name, reply):
    downloads = invented.write_published(home / "downloads")
    before, noon = contents(downloads), datetime.datetime(2020, 5, 17, 12).timestamp()
    os.utime(downloads / name, (noon, noon))
    server.replies[name] = [reply]
    report = fetch_datasets(refresh=True)
    (note,) = [note for note in report.notes if note.startswith(f"{Path(name).name} could not")]
    assert note.endswith("The earlier copy is used, saved on 2020-05-17.")
    assert (len(report.datasets), len(report.sources)) == (4, len(published()))
    assert contents(downloads) == before


def test_a_silent_host_is_given_up_on_after_one_file(server, home):
    invented.write_published(home / "downloads")
    for path in (home / "downloads" / "fred").iterdir():
        path.unlink()
        server.replies[f"fred/{path.name}"] = [stall]
    notes = " ".join(fetch_datasets(timeout=0.1).notes)
    assert server.asked == {INDPRO: 3}
    assert "GDPC1.csv, USREC.csv could not be downloaded: the server was silent" in notes
    assert "when asked for INDPRO.csv" in notes


def test_the_latest_year_that_is_offered_is_taken(server, home):
    (invented.write_published(home / "downloads") / Q_FACTORS).unlink()
    year = datetime.date.today().year
    addresses = {"global-q": f"{server.root}/q_{{year}}.csv"}
    server.replies = {f"q_{year - back}.csv": [status(404)] for back in range(1, 6)}
    notes = " ".join(fetch_datasets(addresses=addresses).notes)
    assert f"404 Not Found, for each year from {year - 5} to {year - 1}" in notes
    assert "q_<year>.csv" in notes
    server.asked.clear()
    server.replies[f"q_{year - 2}.csv"] = [body(b"<html>No such page")]
    server.replies[f"q_{year - 3}.csv"] = [body(published()[Q_FACTORS])]
    fetch_datasets(addresses=addresses)
    assert list(server.asked) == [f"q_{year - back}.csv" for back in (1, 2, 3)]
    assert "q_eg" in load("us-anomalies").frame


def test_a_dataset_whose_publisher_is_down_stays_as_it_was(server, home, folder):
    build_datasets(folder)
    (invented.write_published(home / "downloads") / HKM).unlink()
    server.replies[HKM] = [status(503)]
    report = fetch_datasets()
    assert "asset-classes stays as it was built earlier" in " ".join(report.notes)
    assert "asset-classes" not in report.datasets
    assert "bonds" in load("asset-classes").asset_sets


def test_a_failed_optional_file_takes_no_column_from_a_built_dataset(server, home, folder):
    build_datasets(folder)
    server.replies[INDPRO] = [status(403)]
    report = fetch_datasets()
    (note,) = [note for note in report.notes if "stays as it was built earlier" in note]
    assert "It lacks INDPRO.csv" in note
    assert f"sdfbench data build --from {home / 'downloads'}" in note
    assert list(report.datasets) == ["us-monthly-full", "us-anomalies", "asset-classes"]
    assert "stockholder_growth" in load("us-quarterly-full").frame


def test_a_file_without_an_address_is_not_asked_for(server, monkeypatch):
    monkeypatch.delenv("SDFBENCH_URL_LETTAU")
    assert "cay_lettau is left out" in " ".join(fetch_datasets().notes)
    assert "lettau/cay_current.csv" not in server.asked


def test_a_server_out_of_reach_is_given_up_on_after_one_file(server, monkeypatch):
    tried = []

    def refuse(_, request):
        tried.append(request.url)
        raise httpx.ConnectError("Connection refused")

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", refuse)
    assert refusal().count("is not built. It lacks") == 8
    assert len(tried) == 3 * len(DEFAULTS.keys() - {"fred-api"})


def test_slow_servers_use_up_only_their_own_time_and_saved_copies_stand_in(server, home):
    invented.write_published(home / "downloads")
    for name in published():
        if name.startswith(("french", "fred")):
            server.replies[name] = [trickle(b"HTTP/1.1 200 OK\r\n\r\n")]
    report = fetch_datasets(refresh=True, time_limit=0.5)
    assert sum(server.asked[name] for name in server.replies) == 2
    assert server.asked[HKM] == 1
    assert "used up its time limit" in report.notes[0]
    assert (len(report.datasets), len(report.sources)) == (4, len(published()))


def test_a_publishers_second_address_is_tried_unless_the_first_was_overridden(server, monkeypatch):
    themes = next(name for name in published() if name.startswith("jkp"))
    server.files = {themes.replace("jkp", "jkp-mirror"): published()[themes]}
    assert "came from the address for jkp-mirror, because at the first the server" in refusal()
    monkeypatch.delenv("SDFBENCH_URL_JKP_MIRROR")
    assert resolve_addresses({})["jkp-mirror"] == ""


def test_every_file_is_written_though_a_scanner_holds_it_at_first(server, home, monkeypatch):
    replace, refused = Path.replace, set()

    def refuse_once(source, target):
        if target not in refused:
            refused.add(target)
            raise PermissionError(13, "The file is in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse_once)
    monkeypatch.setattr(storage, "_PAUSES", (0,))
    built = fetch_datasets().datasets
    assert (len(built), {home / "downloads" / SIX, *built.values()} <= refused) == (4, True)
    assert not list(home.rglob(".*"))


def test_an_unwritable_home_is_named(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SDFBENCH_HOME", str(invented.write(tmp_path / "a-file", "")))
    assert "set SDFBENCH_HOME" in refusal()


def api_reply():
    rows = [{"date": f"{m}-01", "value": str(v)} for m, v in invented.INDPRO.items()]
    rows.append({"date": "1995-12-01", "value": "."})
    return body(json.dumps({"units": "lin", "observations": rows}).encode())


def test_a_key_uses_the_api_and_is_neither_logged_nor_stored(
    server, home, folder, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.replies["api"] = [body(b"", 302, {"Location": f"/api?api_key={KEY}"}), api_reply()]
    news = []
    report = fetch_datasets(on_progress=news.append)
    assert f"/api?series_id=INDPRO&api_key={KEY}" in [path for path, _ in server.requests]
    assert INDPRO not in server.asked
    assert "api_key=***" in caplog.text
    assert KEY not in f"{caplog.text} {report} {news} {contents(home)}"
    from_api = load("us-quarterly-full").frame
    build_datasets(folder)
    pd.testing.assert_frame_equal(from_api, load("us-quarterly-full").frame[from_api.columns])
    assert "stockholder_growth" in from_api


@pytest.mark.parametrize("reply", [status(400), body(f'{{"error": "{KEY}"}}'.encode())])
def test_a_refused_key_is_not_shown_and_fred_is_asked_without_it(server, monkeypatch, reply):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.files = {INDPRO: published()[INDPRO]}
    server.replies["api"] = [reply]
    with pytest.raises(InputError, match=r"INDPRO\.csv came from .* the key in FRED_API") as caught:
        fetch_datasets()
    assert server.asked[INDPRO] == 1
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_another_source_of_fred_files_is_used_without_the_key(server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    monkeypatch.delenv("SDFBENCH_URL_FRED_API")
    fetch_datasets()
    assert server.asked[INDPRO] == 1
    assert KEY not in str(server.requests)


def test_an_argument_comes_before_the_environment(server):
    server.replies["mirror"] = [body(published()["bea/Section2All_xls.xlsx"])]
    fetch_datasets(addresses={"bea": f"{server.root}/mirror"})
    assert server.asked["mirror"] == 1
    assert "bea/Section2All_xls.xlsx" not in server.asked


def test_without_a_server_of_its_own_a_test_has_no_address():
    with pytest.raises(InputError, match="SDFBENCH_URL_FRENCH is not a web address"):
        resolve_addresses({})


def test_defaults_stand_where_nothing_overrides_them(monkeypatch):
    for key in DEFAULTS:
        monkeypatch.delenv(variable_for(key), raising=False)
    assert resolve_addresses({}) == DEFAULTS


def test_bad_settings_are_refused_before_any_request(server, monkeypatch):
    assert "Did you mean 'french'" in refusal(addresses={"frnch": server.root})
    assert "needs {name}" in refusal(addresses={"french": server.root})
    assert "needs {key}" in refusal(addresses={"fred-api": server.root})
    assert "data build --from" in refusal(addresses={"bea": "files/bea.xlsx"})
    assert "must be from 0.1 to 3600" in refusal(timeout=0)
    assert "positive number of seconds" in refusal(time_limit=0)
    assert "must be from 0.1 to 3600" in refusal(timeout=float("nan"))
    monkeypatch.setenv("SDFBENCH_URL_GOYAL", "tests may not download")
    assert "SDFBENCH_URL_GOYAL is not a web address" in refusal()
    assert not server.requests
