"""One small site with every kind of page, and a model with a hostile name."""

import pytest

import sdfbench

HOSTILE = '=<img src=x onerror=alert(1)> "&_%$\\{x} ../\x1b[31m'


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """Folders of results, by kind."""

    class Hostile(sdfbench.LinearModel):
        name = citation = __doc__ = HOSTILE

        def build_factors(self, data):
            return {HOSTILE: data["hml"]}

    root = tmp_path_factory.mktemp("stored")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDFBENCH_HOME", str(root / "home"))
        reports = {
            "quarterly": sdfbench.run(["ff3", "capm", "constant", "ff5", Hostile], draws=49),
            "monthly": sdfbench.run("capm", "us-monthly", draws=19),
            "fit": sdfbench.fit("ff3", draws=0),
            "portfolio": sdfbench.portfolio(rebalance=12, draws=9),
            "recovery": sdfbench.recover(
                "ff3", "linear-factors", studies="all", periods=99, reps=2
            ),
            "paper": sdfbench.replicate("lustig-van-nieuwerburgh-verdelhan", draws=2),
        }
    return {name: report.save(root / name).parent for name, report in reports.items()}


@pytest.fixture(scope="session")
def site(stored, tmp_path_factory):
    """The site's folder, one level down as under a sub-path."""
    out = tmp_path_factory.mktemp("served") / "project"
    return sdfbench.build_site(list(stored.values()), out).parent
