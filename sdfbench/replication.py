"""The contract of a replication: a paper's published figures beside ours."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sdfbench.data.panel import Panel
from sdfbench.errors import NotBuilt
from sdfbench.exhibits import Exhibit
from sdfbench.model.contract import Effort
from sdfbench.results.replications import Claim, ClaimVerdict, Comparison, DrawCount, Verdict
from sdfbench.seeds import derive_seed

__all__ = [
    "Claim",
    "ClaimVerdict",
    "Comparison",
    "DrawCount",
    "Findings",
    "NotBuilt",
    "Replication",
    "Rerun",
    "Verdict",
]


@dataclass(frozen=True, kw_only=True)
class Rerun:
    """What a replication is given.

    Attributes:
        dataset: Loads a dataset by name. It raises `NotBuilt`, naming the command that fetches
            the data, if they are not there.
        draws: "quick", "paper", or one count for every exercise. Read it through `effort`.
        jobs: How many threads may be used.
        progress: Call it now and then with the share done, from 0 to 1.
        counts: The draws asked for so far, by exercise.
    """

    dataset: Callable[[str], Panel]
    draws: int | Literal["quick", "paper"] = "quick"
    seed: int = 0
    jobs: int = 1
    progress: Callable[[float], None] = lambda share: None
    counts: dict[str, DrawCount] = field(default_factory=dict, init=False)

    def effort(
        self, exercise: str, *, quick: int, paper: int, span: tuple[float, float] = (0.0, 1.0)
    ) -> Effort:
        """Return the draws and the seed of one exercise, whose count the report will state.

        `span` is the part of the whole run's progress that the exercise takes.
        """
        draws = self.draws
        if isinstance(draws, str):
            draws = {"quick": quick, "paper": paper}[draws]
        self.counts[exercise] = DrawCount(exercise, draws, paper)
        first, last = span
        return Effort(
            draws=draws,
            seed=derive_seed(self.seed, exercise),
            jobs=self.jobs,
            progress=lambda share: self.progress(first + (last - first) * share),
        )


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a replication returns.

    Attributes:
        claims: The paper's few main claims, with which the report opens.
        captions: What each table holds and how its tolerances were set, by the table's name.
        sample: The data and the window, in a few words, for the captions.
        notes: What a reader should know about the whole re-run, in whole sentences.
        exhibits: Further tables and charts, which have no published counterpart.
        warnings: Why some rows could not be run, where the user can mend it.
        failures: Estimations that failed. With any, the command line exits with 1.
    """

    rows: Sequence[Comparison]
    claims: Sequence[Claim] = ()
    captions: Mapping[str, str] = field(default_factory=dict)
    sample: str = ""
    notes: Sequence[str] = ()
    exhibits: Sequence[Exhibit] = ()
    warnings: Sequence[str] = ()
    failures: Sequence[str] = ()


class Replication(ABC):
    """A re-run of one paper. Set `name` and `citation`; the docstring's first line describes it."""

    name: str
    citation: str = ""

    @abstractmethod
    def compare(self, run: Rerun) -> Findings:
        """Recompute the paper's figures."""

    @property
    def description(self) -> str:
        return (type(self).__doc__ or "").strip().partition("\n")[0]
