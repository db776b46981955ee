"""Replications of the four papers. Each imports its estimators only when it runs."""

from pathlib import Path

from sdfbench.replication import Findings, Replication, Rerun
from sdfbench_models.papers.published import Sheet


def _sheet(replication: Replication) -> Sheet:
    return Sheet(Path(__file__).with_name(f"{replication.name.replace('-', '_')}.toml"))


class ChenLudvigson(Replication):
    """Habits of unknown form, against factor models."""

    name = "chen-ludvigson"
    citation = "Chen and Ludvigson (2004)"

    def compare(self, run: Rerun) -> Findings:
        from sdfbench_models.papers.chen_ludvigson import compare

        return compare(_sheet(self), run)


class ChenFavilukisLudvigson(Replication):
    """Recursive utility, with aggregate and stockholder consumption."""

    name = "chen-favilukis-ludvigson"
    citation = "Chen, Favilukis and Ludvigson (2012)"

    def compare(self, run: Rerun) -> Findings:
        from sdfbench_models.papers.chen_favilukis_ludvigson import compare

        return compare(_sheet(self), run)


class Brandt(Replication):
    """Portfolio and consumption rules from conditional Euler equations."""

    name = "brandt"
    citation = "Brandt (1999)"

    def compare(self, run: Rerun) -> Findings:
        from sdfbench_models.papers.brandt import compare

        return compare(_sheet(self), run)


class LustigVanNieuwerburghVerdelhan(Replication):
    """The wealth-consumption ratio, in two calibrated models and in the data."""

    name = "lustig-van-nieuwerburgh-verdelhan"
    citation = "Lustig, Van Nieuwerburgh and Verdelhan, The Wealth-Consumption Ratio, appendix"

    def compare(self, run: Rerun) -> Findings:
        from sdfbench_models.papers.lustig_van_nieuwerburgh_verdelhan import compare

        return compare(_sheet(self), run)
