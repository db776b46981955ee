"""Publishing with each publisher down in turn, and no saved copy of its files."""

import json
from urllib.parse import unquote

import pytest

import sdfbench
import sdfbench_models
from leaderboard import guard
from sdfbench.data.full.files import files_in, find
from sdfbench.data.publishers import FILES
from tests.data.full import invented
from tests.data.full.server import status

REGIONS = {"europe", "japan", "asia-pacific"}
TRACKS = {"quarterly", "monthly", "quarterly-full", "equities", "anomalies", *REGIONS}
TRACKS |= {"asset-classes", "stocks-and-bonds"}
NEEDED_BY = {
    "french": {"quarterly-full", "equities", "anomalies", *REGIONS},
    "goyal": {"quarterly-full", "equities"},
    "bea": {"quarterly-full"},
    "jkp": {"anomalies"},
    "kozak": {"anomalies"},
    "hkm": {"asset-classes"},
    "dickerson": {"stocks-and-bonds"},
}


@pytest.fixture(scope="module")
def downloads(raw):
    """The real files as their publishers serve them, which is zipped for some."""
    paths, copies = files_in(raw), {}
    for file in FILES:
        first, members = copies.setdefault(file.place_in(raw), (file, {}))
        path = find(file, [path for path in paths if path.parent.name != "older"])
        members[path.name] = path.read_bytes()
    served = {}
    for first, members in copies.values():
        name, content = members.popitem()
        zip_it = first.name.endswith(".zip") and not name.endswith(".zip")
        served[first] = invented.zipped(name, content, **members) if zip_it else content
    return served


@pytest.mark.slow
@pytest.mark.parametrize("down", sorted({file.publisher.key for file in FILES}))
def test_every_track_that_does_not_need_a_publisher_is_published_without_it(
    server, downloads, down, tmp_path, monkeypatch
):
    quick = [m for m in sdfbench_models.sdfbench_models() if m.name in ("constant", "capm", "q4")]
    monkeypatch.setattr(sdfbench_models, "sdfbench_models", sdfbench.hookimpl(lambda: quick))
    server.files = {}
    for file, content in downloads.items():
        address = unquote(file.address(server.addresses[file.publisher.key]))
        name = address.removeprefix(f"{server.root}/")
        server.files[name] = content
        if file.publisher.key == down:
            server.replies[name] = [status(503)]

    fetched = sdfbench.fetch_datasets(refresh=True)
    assert any("503 Service Unavailable" in warning for warning in fetched.warnings)
    results = tmp_path / "results"
    (results / "benchmark").mkdir(parents=True)
    computed = sdfbench.benchmark(tracks="all", boards=False, jobs=1)
    (results / "benchmark/results.json").write_text(computed.render("json"), encoding="utf-8")
    record = tmp_path / "published.json"
    assert guard.main([f"{server.root}/published.json", str(results), str(record)]) == 0
    site = sdfbench.build_site(list(results.iterdir()), tmp_path / "site").parent
    standings = json.loads((site / "standings.json").read_text(encoding="utf-8"))["standings"]
    scored = {s["track"] for s in standings for row in s["rows"] if row["sharpe"] is not None}
    assert scored == TRACKS - NEEDED_BY.get(down, set())
    assert set(json.loads(record.read_text(encoding="utf-8"))["tracks"]) == scored
