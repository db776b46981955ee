"""One small site with every kind of page, and a model with a hostile name."""

import html
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import sdfbench
from sdfbench.api.provenance import provenance
from sdfbench.engine.catalogue import Catalogue
from sdfbench.results.boards import Results
from sdfbench.results.schema import to_json
from tests.standings import TRACKS, section_of, standing_of

REPOSITORY = "https://example.org/sdfbench"
HOSTILE = '=<img src=x onerror=alert(1)> "&_%$\\{x} ../\x1b[31m'


class Hostile(sdfbench.LinearModel):
    name = display_name = citation = __doc__ = HOSTILE

    def build_factors(self, data):
        return {HOSTILE: data["hml"]}


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """Folders of results, by kind."""
    root = tmp_path_factory.mktemp("stored")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDFBENCH_HOME", str(root / "home"))
        reports = {
            "quarterly": sdfbench.run(["ff3", "capm", "constant", "ff5", Hostile], draws=49),
            "monthly": sdfbench.run("capm", "us-monthly", draws=19),
            "fit": sdfbench.fit("ff3", draws=0),
            "factors": sdfbench.factors(["capm", "ff3"]),
            "portfolio": sdfbench.portfolio(rebalance=12, draws=9),
            "recovery": sdfbench.recover(
                "ff3", "linear-factors", studies="all", periods=99, reps=2
            ),
            "paper": sdfbench.replicate("lustig-van-nieuwerburgh-verdelhan", draws=2),
        }
    return {name: report.save(root / name).parent for name, report in reports.items()}


class Tangency(sdfbench.LinearModel):
    """Its factor is the test assets' best portfolio, so it fits by construction."""

    name = "tangency"

    def build_factors(self, data):
        excess = data.returns[:, 1:] - data.returns[:, :1]
        return {"best": excess @ np.linalg.solve(np.cov(excess.T), excess.mean(axis=0))}


@pytest.fixture(scope="session")
def entered(tmp_path_factory):
    """The folder of a benchmark on two boards, with a few rivals and four newcomers.

    `mine` has a rank, `late` lacks the early periods, and `tangency` fits by construction.
    """
    root = tmp_path_factory.mktemp("entered")
    frame = sdfbench.load_dataset("us-quarterly").to_frame().loc["1963Q3":]
    frame[["mkt_rf", "mom"]].add_prefix("my_").to_csv(root / "mine.csv")
    frame.loc["1980Q1":, ["hml"]].add_prefix("late_").to_csv(root / "late.csv")
    rivals = ["constant", "capm", "ff3", "carhart", "ccapm", "pca", "q4"]
    module, entrants = import_module("sdfbench.api.benchmark"), Catalogue.entrants
    track = replace(TRACKS["quarterly"], boards=TRACKS["quarterly"].boards[:2])

    def few(catalogue, specs):
        return entrants(catalogue, [m for s in specs for m in (rivals if s == "all" else [s])])

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDFBENCH_HOME", str(root / "home"))
        patch.setattr(Catalogue, "entrants", few)
        patch.setattr(module, "choose_tracks", lambda *_: [track])
        files = [root / "mine.csv", root / "late.csv"]
        result = sdfbench.benchmark([Tangency, Hostile], factors=files, draws=49, jobs=1)
    (root / "results.json").write_text(result.render("json"), encoding="utf-8")
    return root


@pytest.fixture(scope="session")
def boardless(tmp_path_factory):
    """The file of a second track, which has no boards."""
    section = section_of("monthly", sdfbench.load_dataset("us-monthly"))
    standing = standing_of(section, ["constant", "capm", "ff3", "carhart", "pca", "ccapm"])
    track = TRACKS["monthly"]
    facts = {
        key: getattr(track, key) for key in ("version", "description", "dataset", "start", "end")
    }
    names = [board.name for board in track.named_boards]
    command = "sdfbench benchmark --track monthly"
    standing = replace(
        standing,
        track="monthly",
        boards=names,
        fingerprint="0123456789ab",
        command=command,
        **facts,
    )
    results = Results(provenance=provenance(command, 0, 0), standings=[standing], boards=[])
    path = tmp_path_factory.mktemp("boardless") / "results.json"
    path.write_text(to_json(results), encoding="utf-8")
    return path


def words(page):
    """Return the text of a page, given as its path or its HTML."""
    text = page.read_text(encoding="utf-8") if isinstance(page, Path) else page
    body = re.search(r"<main.*</main>", text, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.fixture(scope="session")
def site(stored, entered, boardless, tmp_path_factory):
    """The site's folder, one level down as under a sub-path."""
    out = tmp_path_factory.mktemp("served") / "project"
    return sdfbench.build_site(
        [*stored.values(), entered, boardless], out, repository=REPOSITORY
    ).parent
