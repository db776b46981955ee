"""Re-run a paper, and set its published figures beside ours."""

from dataclasses import asdict, fields
from functools import cache, partial
from typing import Any, Literal

import pandas as pd

from sdfbench.api.listings import load_dataset
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report
from sdfbench.engine.catalogue import Catalogue
from sdfbench.errors import EstimationError, InputError, listed, unknown
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.execution.snapshot import Snapshot
from sdfbench.exhibits import Chart, Table
from sdfbench.options import Execution, with_options
from sdfbench.reading_log import logging_reads, note_dataset
from sdfbench.replication import Findings, Replication, Rerun
from sdfbench.report import replications
from sdfbench.report.document import Block
from sdfbench.results.replications import Claim, Comparison, DrawCount, Replicated


class ReplicationReport(Report):
    """A re-run paper. `claims` judges its main claims, and `rows` each published figure."""

    _kind = "replication"

    def __init__(self, result: Replicated) -> None:
        self._result = result

    @property
    def claims(self) -> list[Claim]:
        return self._result.claims

    @property
    def rows(self) -> list[Comparison]:
        return self._result.rows

    @property
    def warnings(self) -> list[str]:
        return [*self._result.warnings, *self._result.failures]

    @property
    def failed(self) -> bool:
        return bool(self._result.failures)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each published figure."""
        columns = [field.name for field in fields(Comparison)]
        frame = pd.DataFrame([asdict(row) for row in self.rows], columns=columns)
        numbers = ("published", "ours", "tolerance", "standard_error")
        return frame.astype(dict.fromkeys(numbers, float))

    def _content(self) -> Replicated:
        return self._result

    def _document(self) -> list[Block]:
        return replications.document(self._result)


@recorded
@with_options(without=["scheduler", "cache"])
def replicate(
    paper: str | Replication,
    *,
    paper_draws: bool = False,
    draws: int | None = None,
    seed: int = 0,
    execution: Execution,
) -> ReplicationReport:
    """Recompute a paper's tables on today's data, and judge its claims and each figure.

    Parts that need a dataset that is not built are marked "cannot be run here"; the rest run.

    Args:
        paper: The name of a replication, such as "brandt".
        paper_draws: Use as many draws as the paper did, in place of the quick default.
        draws: Use this many draws in every bootstrap and simulation.
    """
    if draws is not None and paper_draws:
        raise InputError("Give --draws or --paper-draws, not both.")
    if draws is not None and draws < 2:
        raise InputError(f"A replication needs 2 draws or more; --draws is {draws}.")
    count: int | Literal["quick", "paper"] = draws or ("paper" if paper_draws else "quick")
    with Workers(execution.jobs, execution.timeout) as workers:
        replication = paper if isinstance(paper, Replication) else _find(paper, workers)
        # A snapshot arrives as what it was taken of.
        sent: Any = Snapshot(paper) if isinstance(paper, Replication) else replication
        job = Job(partial(_compare, sent, count, seed, workers.size))
        with progress_bar(replication.name) as progress:
            outcome = workers.run_one(job, progress)
    if isinstance(outcome, Crash):
        raise EstimationError(f"Replication {replication.name} failed. {outcome.message}")
    findings, counts, datasets = outcome
    for name, digest in datasets.items():
        note_dataset(name, digest)
    arguments = {"paper_draws": paper_draws, "draws": draws, "seed": seed}
    command = command_line(replicate, arguments, replication.name)
    return ReplicationReport(
        Replicated(
            provenance=provenance(command, seed, max((c.used for c in counts), default=0)),
            paper=replication.name,
            citation=replication.citation,
            description=replication.description,
            sample=findings.sample,
            draws=counts,
            claims=list(findings.claims),
            rows=list(findings.rows),
            captions=dict(findings.captions),
            notes=list(findings.notes),
            warnings=list(findings.warnings),
            failures=list(findings.failures),
            tables=[exhibit for exhibit in findings.exhibits if isinstance(exhibit, Table)],
            charts=[exhibit for exhibit in findings.exhibits if isinstance(exhibit, Chart)],
        )
    )


def _find(name: str, workers: Workers) -> Replication:
    registry = Catalogue(workers).registry()
    if name in registry.replications:
        return registry.replications[name].item
    broken = listed(failure.name for failure in registry.failures)
    hint = f" These did not load (see sdfbench models list): {broken}." if broken else ""
    raise InputError(f"{unknown('paper', str(name), registry.replications)}{hint}")


def _compare(
    replication: Replication,
    draws: int | Literal["quick", "paper"],
    seed: int,
    jobs: int,
    progress: OnProgress,
) -> tuple[Findings, list[DrawCount], dict[str, str | None]]:
    """This runs in a worker, so it also returns the digests of the datasets that it read."""
    run = Rerun(dataset=cache(load_dataset), draws=draws, seed=seed, jobs=jobs, progress=progress)
    with logging_reads() as log:
        return replication.compare(run), list(run.counts.values()), log.datasets
