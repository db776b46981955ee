"""Each paper's replication, with and without the full data."""

from collections import Counter

import pytest

from sdfbench.errors import NotBuilt
from sdfbench.replication import Rerun
from sdfbench_models import papers, sdfbench_replications

# Tables that need no data, and a table with the least share of it that should be reproduced.
EXPECTED = {
    "chen-ludvigson": (set(), "Table 4", 0.5),
    "chen-favilukis-ludvigson": (set(), "Table A.1", 0.6),
    "brandt": ({"Table I"}, "Table III", 0.9),
    "lustig-van-nieuwerburgh-verdelhan": ({"Long-run risk", "External habit"}, "Long-run risk", 1),
}
# Values from a separate implementation, with their tolerances.
CHECKS = {
    "chen-ludvigson": {
        ("Table 2", "internal-habit, published second step, six-bill"): (0.225, 0.002),
        ("Table 2", "internal-habit, published second step, six"): (0.204, 0.002),
    },
    "chen-favilukis-ludvigson": {
        ("Table 2", "risk_aversion, stockholder, hj"): (12.2, 0.3),
        ("Table 3", "ezw-smd, stockholder, unconditional"): (0.455, 0.002),
        ("Table 3", "crra, aggregate, unconditional, discount capped"): (0.497, 0.002),
        ("Table 6", "wealth, mean, stockholder"): (0.104, 0.002),
        ("Table 6", "wealth, mean, aggregate, published preferences"): (0.021, 0.001),
        ("Table 6", "wealth, s.d., aggregate, published preferences"): (0.013, 0.001),
    },
}
each_paper = pytest.mark.parametrize("paper", sdfbench_replications(), ids=lambda paper: paper.name)


@each_paper
def test_without_the_full_data_the_rest_runs(paper):
    def missing(name):
        raise NotBuilt("Run sdfbench data fetch.")

    found = paper().compare(Rerun(dataset=missing, draws=20))
    assert {row.table for row in found.rows if row.ours is not None} == EXPECTED[paper.name][0]
    assert "sdfbench data fetch" in found.warnings[0]
    waiting = [claim for claim in found.claims if claim.verdict == "cannot be run here"]
    assert waiting
    assert all("sdfbench data fetch" in claim.evidence for claim in waiting)


@pytest.mark.slow
@each_paper
def test_every_figure_gets_a_verdict_on_the_full_data(paper, quarterly_full, monthly_full):
    panels = {panel.name: panel for panel in (quarterly_full, monthly_full)}
    found = paper().compare(Rerun(dataset=panels.get, draws=2))
    assert [*found.failures, *found.warnings] == []
    assert all(row.note for row in found.rows if row.verdict == "differs")
    _, table, least = EXPECTED[paper.name]
    verdicts = Counter(row.verdict for row in found.rows if row.table == table)
    assert verdicts["reproduced"] + verdicts["inconclusive"] >= least * verdicts.total() > 0
    ours = {(row.table, row.item): row.ours for row in found.rows}
    for key, (value, tolerance) in CHECKS.get(paper.name, {}).items():
        assert ours[key] == pytest.approx(value, abs=tolerance), key
    if paper is papers.ChenLudvigson:
        discount, _, spike, share, without, dummy = (row[1] for row in found.exhibits[1].rows)
        assert (discount, without, dummy) == pytest.approx((0.732, 0.459, 0.240), abs=0.002)
        assert (round(spike), round(share, 2)) == (49, 0.98)
        assert found.claims[0].verdict == "does not hold"
        assert "1966Q2" in found.claims[0].evidence
